// Package process tells whether a program is running.
package process

import (
	"slices"
	"strings"
)

// IsRunning reports whether a process was started from a file with a name, in any case
// and in any folder. It sees a Windows program under Wine too, and on macOS nothing.
func IsRunning(name string) bool {
	return slices.ContainsFunc(programs(), func(path string) bool {
		return strings.EqualFold(path[strings.LastIndexAny(path, `/\`)+1:], name)
	})
}
