package store

import (
	"strings"

	"golang.org/x/sys/windows/registry"
)

func systemRegistry() Registry { return windowsRegistry{} }

type windowsRegistry struct{}

func (windowsRegistry) Values(key, name string) []string {
	return inBothViews(key, func(k registry.Key) ([]string, error) {
		value, kind, err := k.GetStringValue(name)
		if err == nil && kind == registry.EXPAND_SZ {
			value, err = registry.ExpandString(value)
		}
		return []string{value}, err
	})
}

func (windowsRegistry) Subkeys(key string) []string {
	return inBothViews(key, func(k registry.Key) ([]string, error) { return k.ReadSubKeyNames(0) })
}

// inBothViews reads a key as 32-bit and as 64-bit programs see it. Most stores are
// 32-bit programs, whose keys Windows keeps under WOW6432Node.
func inBothViews(key string, read func(registry.Key) ([]string, error)) []string {
	hive, path, _ := strings.Cut(key, `\`)
	root := registry.LOCAL_MACHINE
	if hive == "HKCU" {
		root = registry.CURRENT_USER
	}
	var all []string
	for _, view := range []uint32{registry.WOW64_32KEY, registry.WOW64_64KEY} {
		k, err := registry.OpenKey(root, path, registry.READ|view)
		if err != nil {
			continue
		}
		if values, err := read(k); err == nil {
			all = append(all, values...)
		}
		k.Close()
	}
	return all
}
