package sysmem

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatusEx = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// Available returns the free physical memory, in bytes.
func Available() int64 {
	var status struct { // MEMORYSTATUSEX
		length, _ uint32
		_, free   uint64
		_         [5]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := globalMemoryStatusEx.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return unknown
	}
	return int64(status.free)
}
