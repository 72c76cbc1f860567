package safefile

import (
	"os"
	"runtime"
	"time"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// MakeExecutable lets everyone who may read a file run it too. It reports no
// error, because Windows and some disks have no such permission to set.
func MakeExecutable(path string) {
	if runtime.GOOS == "windows" {
		return
	}
	if info, err := os.Stat(path); err == nil {
		readable := info.Mode().Perm() & 0o444
		_ = os.Chmod(path, info.Mode().Perm()|readable>>2)
	}
}

// Backdate sets a file's time a little before the tick of the clock in which it
// was written. A change within that same tick then shows in its stamp too.
func Backdate(path string) {
	if stamp, err := filestat.Stat(path); err == nil {
		_ = os.Chtimes(path, time.Time{}, time.Unix(0, stamp.Modified).Add(-time.Microsecond)) // the stamp is only weaker without it
	}
}
