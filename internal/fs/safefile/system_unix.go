//go:build unix

package safefile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"syscall"
)

func running(pid int) bool {
	if errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) {
		return false
	}
	// A killed process lingers until its parent collects it.
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	return !bytes.Contains(status, []byte("State:\tZ"))
}

// CrossesVolumes reports whether err is from a rename to another volume.
func CrossesVolumes(err error) bool { return errors.Is(err, syscall.EXDEV) }

func cannotRemoveByHandle(error) bool { return false }

// NoPoll is a flag for opening ordinary files. It spares the system calls with
// which package os would try to make them non-blocking.
const NoPoll = syscall.O_NONBLOCK
