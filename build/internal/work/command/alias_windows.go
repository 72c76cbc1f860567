package command

import (
	"encoding/binary"

	"golang.org/x/sys/windows"
)

// ReadAlias reports whether a program is an app execution alias, such as the
// python.exe of the Microsoft Store, which can be run but not opened. The bytes
// that it returns name the real program in a folder that has its version in its
// name, so they change when the program does.
func ReadAlias(program string) (target []byte, ok bool) {
	name, err := windows.UTF16PtrFromString(program)
	if err != nil {
		return nil, false
	}
	const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	handle, err := windows.CreateFile(name, 0, shareAll, nil, windows.OPEN_EXISTING, windows.FILE_FLAG_OPEN_REPARSE_POINT, 0)
	if err != nil {
		return nil, false
	}
	defer windows.CloseHandle(handle)
	data := make([]byte, windows.MAXIMUM_REPARSE_DATA_BUFFER_SIZE)
	var size uint32
	err = windows.DeviceIoControl(handle, windows.FSCTL_GET_REPARSE_POINT, nil, 0, &data[0], uint32(len(data)), &size, nil)
	if err != nil {
		return nil, false
	}
	return aliasTarget(data[:size])
}

// aliasTarget returns the body of a reparse point, if it is an alias.
func aliasTarget(reparsePoint []byte) ([]byte, bool) {
	const aliasTag, headerSize = 0x8000001B, 8
	if len(reparsePoint) < headerSize || binary.LittleEndian.Uint32(reparsePoint) != aliasTag {
		return nil, false
	}
	return reparsePoint[headerSize:], true
}
