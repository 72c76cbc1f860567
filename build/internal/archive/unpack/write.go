package unpack

import (
	"context"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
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
	// EmptyFolders are made too, where they can be.
	EmptyFolders []string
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
	stamp, _ := filestat.Stat(r.Dir) // what is missing has the zero stamp
	merge := stamp.Kind == filestat.Folder
	if err := r.check(content.Paths(files), merge); err != nil {
		return err
	}
	// The files that will be replaced free nothing, as they stay until all are written.
	if err := CheckSpace(r.Dir, files); err != nil {
		return err
	}
	if err := r.write(ctx, task, files, merge); err != nil {
		return err
	}
	return r.makeEmptyFolders(task)
}

func (r Request) write(ctx context.Context, task work.Task, files []*content.File, merge bool) error {
	parent := filepath.Dir(r.Dir)
	if merge {
		parent = r.Dir
	}
	// The scratch makes the parent, and removes it again if nothing comes of this.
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

// makeEmptyFolders only warns of a folder that cannot be made, since no file is lost.
func (r Request) makeEmptyFolders(task work.Task) error {
	if len(r.EmptyFolders) == 0 {
		return nil
	}
	root, err := os.OpenRoot(r.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	var speller filestat.Speller
	var failed []string
	for _, folder := range r.EmptyFolders {
		err := names.CheckPath(folder)
		if err == nil {
			err = root.MkdirAll(speller.Below(r.Dir, folder), 0o777)
		}
		if err != nil {
			failed = append(failed, human.Printable(folder))
		}
	}
	if len(failed) > 0 {
		task.Warn("folders-not-made", "some empty folders were not made, because the name is unsafe or something is in the way: %s", human.Some(failed, 3))
	}
	return nil
}

// respell gives the files' paths the case of the folders and files that are in dir.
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
