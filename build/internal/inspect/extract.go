package inspect

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/pattern"
)

// ExtractOptions steer [Archive.Extract].
type ExtractOptions struct {
	// Paths are files, folders or patterns in the archive. None means all.
	Paths []string
	// Force overwrites files that exist.
	Force bool
}

// Extract writes files into dir, and returns them. If any is damaged or has an
// unsafe path, none is written.
func (a *Archive) Extract(ctx context.Context, task work.Task, dir string, opts ExtractOptions) ([]*content.File, error) {
	files, err := a.extract(ctx, task, dir, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", a.File.Name, err)
	}
	return files, nil
}

func (a *Archive) extract(ctx context.Context, task work.Task, dir string, opts ExtractOptions) ([]*content.File, error) {
	if a.isCompactPatch() {
		return nil, work.Misuse("use r3build apply, with the old release", "%s is a compact patch, which holds no whole files", a.File.Name)
	}
	files, err := choose(a.Files(task), opts.Paths)
	if err != nil {
		return nil, err
	}
	if a.IsDelta() {
		task.Warn("%s is a delta, so these are its patches and added files; r3build apply makes the release", a.File.Name)
	}
	request := unpack.Request{Stage: "extracting", Force: opts.Force}
	if request.Dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	var places guard.Places
	if path, err := filepath.Abs(a.File.Name); err == nil && a.File.Remote == nil {
		places.Inputs = []guard.Input{{Path: path, Role: "the archive that is being extracted"}}
	}
	if request.Guard, err = guard.New(places); err != nil {
		return nil, err
	}
	return files, unpack.WriteFolder(ctx, task, request, files)
}

// choose returns the files that the user's paths name.
func choose(files []*content.File, paths []string) ([]*content.File, error) {
	if len(paths) == 0 {
		return files, nil
	}
	chosen := make(map[*content.File]bool)
	for _, path := range paths {
		named := filesNamed(files, path)
		if len(named) == 0 {
			return nil, fmt.Errorf("there is no %s in it; r3build list shows what there is", path)
		}
		for _, f := range named {
			chosen[f] = true
		}
	}
	return slices.DeleteFunc(files, func(f *content.File) bool { return !chosen[f] }), nil
}

// filesNamed takes a path as it is, or else in any case, or else as a pattern.
func filesNamed(files []*content.File, path string) (named []*content.File) {
	clean := strings.Trim(strings.TrimPrefix(strings.ReplaceAll(path, `\`, "/"), "./"), "/")
	glob, _ := pattern.Compile([]string{clean})
	for _, matches := range []func(string) bool{
		func(file string) bool { return names.Within(file, clean) },
		func(file string) bool { return names.Within(names.Fold(file), names.Fold(clean)) },
		func(file string) bool { return strings.ContainsAny(clean, "*?[") && glob.Selects(file) },
	} {
		named = slices.DeleteFunc(slices.Clone(files), func(f *content.File) bool { return !matches(f.Path) })
		if len(named) > 0 {
			break
		}
	}
	return named
}
