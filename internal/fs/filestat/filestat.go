// Package filestat looks at files without disturbing them: it lists folders
// quickly, and stamps a file with everything that tells of a change to it.
package filestat

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"github.com/zeebo/xxh3"
)

// Kind is what a name in a folder stands for.
type Kind uint8

// The kinds of file.
const (
	Regular Kind = iota + 1
	Folder
	Link    // a symbolic link or a junction
	Special // a device, pipe or socket
)

// A Stamp differs after any change to a file, but for one made within the same
// tick of the file system's clock. Times are Unix nanoseconds.
type Stamp struct {
	Kind Kind
	// Executable is the owner's permission to run a file. Windows has no such bit.
	Executable bool
	Size       int64
	Modified   int64
	Changed    int64  // unlike Modified, no program can set this back
	ID         uint64 // the inode or file index, where there is one
}

// Sum condenses the stamp.
func (s Stamp) Sum() uint64 {
	var b [32]byte
	for i, n := range [...]uint64{uint64(s.Size), uint64(s.Modified), uint64(s.Changed), s.ID} {
		binary.LittleEndian.PutUint64(b[8*i:], n)
	}
	return xxh3.Hash(b[:])
}

// An Entry is one name in a folder. A link is not followed.
type Entry struct {
	Name string
	Stamp
}

// Absent reports whether err means that nothing is at a path.
func Absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// Exists reports whether anything is at a path, even a link that leads nowhere.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// IsLink reports whether a path itself is a symbolic link or a junction.
func IsLink(path string) bool {
	_, err := os.Readlink(path)
	return err == nil
}

// Abs is filepath.Abs, except that it agrees with the system on a path that starts
// with "..". In a working folder that was entered through a link, Unix goes up from
// where the link leads, and filepath.Abs from the link.
func Abs(path string) (string, error) {
	first, _, _ := strings.Cut(filepath.Clean(path), string(filepath.Separator))
	if first != ".." || runtime.GOOS == "windows" {
		return filepath.Abs(path)
	}
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return filepath.Join(Resolve(here), path), nil
}

// Resolve returns the one spelling of an absolute path that has no links in
// it. The part of the path that does not exist yet is kept as it is.
func Resolve(path string) string {
	if resolved, err := resolve(path); err == nil {
		return resolved
	}
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	return filepath.Join(Resolve(parent), filepath.Base(path))
}
