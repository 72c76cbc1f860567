package filestat

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// OpenAlone opens a file for writing only if no other program has it open or
// mapped and it has no other name. Others wait to open it until it is closed.
func OpenAlone(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|unix.O_NOFOLLOW, 0)
	if err != nil {
		return nil, err
	}
	var st unix.Stat_t
	_, err = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_WRLCK)
	if err == nil {
		err = unix.Fstat(int(f.Fd()), &st)
	}
	if err != nil || st.Nlink != 1 {
		f.Close()
		return nil, &fs.PathError{Op: "lease", Path: path, Err: unix.EBUSY}
	}
	return f, nil
}

// SeesWriters tells whether BeingWritten works on this system.
const SeesWriters = true

// BeingWritten reports whether a program has the file open for writing.
func BeingWritten(path string) bool { return leaseIsRefused(path, unix.F_RDLCK) }

// HasReaders reports whether a program has the file open. Unlike [InUse], it also
// tells so on Linux, where that keeps nobody from replacing the file.
func HasReaders(path string) bool { return leaseIsRefused(path, unix.F_WRLCK) }

// leaseIsRefused asks for a lease, which Linux grants only if no other open file
// conflicts with it. Closing the file gives the lease back.
func leaseIsRefused(path string, kind int) bool {
	if stamp, err := Stat(path); err != nil || stamp.Kind != Regular {
		return false
	}
	f, err := Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	_, err = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, kind)
	return errors.Is(err, unix.EAGAIN)
}
