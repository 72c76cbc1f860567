package conflict

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
)

// A Scope is the archives to compare.
type Scope struct {
	Game   *game.Game
	Folder string
	game.LoadOrder
}

// gamesWithArchives returns the games whose load order is known.
func gamesWithArchives() []*game.Game {
	return slices.DeleteFunc(games.All(), func(g *game.Game) bool { return g.LoadOrder == nil })
}

// InFolder works out what a folder is: a game's, one of archives, or one that is laid
// out like a game's. The path of a game's program stands for its folder.
func InFolder(folder string) (*Scope, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(folder); err != nil {
		return nil, err
	}
	var best *Scope
	for _, g := range gamesWithArchives() {
		if install, err := g.CheckFolder(folder); err == nil {
			return &Scope{Game: g, Folder: install, LoadOrder: g.LoadOrder(install)}, nil
		}
		scope := &Scope{Game: g, Folder: folder, LoadOrder: orderIn(g, folder)}
		if best == nil || scope.countArchives() > best.countArchives() {
			best = scope
		}
	}
	if best.countArchives() == 0 && best.Game.FolderAbove(folder) == "" {
		return nil, fmt.Errorf("%s is not a game's folder, and holds no .archive or .mix files; name the game's folder, or a folder of archives", folder)
	}
	return best, nil
}

func orderIn(g *game.Game, folder string) game.LoadOrder {
	// A folder such as Renegade's Data holds all that its game loads, loose files too.
	if install := g.FolderAbove(folder); install != "" {
		whole := g.LoadOrder(install)
		isOutside := func(p game.Provider) bool { return !names.Within(names.Fold(p.Path), names.Fold(folder)) }
		if !slices.ContainsFunc(whole.Providers, isOutside) {
			return whole
		}
	}
	if order := g.ArchiveOrder(folder); len(order.Providers) > 0 {
		return order
	}
	return g.LoadOrder(folder)
}

func (s *Scope) countArchives() (count int) {
	for _, provider := range s.Providers {
		if !provider.IsLoose {
			count++
		}
	}
	return count
}

// Anywhere is for when no folder is named: it takes the current one if that has
// archives, and else the one game that is installed.
func Anywhere() (*Scope, error) {
	if scope, err := InFolder("."); err == nil {
		return scope, nil
	}
	var folders []string
	for _, g := range gamesWithArchives() {
		for _, install := range g.Installs() {
			folders = append(folders, install.Folder)
		}
	}
	switch len(folders) {
	case 0:
		return nil, work.Misuse(`name its folder: r3build conflicts "C:\Games\Cyberpunk 2077"`, "no game with archives was found on this computer")
	case 1:
		return InFolder(folders[0])
	}
	hint := "name one:"
	for _, folder := range folders {
		hint += "\n    r3build conflicts \"" + folder + `"`
	}
	return nil, work.Misuse(hint, "there are %d installed games to choose from", len(folders))
}
