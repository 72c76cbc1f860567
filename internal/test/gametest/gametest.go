// Package gametest makes up stores and installed games for tests.
package gametest

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/game/store"
	"github.com/r3build/r3build/internal/test/testtree"
)

// The least that passes for each game.
var (
	Cyberpunk = testtree.Tree{"bin/x64/Cyberpunk2077.exe": "game"}
	Renegade  = testtree.Tree{"Data/Always.dat": "stock", "game.exe": "game"}
)

// A Machine is a home folder and a registry with no store in them yet.
type Machine struct {
	Home     string
	Registry Registry
}

// A Registry maps a key, a backslash and a value's name to the value.
type Registry map[string]string

// Values implements [store.Registry].
func (r Registry) Values(key, name string) []string {
	if value, ok := r[key+`\`+name]; ok {
		return []string{value}
	}
	return nil
}

// Subkeys implements [store.Registry].
func (r Registry) Subkeys(key string) []string {
	children := make(map[string]bool)
	for path := range r {
		if rest, ok := strings.CutPrefix(path, key+`\`); ok && strings.Contains(rest, `\`) {
			children[strings.Split(rest, `\`)[0]] = true
		}
	}
	return slices.Sorted(maps.Keys(children))
}

// NewMachine hides the real stores and games until the test ends. The test cannot
// run in parallel with others.
func NewMachine(t *testing.T) *Machine {
	m := &Machine{Home: t.TempDir(), Registry: make(Registry)}
	t.Setenv("HOME", m.Home)
	t.Setenv("USERPROFILE", m.Home)
	for _, name := range []string{"APPDATA", "LOCALAPPDATA", "ProgramData", "ProgramFiles(x86)", "ProgramW6432"} {
		t.Setenv(name, filepath.Join(m.Home, name))
	}
	for _, name := range []string{"XDG_DATA_HOME", "XDG_CONFIG_HOME", "GAME", "RELOADEDIIMODS"} {
		t.Setenv(name, "")
	}
	system := store.SystemRegistry
	store.SystemRegistry = m.Registry
	t.Cleanup(func() { store.SystemRegistry = system })
	return m
}

// Path returns a path below the home folder.
func (m *Machine) Path(path string) string { return filepath.Join(m.Home, filepath.FromSlash(path)) }

// SteamLibrary installs a game in the library at a path below the home folder, and
// returns the game's folder.
func (m *Machine) SteamLibrary(t *testing.T, library, id string, game testtree.Tree) string {
	manifest := fmt.Sprintf("\"AppState\"\n{\n\t\"appid\"\t\t%q\n\t\"StateFlags\"\t\t\"4\"\n\t\"installdir\"\t\t\"Game %s\"\n}\n", id, id)
	testtree.Tree{"steamapps/appmanifest_" + id + ".acf": manifest}.Write(t, m.Path(library))
	return game.Write(t, m.Path(library+"/steamapps/common/Game "+id))
}

// InstallCyberpunk installs the game with Steam, and returns its folder.
func (m *Machine) InstallCyberpunk(t *testing.T) string {
	return m.SteamLibrary(t, ".local/share/Steam", "1091500", Cyberpunk)
}

// InstallRenegade installs the game with Steam, and returns its folder.
func (m *Machine) InstallRenegade(t *testing.T) string {
	return m.SteamLibrary(t, ".local/share/Steam", "2229890", Renegade)
}

// InstallReloaded2 writes the launcher's settings, and returns its folder of mods.
func (m *Machine) InstallReloaded2(t *testing.T) string {
	mods := testtree.Tree{}.Write(t, m.Path("Reloaded-II/Mods"))
	testtree.Tree{
		"Reloaded-II/Reloaded-II.exe":                    "launcher",
		"APPDATA/Reloaded-Mod-Loader-II/ReloadedII.json": fmt.Sprintf(`{"ModConfigDirectory": %q}`, mods),
	}.Write(t, m.Home)
	return mods
}
