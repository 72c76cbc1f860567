//go:build !windows

package desktop

import (
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/r3build/r3build/internal/text/human"
)

// Reveal opens the folder that holds a file, and selects the file where the system can.
func Reveal(path string) error {
	command := exec.Command("xdg-open", filepath.Dir(path))
	if runtime.GOOS == "darwin" {
		command = exec.Command("open", "-R", path)
	}
	if err := command.Start(); err != nil {
		return human.Advisef("no folder window could be opened: %w; the file is %s", err, path)
	}
	go func() { _ = command.Wait() }() // it may last as long as the window does
	return nil
}
