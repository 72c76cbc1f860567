package main

import (
	"errors"
	"io/fs"
	"syscall"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
)

// explain adds what to do to the errors that do not say so themselves.
func explain(err error) string {
	advice := ""
	switch {
	case human.HasAdvice(err):
	case errors.Is(err, formats.ErrDamaged):
		advice = "download it again, or build it again"
	case errors.Is(err, syscall.ENOSPC), isDiskFull(err):
		advice = "free some space on that disk, and try again; r3build clean empties the cache"
	case filestat.Held(err) && !isDeniedAccess(err):
		advice = "close the program that has the file open, and try again"
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		advice = "you lack the permission for that; check that you may read and write there, which in Program Files takes an administrator, or choose another place"
	case filestat.Absent(err):
		advice = "check the path"
	case errors.Is(err, syscall.ENAMETOOLONG):
		advice = "shorten the name, or move the folder nearer the top of its disk"
	}
	if advice == "" {
		return err.Error()
	}
	return err.Error() + "\n  " + advice
}

// isDeniedAccess tells a lack of permission from a file in use. Windows has one error
// for both, and means the second only when a file is being replaced or removed.
func isDeniedAccess(err error) bool {
	failure, ok := errors.AsType[*fs.PathError](err)
	return errors.Is(err, fs.ErrPermission) && ok && failure.Op != "rename" && failure.Op != "remove"
}
