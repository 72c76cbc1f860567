package build

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/pattern"
)

// ExtractOptions steer [Extract].
type ExtractOptions struct {
	Common
	// Paths are files, folders or patterns in the archive. None means all.
	Paths []string
	// Force overwrites files that exist.
	Force bool
}

// Extract writes files from the archive at a path or URL into dir. If any is
// damaged or has an unsafe path, none is written.
func Extract(ctx context.Context, location, dir string, opts ExtractOptions) (Tally, error) {
	a, err := openArchive(ctx, location, opts.Common)
	if err != nil {
		return Tally{}, err
	}
	defer a.file.Close()
	files, err := choose(content.FromArchive(a.Archive, a.file.Name), opts.Paths)
	if err == nil {
		err = checkReadable(files)
	}
	if err == nil {
		d := a.Describe()
		for _, warning := range d.Warnings {
			a.task.Warn("%s: %s", a.file.Name, warning)
		}
		if d.Format == "r3dt" {
			a.task.Warn("%s is a delta, so these are its patches and added files; r3build apply makes the release", a.file.Name)
		}
		err = writeFolder(ctx, a.task, "extracting", files, dir, opts.Force)
	}
	if err != nil {
		return Tally{}, fmt.Errorf("%s: %w", a.file.Name, err)
	}
	return Tally{len(files), content.TotalSize(files)}, nil
}

// choose returns the files that the user's paths name.
func choose(files []*content.File, paths []string) ([]*content.File, error) {
	if len(paths) == 0 {
		return files, nil
	}
	chosen := make(map[*content.File]bool)
	for _, path := range paths {
		clean := strings.Trim(strings.TrimPrefix(strings.ReplaceAll(path, `\`, "/"), "./"), "/")
		glob, _ := pattern.Compile([]string{clean})
		found := false
		for _, matches := range []func(string) bool{
			func(file string) bool { return names.Within(file, clean) },
			func(file string) bool { return names.Within(names.Fold(file), names.Fold(clean)) },
			func(file string) bool { return strings.ContainsAny(clean, "*?[") && glob.Selects(file) },
		} {
			for _, f := range files {
				if matches(f.Path) {
					chosen[f], found = true, true
				}
			}
			if found {
				break
			}
		}
		if !found {
			return nil, fmt.Errorf("there is no %s in it; r3build list shows what there is", path)
		}
	}
	return slices.DeleteFunc(files, func(f *content.File) bool { return !chosen[f] }), nil
}

func checkReadable(files []*content.File) error {
	for _, f := range files {
		if f.Origin != nil {
			if err := f.Origin.Archive.Entries()[f.Origin.Entry].Unreadable; err != nil {
				return fmt.Errorf("%s: %w", f.Path, err)
			}
		}
	}
	return nil
}

// writeFolder puts files in dir, which may exist already.
func writeFolder(ctx context.Context, task work.Task, stage string, files []*content.File, dir string, force bool) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	paths := content.Paths(files)
	if err := unpack.CheckPaths(paths); err != nil {
		return err
	}
	merge, parent := source.IsFolder(dir), filepath.Dir(dir)
	if merge {
		parent, err = dir, unpack.CheckMerge(dir, paths, force)
	} else {
		err = unpack.CheckFree(dir)
	}
	if err != nil {
		return err
	}
	scratch, err := work.NewScratch(parent)
	if err != nil {
		return err
	}
	defer scratch.Close()
	folder, err := unpack.New(parent, dir)
	if err != nil {
		return err
	}
	defer folder.Discard()
	if err := folder.Fill(ctx, task, stage, files); err != nil {
		return err
	}
	if merge {
		return folder.MergeUp()
	}
	return folder.MoveTo(dir)
}
