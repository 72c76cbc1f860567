// Package reloaded3 describes the mod loader Reloaded3.
package reloaded3

import (
	"path"
	"slices"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// Game is the entry for the list of games. Reloaded3's specification does not yet say
// where packages are installed, so it has no folder to find.
var Game = &game.Game{
	Name:       "reloaded3",
	Title:      "Reloaded3",
	Packing:    &game.Packing{Format: "r3pk", Target: "mod", Folder: "Mods", FirstFile: "modfiles/hello.txt", NeedsMetadata: true},
	Recognize:  recognize,
	Start:      func(project *game.Listing) *game.Mod { return game.StartPackage(project, "r3pk") },
	NewChecker: newChecker,
}

func recognize(project *game.Listing) *game.Mod {
	const deepest = 2
	files := slices.DeleteFunc(project.Named("package.toml"), func(file string) bool { return relpath.Depth(file) > deepest })
	if len(files) == 0 {
		return nil
	}
	source := path.Dir(files[0])
	mod := &game.Mod{
		Found:     "a Reloaded3 package",
		IsCertain: true,
		ID:        project.Slug(),
		Package:   &game.Package{Format: "r3pk", Source: source, HasMetadata: true},
	}
	// Further down, a hidden file may be the mod's own.
	if slices.ContainsFunc(project.Children(source), relpath.IsHidden) {
		mod.Package.Exclude = []string{"/.*"}
	}
	mod.SettlePackage(project)
	return mod
}
