//go:build !windows

package main

import (
	"io/fs"
	"os"

	"golang.org/x/term"
)

// startedByIcon reports whether a file manager started the program. There is then a desktop,
// and neither a terminal nor a pipe or a file for it to print to.
func startedByIcon() bool {
	for _, f := range []*os.File{os.Stdin, os.Stdout, os.Stderr} {
		if term.IsTerminal(int(f.Fd())) {
			return false
		}
	}
	out, err := os.Stdout.Stat()
	isRead := err != nil || out.Mode().IsRegular() || out.Mode()&fs.ModeNamedPipe != 0
	return !isRead && os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != ""
}

// These have work to do only on Windows.

func enableCodes(*os.File) bool { return true }
func holdWindowOpen(int)        {}
func isDiskFull(error) bool     { return false }
