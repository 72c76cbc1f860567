package filestat

import (
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

// OpenAlone opens a file for writing only if no other program has it open and
// it has no other name. Others cannot open it until it is closed.
func OpenAlone(path string) (*os.File, error) {
	handle, err := OpenHandle(path, windows.GENERIC_READ|windows.GENERIC_WRITE, 0, 0)
	if err != nil {
		return nil, err
	}
	f := os.NewFile(uintptr(handle), path)
	var info windows.ByHandleFileInformation
	if windows.GetFileInformationByHandle(handle, &info) != nil || info.NumberOfLinks != 1 {
		f.Close()
		return nil, &fs.PathError{Op: "open", Path: path, Err: windows.ERROR_SHARING_VIOLATION}
	}
	return f, nil
}

// Replaceable returns the error that replacing a file would meet, if it can tell.
func Replaceable(path string) error {
	// Even a reader that allows deletion keeps a file from being renamed over.
	handle, err := OpenHandle(path, windows.DELETE, windows.FILE_SHARE_DELETE, 0)
	if err == nil {
		return windows.CloseHandle(handle)
	}
	if Held(err) {
		return err
	}
	return nil
}

// SeesWriters tells whether BeingWritten works on this system. On Windows,
// asking could make an editor's save fail.
const SeesWriters = false

// BeingWritten always reports false.
func BeingWritten(string) bool { return false }
