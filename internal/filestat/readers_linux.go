package filestat

import (
	"errors"

	"golang.org/x/sys/unix"
)

// HasReaders reports whether a program has the file open. Unlike [InUse], it also
// tells so on Linux, where that keeps nobody from replacing the file.
func HasReaders(path string) bool {
	if stamp, err := Stat(path); err != nil || stamp.Kind != Regular {
		return false
	}
	f, err := Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	_, err = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_WRLCK)
	return errors.Is(err, unix.EAGAIN)
}
