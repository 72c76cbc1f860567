package game

import (
	"path/filepath"
	"slices"
	"strings"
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

// addArchives appends the named archives of a folder.
func (o *LoadOrder) addArchives(folder string, names []string) {
	for _, name := range names {
		o.Providers = append(o.Providers, Provider{Path: filepath.Join(folder, name)})
	}
}

// filesIn returns the names of the files in a folder, in the order of their bytes.
// Given extensions in lower case, it returns only the files that have one.
func filesIn(folder string, extensions ...string) []string {
	var names []string
	for _, entry := range list(folder) {
		wanted := len(extensions) == 0 || hasExtension(entry.Name(), extensions...)
		if wanted && !entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}

// listedFirst returns names with those that are listed in front, in the list's order.
// It also returns the ones that the list lacks.
func listedFirst(names, listed []string) (ordered, unlisted []string) {
	rank := make(map[string]int)
	for i, name := range slices.Backward(listed) {
		rank[strings.ToLower(name)] = i
	}
	for _, name := range names {
		if _, ok := rank[strings.ToLower(name)]; ok {
			ordered = append(ordered, name)
		} else {
			unlisted = append(unlisted, name)
		}
	}
	slices.SortStableFunc(ordered, func(a, b string) int { return rank[strings.ToLower(a)] - rank[strings.ToLower(b)] })
	return append(ordered, unlisted...), unlisted
}
