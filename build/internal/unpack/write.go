package unpack

import (
	"context"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/filestat"
)

// A Request is a folder to write files into. It may exist already.
type Request struct {
	// Dir is absolute.
	Dir string
	// Stage names the work in progress reports.
	Stage string
	// Force overwrites the files that exist, unless the guard objects.
	Force bool
	Guard *guard.Guard
}

// WriteFolder puts files in a folder, all or none. Games ignore case, so a file goes
// into a folder that is there under another spelling.
func WriteFolder(ctx context.Context, task work.Task, r Request, files []*content.File) error {
	if err := content.CheckReadable(files); err != nil {
		return err
	}
	if err := CheckPaths(content.Paths(files)); err != nil {
		return err
	}
	files = respell(r.Dir, files)
	stamp, _ := filestat.Stat(r.Dir)
	merge := stamp.Kind == filestat.Folder
	parent := filepath.Dir(r.Dir)
	if merge {
		parent = r.Dir
	}
	if err := r.check(content.Paths(files), merge); err != nil {
		return err
	}
	scratch, err := work.NewScratch(parent)
	if err != nil {
		return err
	}
	defer scratch.Close()
	folder, err := New(parent, r.Dir)
	if err != nil {
		return err
	}
	defer folder.Discard()
	if err := folder.Fill(ctx, task, r.Stage, files); err != nil {
		return err
	}
	if merge {
		return folder.MergeUp()
	}
	return folder.MoveTo(r.Dir)
}

func respell(dir string, files []*content.File) []*content.File {
	var speller filestat.Speller
	respelled := make([]*content.File, len(files))
	for i, f := range files {
		respelled[i] = f.At(speller.Below(dir, f.Path))
	}
	return respelled
}

func (r Request) check(paths []string, merge bool) error {
	if !merge {
		return CheckFree(r.Dir)
	}
	checker := r.Guard.Checker()
	for _, path := range paths {
		if err := checker.Write(filepath.Join(r.Dir, path)); err != nil {
			return err
		}
	}
	return CheckMerge(r.Dir, paths, r.Force)
}
