package engine

import (
	"context"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/gather"
	"github.com/r3build/r3build/build/internal/lint"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/human"
)

// deploysFiles reports whether the deploy folder gets the target's files one by one.
func (t *Target) deploysFiles() bool { return t.DeployFiles || t.Format.Name == catalog.Dir }

// addsNothing reports whether a target with these inputs stays out of those that add it.
func (t *Target) addsNothing(in gather.Inputs) bool { return t.Optional && len(in.Files) == 0 }

// isInstalled reports whether the target is a single folder that is kept among the
// game's mods. Deploying it would write over it or, under another name, install it twice.
func (s *Session) isInstalled(t *Target) bool {
	source, prefix, ok := t.SoleFolder()
	g := game.Named(s.Config.Game)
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
	g := game.Named(s.Config.Game)
	if g == nil {
		return
	}
	if prefix, ok := PathInGame(g, t.Deploy); ok {
		for _, unused := range g.FindUnused(prefix, content.Paths(files)) {
			t.Task.Warn("the game will not use %s: %s", human.Some(unused.Paths, 3), unused.Why)
		}
	}
}

// warnBeforeUpload tells of what players should not get, in all that is published.
func (s *Session) warnBeforeUpload(ctx context.Context, published []*Target) error {
	for i := 0; i < len(published); i++ {
		t := published[i]
		for _, inner := range t.Inner {
			if !slices.Contains(published, inner) {
				published = append(slices.Clip(published), inner)
			}
		}
		in := t.artifact.Inputs
		isCompressed := in.Options.Settings[rdar.SettingKraken] != "" && in.Options.Compression != formats.None
		if t.Format.Name == rdar.Format().Name && len(in.Files) > 0 && !isCompressed {
			t.Task.Warn("%s is uncompressed, unlike published mods, and that the game loads it so is not confirmed; %s", in.Name.Path, krakenAdvice(in.Options))
		}
		if err := lint.Check(ctx, t.Task, t.Name, in.Files); err != nil {
			return err
		}
	}
	return nil
}

func krakenAdvice(opts formats.Options) string {
	if opts.Compression == formats.None {
		return `remove compression = "none" from the release profile`
	}
	return game.KrakenAdvice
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
