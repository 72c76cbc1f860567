package inspect

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/text/human"
)

// DefaultMaxSize is as much as a whole large game, and so more than a mod holds. A
// small zip can be made to unpack to terabytes.
const DefaultMaxSize = 128 << 30

// ExtractOptions steer [Archive.Extract].
type ExtractOptions struct {
	// Paths are files, folders or patterns in the archive. None means all.
	Paths []string
	// Force overwrites files that exist.
	Force bool
	// MaxSize is the most bytes to write, or 0 for DefaultMaxSize.
	MaxSize int64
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
	files, emptyFolders, err := choose(a.Files(task), a.Describe().EmptyFolders, opts.Paths)
	if err != nil {
		return nil, err
	}
	limit := cmp.Or(opts.MaxSize, DefaultMaxSize)
	if size := unpack.ClaimedSize(files); size > limit {
		return nil, fmt.Errorf("its files take %s, which is over the limit of %s; if you trust the archive, lift the limit with --max-size none",
			human.Bytes(size), human.Bytes(limit))
	}
	files, err = open.DropRepeats(ctx, task, files)
	if err != nil {
		return nil, err
	}
	if a.IsDelta() {
		task.Report(diag.Warningf("is-delta", "%s is a delta, so these are its patches and added files", a.File.Name).
			WithFix("r3build apply makes the release"))
	}
	request := unpack.Request{Stage: "extracting", Force: opts.Force, EmptyFolders: emptyFolders}
	request.Dir, err = filestat.Abs(dir)
	if err != nil {
		return nil, err
	}
	request.Guard, err = a.newGuard()
	if err != nil {
		return nil, err
	}
	return files, unpack.WriteFolder(ctx, task, request, files)
}

// newGuard returns a guard that keeps the archive itself from being overwritten.
func (a *Archive) newGuard() (*guard.Guard, error) {
	if a.File.Remote != nil {
		return guard.New(guard.Places{})
	}
	path, err := filestat.Abs(a.File.Name)
	if err != nil {
		return nil, err
	}
	return guard.New(guard.Places{Inputs: []guard.Input{{Path: path, Role: "the archive that is being extracted"}}})
}

// choose returns the files and empty folders that the user's paths name.
func choose(files []*content.File, emptyFolders, wanted []string) ([]*content.File, []string, error) {
	if len(wanted) == 0 {
		return files, emptyFolders, nil
	}
	paths := slices.Concat(content.Paths(files), emptyFolders)
	chosen := make(map[string]bool)
	for _, name := range wanted {
		named := pathsNamed(paths, name)
		if len(named) == 0 {
			return nil, nil, fmt.Errorf("there is no %s in it; r3build list shows what there is", name)
		}
		for _, path := range named {
			chosen[path] = true
		}
	}
	files = slices.DeleteFunc(files, func(f *content.File) bool { return !chosen[f.Path] })
	emptyFolders = slices.DeleteFunc(emptyFolders, func(path string) bool { return !chosen[path] })
	return files, emptyFolders, nil
}

// pathsNamed takes a name as it is, or else in any case, or else as a pattern.
func pathsNamed(paths []string, name string) []string {
	name = strings.ReplaceAll(name, `\`, "/")
	name = strings.Trim(strings.TrimPrefix(name, "./"), "/")
	glob, _ := pattern.Compile([]string{name}) // what is no pattern may still be a name
	for _, matches := range []func(path string) bool{
		func(path string) bool { return names.Within(path, name) },
		func(path string) bool { return names.Within(names.Fold(path), names.Fold(name)) },
		func(path string) bool { return strings.ContainsAny(name, "*?[") && glob.Selects(path) },
	} {
		named := slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return !matches(path) })
		if len(named) > 0 {
			return named
		}
	}
	return nil
}
