//go:build unix

package play

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestWhatRunsAWindowsProgram(t *testing.T) {
	for _, c := range []struct{ installed, wine, steamID, want string }{
		{"steam wine", "", "7", "steam -applaunch 7 --skip -modded"},
		{"xdg-open wine", "", "7", "xdg-open steam://run/7//--skip%20-modded/"},
		{"steam wine", "", "", "wine game.exe -modded"},
		{"steam wine proton", "proton", "7", "proton game.exe -modded"},
		{"steam", "", "", "wine was not found"},
		{"wine", "proton", "", "proton was not found"},
	} {
		dir := testtree.Tree{"game.exe": "MZ"}.Temp(t)
		for name := range strings.FieldsSeq(c.installed) {
			testtree.Check(t, os.WriteFile(filepath.Join(dir, name), nil, 0o777))
		}
		t.Setenv("PATH", dir)
		t.Setenv("WINE", c.wine)
		args, err := commandFor(game.Program{Path: filepath.Join(dir, "game.exe"), Args: []string{"-modded"}, SteamID: c.steamID, SteamArgs: []string{"--skip"}})
		if strings.HasSuffix(c.want, "not found") {
			testtree.Refused(t, err, c.want)
		} else if got := strings.ReplaceAll(strings.Join(args, " "), dir+"/", ""); got != c.want {
			t.Errorf("with %s: got %q and %v, want %q", c.installed, got, err, c.want)
		}
	}
}
