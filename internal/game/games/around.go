package games

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/store"
)

// Around returns the game that an absolute path is in, with the folder that its mods go
// below. It returns nil if the path is in no game that r3build knows.
func Around(path string) (_ *game.Game, folder string) {
	for _, g := range All() {
		if folder := g.FolderAbove(path); folder != "" {
			return g, folder
		}
	}
	for _, g := range All() {
		if len(g.Proof) > 0 || g.Redirect == nil {
			continue
		}
		if folder := modsFolderAbove(g, path); folder != "" {
			return g, folder
		}
	}
	return nil, ""
}

// modsFolderAbove is for a mod loader whose folder holds nothing but mods, and so is
// known only by what points to it.
func modsFolderAbove(g *game.Game, path string) string {
	known := g.Installs()
	if named := os.Getenv(g.Variable); filepath.IsAbs(named) {
		known = append(known, store.Install{Folder: named})
	}
	usualName := g.Example[strings.LastIndexByte(g.Example, '\\')+1:]
	for child, dir := "", path; dir != filepath.Dir(dir); child, dir = dir, filepath.Dir(dir) {
		isKnown := slices.ContainsFunc(known, func(install store.Install) bool { return game.SameFolder(install.Folder, dir) })
		holdsMod := child != "" && strings.EqualFold(filepath.Base(dir), usualName) && g.Redirect(child) == dir
		if isKnown || holdsMod || g.Redirect(filepath.Dir(dir)) == dir {
			return dir
		}
	}
	return ""
}

// IsBookkeeping reports whether a path in a download is for some game's own updater, so
// that an installed mod is whole without it.
func IsBookkeeping(path string) bool {
	return slices.ContainsFunc(All(), func(g *game.Game) bool {
		return slices.ContainsFunc(g.Bookkeeping, func(name string) bool { return strings.EqualFold(name, path) })
	})
}
