// Package safefile makes files appear whole or not at all: they are written
// under a temporary name and renamed. Every write, sync and rename that
// r3build makes passes through here, so that tests can fail each in turn.
package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"syscall"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// Fault is asked before each operation on a path, when a test has set it. An
// error from it stands in for the system's.
var Fault atomic.Pointer[func(op, path string) error]

func attempt(op, path string, do func() error) error {
	var err error
	if fault := Fault.Load(); fault != nil {
		err = (*fault)(op, path)
	}
	if err == nil {
		err = do()
	}
	if err == nil {
		return nil
	}
	// The system names the temporary file, which means nothing to the user.
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	if errors.Is(err, fs.ErrPermission) && filestat.Held(err) && (op == "create" || !mayWriteIn(filepath.Dir(path))) {
		// Windows has one error for a file in use and for a folder that may not be
		// written. Waiting helps only with the first.
		err = fs.ErrPermission
	}
	return &fs.PathError{Op: op, Path: path, Err: err}
}

func mayWriteIn(dir string) bool {
	f, err := createTemp(dir)
	if err != nil {
		return !errors.Is(err, fs.ErrPermission)
	}
	f.Close()
	_ = os.Remove(f.Name()) // a later Sweep removes what is left
	return true
}

// A File is being written, and goes by the name of what it will become.
type File struct {
	file *os.File
	dest string
}

// Create starts a file that Commit will put at dest. The temporary file is in
// the nearest folder above dest that exists.
func Create(dest string) (*File, error) {
	f := &File{dest: dest}
	return f, attempt("create", dest, func() (err error) {
		for dir := filepath.Dir(dest); ; dir = filepath.Dir(dir) {
			f.file, err = createTemp(dir)
			if !filestat.Absent(err) || dir == filepath.Dir(dir) {
				return err
			}
		}
	})
}

// CreateIn is Create with the temporary file in dir, which it makes if need be.
func CreateIn(dir, dest string) (*File, error) {
	f := &File{dest: dest}
	return f, attempt("create", dest, func() (err error) {
		f.file, err = createTemp(dir)
		if !filestat.Absent(err) {
			return err
		}
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		f.file, err = createTemp(dir)
		return err
	})
}

func createTemp(dir string) (*os.File, error) {
	return os.OpenFile(TempName(dir), os.O_RDWR|os.O_CREATE|os.O_EXCL|NoPoll, 0o666)
}

// Adopt takes over an open file that is to become, or already is, dest.
func Adopt(f *os.File, dest string) *File { return &File{f, dest} }

// Name returns the file's temporary path.
func (f *File) Name() string { return f.file.Name() }

// Write implements io.Writer.
func (f *File) Write(p []byte) (n int, err error) {
	err = attempt("write", f.dest, func() error { n, err = f.file.Write(p); return err })
	return n, err
}

// WriteAt implements io.WriterAt.
func (f *File) WriteAt(p []byte, offset int64) (n int, err error) {
	err = attempt("write", f.dest, func() error { n, err = f.file.WriteAt(p, offset); return err })
	return n, err
}

// Truncate sets the file's size.
func (f *File) Truncate(size int64) error {
	return attempt("write", f.dest, func() error { return f.file.Truncate(size) })
}

// Sync waits until the content is on the disk.
func (f *File) Sync() error { return attempt("sync", f.dest, f.file.Sync) }

// Close ends the writing. It may be called again. The file is released even when
// Close fails, as the system does it, so the real call comes before any Fault.
func (f *File) Close() error {
	err := f.file.Close()
	if errors.Is(err, os.ErrClosed) {
		err = nil
	}
	return attempt("close", f.dest, func() error { return err })
}

// Commit closes the file and puts it in place, waiting out a short hold by
// another program.
func (f *File) Commit() error {
	if err := f.Close(); err != nil {
		return err
	}
	return filestat.Retry(func() error { return Replace(f.Name(), f.dest) })
}

// Replace moves a closed temporary file to dest, whose folder it makes if need be.
// It does not wait for a file that another program holds.
func Replace(temp, dest string) error {
	if replaceLarge(temp, dest) {
		return nil
	}
	err := RenameNow(temp, dest)
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := makeFolder(filepath.Dir(dest)); err != nil {
		return err
	}
	return RenameNow(temp, dest)
}

func makeFolder(dir string) error {
	return attempt("create", dir, func() error { return os.MkdirAll(dir, 0o777) })
}

// Discard removes the temporary file, if it is still there.
func (f *File) Discard() {
	f.file.Close()
	_ = Remove(f.Name()) // a later Sweep removes what is left
}

// Rename moves a file or folder, waiting out a short hold by another program.
func Rename(from, to string) error {
	return filestat.Retry(func() error { return RenameNow(from, to) })
}

// RenameNow is Rename for callers that have their own way of waiting.
func RenameNow(from, to string) error {
	return attempt("rename", to, func() error { return os.Rename(from, to) })
}

// SyncFile waits until a file's content is on the disk.
func SyncFile(path string) error {
	return attempt("sync", path, func() error {
		return filestat.Retry(func() error {
			f, err := os.OpenFile(path, os.O_WRONLY|NoPoll, 0)
			if err != nil {
				return err
			}
			defer f.Close()
			return f.Sync()
		})
	})
}

// SyncFolder waits until the names in a folder are on the disk.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // NTFS journals names, and has no call for this
	}
	return attempt("sync", path, func() error {
		dir, err := os.Open(path)
		if err != nil {
			return err
		}
		defer dir.Close()
		if err := dir.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
			return err
		}
		return nil
	})
}

// Durability says what a finished file must survive.
type Durability bool

// The two grades of durability.
const (
	Quick   Durability = false // a killed process
	Durable Durability = true  // a power cut too
)

// Write puts at dest whatever fill writes.
func Write(dest string, durability Durability, fill func(io.Writer) error) error {
	if err := makeFolder(filepath.Dir(dest)); err != nil {
		return err
	}
	f, err := Create(dest)
	if err != nil {
		return err
	}
	err = fill(f)
	if err == nil && durability == Durable {
		err = f.Sync()
	}
	if err == nil {
		err = f.Commit()
	}
	if err != nil {
		f.Discard()
		return err
	}
	if durability == Durable {
		return SyncFolder(filepath.Dir(dest))
	}
	return nil
}

// WriteBytes puts data at dest.
func WriteBytes(dest string, durability Durability, data []byte) error {
	return Write(dest, durability, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
