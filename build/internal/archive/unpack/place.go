package unpack

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
)

// CheckFree refuses a destination that exists, unless it is an empty folder.
func CheckFree(dest string) error {
	if _, err := os.Lstat(dest); filestat.Absent(err) {
		return nil
	}
	if entries, err := os.ReadDir(dest); err != nil || len(entries) > 0 {
		return fmt.Errorf("%s exists already; name a new folder, or remove it first", dest)
	}
	return nil
}

// MoveTo makes the folder be dest, which passed CheckFree.
func (f *Folder) MoveTo(dest string) error {
	f.root.Close()
	if info, err := os.Lstat(dest); err == nil && info.IsDir() {
		if err := os.Remove(dest); err != nil {
			return err
		}
	}
	return safefile.Rename(f.Dir, dest)
}

// CheckMerge refuses to put paths in an existing folder where one would lead
// out of it through a link or, unless forced, replace a file.
func CheckMerge(dest string, paths []string, force bool) error {
	root, err := os.OpenRoot(dest)
	if err != nil {
		return err
	}
	defer root.Close()
	var taken []string
	for _, name := range paths {
		disk := filepath.Join(dest, name)
		info, err := root.Lstat(name)
		switch {
		case errors.Is(err, os.ErrNotExist):
		case err != nil:
			return human.Advisef("%s cannot be written, as a link or a file is where a folder must be (%w); extract to another folder", disk, errors.Unwrap(err))
		case info.IsDir():
			return fmt.Errorf("%s is a folder, and the archive has a file of that name; extract to another folder", disk)
		case !force:
			taken = append(taken, disk)
		}
	}
	if len(taken) > 0 {
		return fmt.Errorf("nothing was written, because of what exists already: %s; use --force to overwrite", human.Some(taken, 3))
	}
	return nil
}

// MergeUp moves the files into the folder that holds the temporary one. Each
// replaces what is there, and never writes through it.
func (f *Folder) MergeUp() error {
	f.root.Close()
	root, err := os.OpenRoot(filepath.Dir(f.Dir))
	if err != nil {
		return err
	}
	defer root.Close()
	for _, name := range f.files {
		if err := root.MkdirAll(path.Dir(name), 0o777); err != nil {
			return err
		}
		rename := func() error { return root.Rename(filepath.Base(f.Dir)+"/"+name, name) }
		if err := filestat.Retry(rename); err != nil {
			return err
		}
	}
	return nil
}
