package safefile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// A temporary name holds the process ID, so that a later run can tell what a
// killed one left from what a running one is writing. The run number tells
// this process from an earlier one with the same ID, as containers have.
const (
	tempPrefix = ".r3build-tmp-"
	tempFormat = tempPrefix + "%d-%x-%d"
)

var (
	run     = rand.Uint32()
	counter atomic.Int64
)

// TempName returns an unused path in dir that Sweep clears once this process has ended.
func TempName(dir string) string {
	return filepath.Join(dir, fmt.Sprintf(tempFormat, os.Getpid(), run, counter.Add(1)))
}

// BackupName returns an unused path at which to keep someone's file that is in the way.
func BackupName(path string) string {
	for n := 1; ; n++ {
		name := nthBackup(path, n)
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

// Backups returns the backups that there are of a path. It does not list the folder,
// which may be huge, and so misses those after a long gap in their numbers.
func Backups(path string) (found []string) {
	const longGap = 4
	for n, gap := 1, 0; gap < longGap; n++ {
		gap++
		name := nthBackup(path, n)
		if _, err := os.Lstat(name); err == nil {
			found = append(found, name)
			gap = 0
		}
	}
	return found
}

func nthBackup(path string, n int) string {
	const suffix = ".r3build-backup"
	if n == 1 {
		return path + suffix
	}
	return fmt.Sprintf("%s.%d%s", path, n, suffix)
}

// IsTemp reports whether name came from TempName.
func IsTemp(name string) bool { return strings.HasPrefix(name, tempPrefix) }

// TempFolder makes a temporary folder in dir, after sweeping dir.
func TempFolder(dir string) (string, error) {
	Sweep(dir)
	path := TempName(dir)
	return path, attempt("create", dir, func() error { return os.MkdirAll(path, 0o777) })
}

// Sweep removes from dir what killed runs left there.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if IsTemp(entry.Name()) && abandoned(entry.Name()) {
			_ = removeAllNow(filepath.Join(dir, entry.Name())) // the next sweep tries again
		}
	}
}

func abandoned(name string) bool {
	var (
		pid, count int
		itsRun     uint32
	)
	if _, err := fmt.Sscanf(name, tempFormat, &pid, &itsRun, &count); err != nil || pid <= 0 {
		return false
	}
	if pid == os.Getpid() {
		return itsRun != run
	}
	return !running(pid)
}
