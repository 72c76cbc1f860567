package safefile

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// Remove deletes a file or an empty folder. One that is absent is no error.
func Remove(path string) error {
	if err := filestat.Retry(func() error { return os.Remove(path) }); !filestat.Absent(err) {
		return err
	}
	return nil
}

// RemoveNow is Remove for callers that have their own way of waiting.
func RemoveNow(path string) error {
	if err := attempt("remove", path, func() error { return os.Remove(path) }); !filestat.Absent(err) {
		return err
	}
	return nil
}

// RemoveEmptyFolder removes a folder that holds nothing, but never a link to one.
// It reports whether the folder is gone.
func RemoveEmptyFolder(path string) bool {
	info, err := os.Lstat(path)
	if err != nil {
		return filestat.Absent(err)
	}
	return info.IsDir() && os.Remove(path) == nil
}

// RemoveAll is os.RemoveAll that waits out a short hold by another program, such
// as a virus scanner reading what was just written.
func RemoveAll(path string) error {
	return filestat.Retry(func() error { return removeAllNow(path) })
}

func removeAllNow(path string) error {
	if err := os.RemoveAll(path); !cannotRemoveByHandle(err) {
		return err
	}
	return removeByName(path)
}

// removeByName removes what it can, and returns the first error. It enters a
// folder in OneDrive, which Go calls irregular, but never a link or a junction.
func removeByName(path string) (first error) {
	entries, _ := os.ReadDir(path)
	for _, entry := range entries {
		remove := os.Remove
		if entry.IsDir() {
			remove = removeByName
		}
		first = cmp.Or(first, remove(filepath.Join(path, entry.Name())))
	}
	return cmp.Or(first, os.Remove(path))
}
