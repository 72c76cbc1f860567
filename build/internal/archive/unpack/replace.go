package unpack

// Replacing a folder takes two renames, and between them the folder is missing.
// A marker file exists for just that time, so that the next run can tell an
// interrupted replacement from a folder that the player removed.

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

const keptSuffix = ".old"

func replaceMarker(old string) string {
	return filepath.Join(filepath.Dir(old), ".r3build-replacing-"+filepath.Base(old))
}

// Replace puts the folder in the place of old, and returns where old now is:
// beside it, with ".old" added. An earlier one there is numbered, never deleted.
func (f *Folder) Replace(old string) (kept string, err error) {
	f.root.Close()
	kept, err = FreeKeptName(old)
	if err != nil {
		return "", err
	}
	if err := safefile.WriteBytes(replaceMarker(old), safefile.Durable, nil); err != nil {
		return "", errors.Join(err, Recover(old))
	}
	err = safefile.Rename(old, kept)
	if err == nil {
		err = safefile.Rename(f.Dir, old)
	}
	return kept, errors.Join(err, Recover(old))
}

// FreeKeptName returns the path beside a folder for its old version, with nothing there.
func FreeKeptName(old string) (string, error) {
	return old + keptSuffix, moveToNumberedName(old + keptSuffix)
}

// moveToNumberedName frees a path, if anything is there.
func moveToNumberedName(path string) error {
	if !filestat.Exists(path) {
		return nil
	}
	for n := 1; ; n++ {
		numbered := fmt.Sprintf("%s.%d", path, n)
		if !filestat.Exists(numbered) {
			return safefile.Rename(path, numbered)
		}
	}
}

// Recover undoes a Replace that stopped between its renames.
func Recover(old string) error {
	if !filestat.Exists(replaceMarker(old)) {
		return nil
	}
	if _, err := os.Lstat(old); filestat.Absent(err) {
		if err := safefile.Rename(old+keptSuffix, old); err != nil {
			return err
		}
	}
	return safefile.Remove(replaceMarker(old))
}
