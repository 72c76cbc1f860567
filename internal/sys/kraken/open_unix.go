//go:build unix

package kraken

import "github.com/ebitengine/purego"

// open loads a library and returns a way to find its functions, or 0.
func open(path string) (func(name string) uintptr, error) {
	handle, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	return func(name string) uintptr {
		address, _ := purego.Dlsym(handle, name)
		return address
	}, err
}
