package safefile

import (
	"errors"

	"golang.org/x/sys/windows"
)

func running(pid int) bool {
	process, err := windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(pid))
	if err != nil {
		return errors.Is(err, windows.ERROR_ACCESS_DENIED)
	}
	defer windows.CloseHandle(process)
	state, _ := windows.WaitForSingleObject(process, 0)
	return state != windows.WAIT_OBJECT_0
}

// CrossesVolumes reports whether err is from a rename to another volume.
func CrossesVolumes(err error) bool { return errors.Is(err, windows.ERROR_NOT_SAME_DEVICE) }

// cannotRemoveByHandle reports whether err is Wine 8 refusing the call that
// os.RemoveAll makes, in a way that has Go give up and not try the older one.
func cannotRemoveByHandle(err error) bool { return errors.Is(err, windows.ERROR_INVALID_FUNCTION) }

// NoPoll is a flag for opening ordinary files, which Windows has no need of.
const NoPoll = 0
