package cyberpunk

import (
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/cyberpunk/checks"
)

func newChecker() checkup.Checker { return &checks.Checker{ModArchives: modArchives} }

func modArchives(folder string) (paths []string) {
	for _, provider := range loadOrder(folder).Providers {
		paths = append(paths, provider.Path)
	}
	return paths
}
