package safefile

import (
	"os"
	"path/filepath"
)

// replaceLarge is a quicker rename over a large file, where there is one. Asked to
// rename over a file, ext4 first writes the new one out, and makes the caller wait.
func replaceLarge(temp, dest string) bool {
	info, err := os.Lstat(dest)
	if err != nil || !info.Mode().IsRegular() || info.Size() < 8<<20 || attempt("rename", dest, func() error { return exchange(temp, dest) }) != nil {
		return false
	}
	_ = os.Remove(temp) // a later Sweep removes what is left
	return true
}

// Swap puts the file at temp in place as dest, with no moment at which dest is
// missing. Where the file system allows, what was at dest is then at temp.
func Swap(temp, dest string) error {
	return attempt("rename", dest, func() error {
		if exchange(temp, dest) == nil {
			return nil
		}
		kept := TempName(filepath.Dir(temp))
		if os.Link(dest, kept) != nil {
			return os.Rename(temp, dest)
		}
		err := os.Rename(temp, dest)
		if err != nil || os.Rename(kept, temp) != nil {
			_ = os.Remove(kept) // a later Sweep removes what is left
		}
		return err
	})
}
