// Package standalone protects what is in the way of a command that writes with no project.
package standalone

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A File is an archive that a command writes with no project, and so with no
// record to say whose the file at its path is. It may replace an archive, which is
// taken for the last run's, but not an input, a release or any other kind of file.
type File struct {
	// Path is absolute.
	Path  string
	Guard *guard.Guard
	// Force replaces any file, and keeps as a backup one that would have been refused.
	Force bool
	// Hint says what to do about a refusal.
	Hint string
}

// Objection returns why the file at the path must not be lost, or nil if it may be
// replaced or there is none.
func (f File) Objection() error {
	stamp, err := filestat.Stat(f.Path)
	switch {
	case err != nil:
		return nil //nolint:nilerr // writing reports a path that cannot be used
	case stamp.Kind != filestat.Regular:
		return work.Misuse("name the file to write", "%s is a folder or a device", f.Path)
	case f.Guard.Checker().Displace(f.Path) != nil:
		return work.Misuse(f.Hint, "%s is one of the source files", f.Path)
	case isReleased(filestat.Resolve(f.Path)):
		return work.Misuse(f.Hint, "%s has been released, and is listed in %s", f.Path, index.FileName)
	case stamp.Size > 0 && !isArchive(f.Path, stamp.Size):
		return work.Misuse(f.Hint, "%s exists, and is not an archive", f.Path)
	}
	return nil
}

// Commit puts a finished temporary file at the path. A file that has the same bytes
// already is no obstacle, whoever's it is.
func (f File) Commit(ctx context.Context, task work.Task, staged *safefile.File) error {
	if err := staged.Close(); err != nil {
		return err
	}
	objection := f.Objection()
	switch {
	case objection == nil:
		return staged.Commit()
	case content.SameOnDisk(ctx, staged.Name(), f.Path):
		return nil
	case !f.Force:
		return objection
	}
	backup := safefile.BackupName(f.Path)
	if err := safefile.Rename(f.Path, backup); err != nil {
		return err
	}
	if err := staged.Commit(); err != nil {
		return errors.Join(err, safefile.Rename(backup, f.Path))
	}
	task.Warn("backed-up", "%s was in the way, and is kept as %s", f.Path, filepath.Base(backup))
	return nil
}

// isArchive counts a damaged archive too, as that is just what one writes again.
func isArchive(path string, size int64) bool {
	f, err := filestat.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	if _, err := formats.Open(f, size, formats.Options{}); !errors.Is(err, formats.ErrUnknown) {
		return true
	}
	// A format that cannot be read has only its extension to go by.
	format, known := formats.ForFile(path)
	return known && format.Open == nil && format.Refine == nil
}

// A Folder is a folder that a command makes or replaces whole, with no project.
type Folder struct {
	// Path is absolute.
	Path string
}

// Objection returns why what is in the folder must not be moved away, or nil.
func (f Folder) Objection() error {
	if isReleased(filestat.Resolve(f.Path)) {
		return work.Misuse("use -o NEW", "%s holds files that have been released, and are listed in %s", f.Path, index.FileName)
	}
	return nil
}

// isReleased reports whether an index in a folder above a path lists it, or a file in it.
func isReleased(path string) bool {
	for dir := filepath.Dir(path); ; dir = filepath.Dir(dir) {
		if data, err := os.ReadFile(filepath.Join(dir, index.FileName)); err == nil && lists(data, dir, path) {
			return true
		}
		if dir == filepath.Dir(dir) {
			return false
		}
	}
}

func lists(indexData []byte, dir, path string) bool {
	x, err := index.Parse(indexData)
	if err != nil {
		return false
	}
	for _, r := range x.Releases {
		for _, d := range r.Downloads() {
			if listed, local := d.Path(); local && names.Within(names.Fold(filepath.Join(dir, listed)), names.Fold(path)) {
				return true
			}
		}
	}
	return false
}
