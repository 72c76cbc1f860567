package kraken

import "golang.org/x/sys/windows"

// open loads a library and returns a way to find its functions, or 0.
func open(path string) (func(name string) uintptr, error) {
	handle, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return func(name string) uintptr {
		address, _ := windows.GetProcAddress(handle, name)
		return address
	}, err
}
