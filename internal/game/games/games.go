// Package games lists the games that r3build knows.
package games

import (
	"slices"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/cyberpunk"
	"github.com/r3build/r3build/internal/game/reloaded2"
	"github.com/r3build/r3build/internal/game/reloaded3"
	"github.com/r3build/r3build/internal/game/renegade"
)

// All returns the games that r3build knows.
func All() []*game.Game {
	return []*game.Game{
		cyberpunk.Game,
		renegade.Game,
		reloaded2.Game,
		reloaded3.Game,
	}
}

// Names returns the name of each game.
func Names() []string {
	var names []string
	for _, g := range All() {
		names = append(names, g.Name)
	}
	return names
}

// Named returns the game of that name, or nil.
func Named(name string) *game.Game {
	games := All()
	if at := slices.IndexFunc(games, func(g *game.Game) bool { return g.Name == name }); at >= 0 {
		return games[at]
	}
	return nil
}
