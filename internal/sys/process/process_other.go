//go:build !windows

package process

import (
	"os"
	"path/filepath"
	"strings"
)

// programs returns the first argument of each process, since its name is cut short.
func programs() (paths []string) {
	files, _ := filepath.Glob("/proc/[0-9]*/cmdline") // the pattern is valid
	for _, file := range files {
		if arguments, err := os.ReadFile(file); err == nil {
			first, _, _ := strings.Cut(string(arguments), "\x00")
			paths = append(paths, first)
		}
	}
	return paths
}
