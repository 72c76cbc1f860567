//go:build unix

package play

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/r3build/r3build/internal/game"
)

// commandFor has Steam start a game that it installed, since only Steam knows the
// game's Proton and prefix. Wine runs the rest. The variable WINE overrides both.
func commandFor(p game.Program) ([]string, error) {
	direct := append([]string{p.Path}, p.Args...)
	if !isForWindows(p.Path) {
		return direct, nil
	}
	chosen := os.Getenv("WINE")
	if p.SteamID != "" && chosen == "" {
		args := slices.Concat(p.SteamArgs, p.Args)
		if steam, err := exec.LookPath("steam"); err == nil {
			return append([]string{steam, "-applaunch", p.SteamID}, args...), nil
		}
		// Steam from Flatpak is not on the PATH, but it handles its own links.
		if open, err := exec.LookPath("xdg-open"); err == nil {
			return []string{open, "steam://run/" + p.SteamID + "//" + url.PathEscape(strings.Join(args, " ")) + "/"}, nil
		}
	}
	wine, err := exec.LookPath(cmp.Or(chosen, "wine"))
	if err != nil {
		return nil, fmt.Errorf("%s is a program for Windows, and %s was not found to run it\n"+
			"  install Wine, or set the variable WINE to the program that runs the game; or start the game in the way that you usually do", p.Path, cmp.Or(chosen, "wine"))
	}
	return append([]string{wine}, direct...), nil
}

// isForWindows is false for a script that a player has put in the program's place.
func isForWindows(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false // starting it gives the reason
	}
	defer f.Close()
	magic := make([]byte, 2)
	_, err = io.ReadFull(f, magic)
	return err == nil && string(magic) == "MZ"
}

// attributes keep Ctrl-C, and the closing of r3build's terminal, from reaching a detached program.
func attributes(_ []string, isDetached bool) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setsid: isDetached}
}
