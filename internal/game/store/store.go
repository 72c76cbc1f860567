// Package store reads the records in which stores and launchers keep where they
// installed a game.
//
// Stores leave stale records behind, so a result is only a candidate, which the
// caller must check. For the same reason a record that cannot be read is skipped.
package store

import (
	"os"
	"path/filepath"
	"slices"
)

// IDs say how the stores know one game. An empty field is not looked for.
type IDs struct {
	Steam string
	GOG   string
	Epic  []string
	// EA is set for a game that the EA app sells. The app's own list is encrypted,
	// so every game that it installed is a candidate.
	EA bool
}

// An Install is a folder where a game may be.
type Install struct {
	Folder string
	// Source names who said so, such as "Steam".
	Source string
}

// Find returns every folder that a store has on record for the game.
func Find(ids IDs) []Install {
	return slices.Concat(
		From("Steam", steamFolders(ids.Steam)...),
		From("GOG", gogFolders(ids.GOG)...),
		From("Epic", epicFolders(ids.Epic)...),
		From("Heroic", heroicFolders(ids)...),
		From("the EA app", eaFolders(ids.EA)...),
	)
}

// From makes installs of the folders that one source gave. It drops those that are
// not absolute, which is what a missing value leads to.
func From(source string, folders ...string) []Install {
	var installs []Install
	for _, folder := range folders {
		if filepath.IsAbs(folder) {
			installs = append(installs, Install{Folder: filepath.Clean(folder), Source: source})
		}
	}
	return installs
}

// A Registry reads text from the Windows registry. A key starts with HKCU or HKLM.
type Registry interface {
	// Values returns a value from the 32-bit and the 64-bit view, where it exists.
	Values(key, name string) []string
	// Subkeys returns the names of a key's children, in either view.
	Subkeys(key string) []string
}

// SystemRegistry is the machine's registry, which is empty on other systems than
// Windows. Tests replace it, so that they never find a real game.
var SystemRegistry = systemRegistry()

// EmptyRegistry has no keys.
type EmptyRegistry struct{}

// Values implements [Registry].
func (EmptyRegistry) Values(string, string) []string { return nil }

// Subkeys implements [Registry].
func (EmptyRegistry) Subkeys(string) []string { return nil }

// Below joins path to each of the parents that is absolute.
func Below(path string, parents ...string) []string {
	var joined []string
	for _, parent := range parents {
		if filepath.IsAbs(parent) {
			joined = append(joined, filepath.Join(parent, filepath.FromSlash(path)))
		}
	}
	return joined
}

func home() string {
	dir, _ := os.UserHomeDir() // Below drops an empty one
	return dir
}

// ConfigFolders returns the folders in which programs keep a user's settings.
func ConfigFolders() []string {
	return slices.Concat(Below(".", os.Getenv("APPDATA"), os.Getenv("XDG_CONFIG_HOME")), Below(".config", home()))
}

// children returns the paths in a folder whose names match a pattern.
func children(folder, pattern string) []string {
	entries, _ := os.ReadDir(folder) // most of the folders that are tried do not exist
	var paths []string
	for _, entry := range entries {
		if matches, _ := filepath.Match(pattern, entry.Name()); matches {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}
