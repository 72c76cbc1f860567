package unpack

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/safefile"
)

// marker is there only between the two renames of a Replace.
func marker(old string) string {
	return filepath.Join(filepath.Dir(old), ".r3build-replacing-"+filepath.Base(old))
}

// Replace makes the folder be old, and returns where old now is: beside it,
// with ".old" added. An earlier one there is numbered, never deleted.
func (f *Folder) Replace(old string) (kept string, err error) {
	f.root.Close()
	kept = old + ".old"
	if _, err := os.Lstat(kept); err == nil {
		for n := 1; err == nil; n++ {
			older := fmt.Sprintf("%s.%d", kept, n)
			if _, err = os.Lstat(older); err != nil {
				if err := safefile.Rename(kept, older); err != nil {
					return "", err
				}
			}
		}
	}
	if err := safefile.WriteBytes(marker(old), safefile.Durable, nil); err != nil {
		return "", errors.Join(err, Recover(old))
	}
	if err = safefile.Rename(old, kept); err == nil {
		err = safefile.Rename(f.Dir, old)
	}
	return kept, errors.Join(err, Recover(old))
}

// Recover undoes a Replace that stopped between its renames.
func Recover(old string) error {
	if _, err := os.Lstat(marker(old)); err != nil {
		return nil //nolint:nilerr // there is nothing to recover
	}
	if _, err := os.Lstat(old); filestat.Absent(err) {
		if err := safefile.Rename(old+".old", old); err != nil {
			return err
		}
	}
	return safefile.Remove(marker(old))
}
