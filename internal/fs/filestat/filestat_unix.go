//go:build unix

package filestat

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sys/unix"
)

func stampOf(st *unix.Stat_t) Stamp {
	kind := Special
	switch st.Mode & unix.S_IFMT {
	case unix.S_IFREG:
		kind = Regular
	case unix.S_IFDIR:
		kind = Folder
	case unix.S_IFLNK:
		kind = Link
	}
	executable := kind == Regular && st.Mode&unix.S_IXUSR != 0
	return Stamp{Kind: kind, Executable: executable, Size: st.Size, Modified: st.Mtim.Nano(), Changed: st.Ctim.Nano(), ID: st.Ino}
}

func statAt(dir int, name string, flags int) (Stamp, error) {
	var st unix.Stat_t
	for {
		if err := unix.Fstatat(dir, name, &st, flags); !errors.Is(err, unix.EINTR) {
			return stampOf(&st), err
		}
	}
}

// Stat stamps the file at path, following links.
func Stat(path string) (Stamp, error) {
	stamp, err := statAt(unix.AT_FDCWD, path, 0)
	if err != nil {
		return Stamp{}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	return stamp, nil
}

// StatFile stamps an open file.
func StatFile(f *os.File) (Stamp, error) {
	var st unix.Stat_t
	if err := unix.Fstat(int(f.Fd()), &st); err != nil {
		return Stamp{}, &fs.PathError{Op: "stat", Path: f.Name(), Err: err}
	}
	return stampOf(&st), nil
}

// Open opens a file for reading. It does not hang on a pipe.
func Open(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
}

// ListingsLag tells whether the stamps from [ReadDir] can be older than those from [Stat].
const ListingsLag = false

// ReadDir lists a folder, in no particular order.
func ReadDir(path string) ([]Entry, error) {
	// An os.File would cost several more system calls for each folder.
	fd, err := openFolder(path)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	defer unix.Close(fd)
	names, err := readNames(fd)
	if err != nil {
		return nil, &fs.PathError{Op: "list", Path: path, Err: err}
	}
	entries := make([]Entry, 0, len(names))
	for _, name := range names {
		stamp, err := statAt(fd, name, unix.AT_SYMLINK_NOFOLLOW)
		if err == nil {
			entries = append(entries, Entry{name, stamp})
		} else if !Absent(err) {
			return nil, &fs.PathError{Op: "stat", Path: filepath.Join(path, name), Err: err}
		}
	}
	return entries, nil
}

func openFolder(path string) (int, error) {
	for {
		if fd, err := unix.Open(path, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0); !errors.Is(err, unix.EINTR) {
			return fd, err
		}
	}
}

var listingBuffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

func readNames(folder int) (names []string, _ error) {
	buffer := listingBuffers.Get().(*[32 << 10]byte)
	defer listingBuffers.Put(buffer)
	for {
		n, err := unix.ReadDirent(folder, buffer[:])
		if errors.Is(err, unix.EINTR) {
			continue
		}
		if err != nil || n == 0 {
			return names, err
		}
		_, _, names = unix.ParseDirent(buffer[:n], -1, names)
	}
}

// StatAll stamps some files of one folder, quicker than Stat would. A link is not
// followed. A file that cannot be found gets the zero stamp.
func StatAll(folder string, names []string) []Stamp {
	stamps := make([]Stamp, len(names))
	dir, err := openFolder(folder)
	if err != nil {
		return stamps
	}
	defer unix.Close(dir)
	for i, name := range names {
		if stamp, err := statAt(dir, name, unix.AT_SYMLINK_NOFOLLOW); err == nil {
			stamps[i] = stamp
		}
	}
	return stamps
}

func resolve(path string) (string, error) { return filepath.EvalSymlinks(path) }

// FreeSpace returns how many bytes this user can still write in a folder, if the disk tells.
func FreeSpace(folder string) (bytes uint64, known bool) {
	var st unix.Statfs_t
	// Some shares and FUSE drivers give zero for everything.
	if unix.Statfs(folder, &st) != nil || st.Blocks == 0 {
		return 0, false
	}
	return st.Bavail * uint64(st.Bsize), true
}

// InUse reports false, because an open file can be replaced on Unix.
func InUse(string) bool { return false }

// Held reports whether err means that another program has the file open. That
// stops nothing on Unix, but on shares and disks that follow Windows' rules.
func Held(err error) bool {
	return errors.Is(err, unix.EBUSY) || errors.Is(err, unix.ETXTBSY)
}
