package output

import (
	"path"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
)

// IsInstalled reports whether a source is kept among the mods of a game, which is named.
// Deploying it to a folder would write over it or, under another name, install it twice.
func IsInstalled(gameName, source, folder string) bool {
	g := games.Named(gameName)
	if g == nil {
		return false
	}
	mods := filepath.Dir(folder)
	return game.SameFolder(source, folder) || g.HoldsModFolders(mods) && game.SameFolder(filepath.Dir(source), mods)
}

// PathInGame returns a target's deploy folder as a path in the game's folder, with a
// final slash unless it is empty. It needs no game to be installed.
func PathInGame(g *game.Game, deploy string) (prefix string, ok bool) {
	rest, ok := strings.CutPrefix(strings.ReplaceAll(deploy, `\`, "/"), g.Reference())
	rest = strings.Trim(path.Clean("/"+rest), "/")
	if rest != "" {
		rest += "/"
	}
	return rest, ok
}

// WarnOfUnused tells of the files that a deploy key puts where the game does not look for them.
func WarnOfUnused(task work.Task, gameName, deploy string, files []*content.File) {
	g := games.Named(gameName)
	if g == nil {
		return
	}
	if prefix, ok := PathInGame(g, deploy); ok {
		for _, unused := range g.FindUnused(prefix, content.Paths(files)) {
			task.Warn("unused-by-game", "the game will not use %s: %s", human.Some(unused.Paths, 3), unused.Why)
		}
	}
}
