package engine

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
)

// deploysFiles reports whether the deploy folder gets the target's files one by one.
func (t *Target) deploysFiles() bool { return t.DeployFiles || t.Format.Name == catalog.Dir }

// addsNothing reports whether a target with these inputs stays out of those that add it.
func (t *Target) addsNothing(in gather.Inputs) bool { return t.Optional && len(in.Files) == 0 }

// isInstalled reports whether the target is a single folder that is kept among the
// game's mods. Deploying it would write over it or, under another name, install it twice.
func (s *Session) isInstalled(t *Target) bool {
	source, prefix, ok := t.SoleFolder()
	g := games.Named(s.Config.Game)
	if !ok || !t.DeployFiles || g == nil {
		return false
	}
	deployed := filepath.Join(t.deployFolder, filepath.FromSlash(prefix))
	return game.SameFolder(source, deployed) || g.HoldsModFolders(filepath.Dir(deployed)) && game.SameFolder(filepath.Dir(source), filepath.Dir(deployed))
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

// warnOfUnused tells of the files that go where the game does not look for them.
func (s *Session) warnOfUnused(t *Target, files []*content.File) {
	g := games.Named(s.Config.Game)
	if g == nil {
		return
	}
	if prefix, ok := PathInGame(g, t.Deploy); ok {
		for _, unused := range g.FindUnused(prefix, content.Paths(files)) {
			t.Task.Warn("unused-by-game", "the game will not use %s: %s", human.Some(unused.Paths, 3), unused.Why)
		}
	}
}

// Views returns what every target packs or watches, also those that are not built.
func (s *Session) Views() (views []scan.View) {
	for _, t := range s.all {
		views = slices.Concat(views, t.Views(), t.Watched())
	}
	return views
}

// OtherPlaces returns the deploy folders, and what hooks and converters are said to read.
func (s *Session) OtherPlaces() (paths []string) {
	for _, t := range s.all {
		paths = append(append(paths, t.deployFolder), t.Watch...)
		for _, rule := range t.Convert {
			paths = append(paths, rule.Inputs...)
		}
	}
	return paths
}
