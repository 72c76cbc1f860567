package game

import (
	"path/filepath"

	"github.com/r3build/r3build/internal/game/relpath"
)

// A LoadOrder lists where a game looks for files. The first that has a file wins.
type LoadOrder struct {
	Providers []Provider
	// Doubts say in what ways the game may differ from this order.
	Doubts []string
}

// A Provider is an archive, or a loose file that stands in for an archive's member.
type Provider struct {
	Path    string
	IsLoose bool
	// IsStock is set for an archive that came with the game.
	IsStock bool
}

// AddArchives appends the named archives of a folder.
func (o *LoadOrder) AddArchives(folder string, names []string) {
	for _, name := range names {
		o.Providers = append(o.Providers, Provider{Path: filepath.Join(folder, name)})
	}
}

// FilesIn returns the names of the files in a folder, in the order of their bytes.
// Given extensions in lower case, it returns only the files that have one.
func FilesIn(folder string, extensions ...string) []string {
	var names []string
	for _, entry := range ReadDir(folder) {
		wanted := len(extensions) == 0 || relpath.HasExtension(entry.Name(), extensions...)
		if wanted && !entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}
