package safefile

import (
	"os"
	"runtime"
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
