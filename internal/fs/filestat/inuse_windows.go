package filestat

import (
	"errors"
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

// InUse reports whether another program keeps a file from being replaced.
func InUse(path string) bool {
	// A loaded DLL can be opened for deletion, but not for writing. Sharing nothing
	// finds the readers too, which keep a file from being renamed over.
	handle, err := OpenHandle(path, windows.DELETE|windows.GENERIC_WRITE, windows.FILE_SHARE_DELETE, 0)
	if err == nil {
		windows.CloseHandle(handle)
	}
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION)
}

// SeesWriters tells whether BeingWritten works on this system. On Windows,
// asking could make an editor's save fail.
const SeesWriters = false

// BeingWritten always reports false.
func BeingWritten(string) bool { return false }

// HasReaders reports whether a program has the file open, where the system tells.
func HasReaders(path string) bool { return InUse(path) }
