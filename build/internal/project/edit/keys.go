package edit

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/tomltext"
	"github.com/r3build/r3build/manifest"
)

// Version gives the [package] table a version, if that is where the project keeps its own.
func Version(config *manifest.Config, version string) (*Diff, error) {
	if config.Package.Version == "" || config.VersionFrom != "" {
		return nil, nil
	}
	return Save(config, func(e *tomltext.Editor) error { return e.Set(tomltext.Table{"package"}, "version", version) })
}

// placeKeys holds the key that says where on each host the mod is.
var placeKeys = map[string]string{"github": "repository", "nexus": "mod"}

// Host has releases go to a place on a host.
func Host(config *manifest.Config, host, place string) (*Diff, error) {
	key, known := placeKeys[host]
	if !known {
		return nil, work.Misuse("", "there is no host %q", host)
	}
	return Save(config, func(e *tomltext.Editor) error {
		return e.Set(tomltext.Table{"publish", host}, key, strings.TrimSpace(place))
	})
}

// GameFolder keeps the game's folder in r3build.local.toml. It also takes a folder just
// above or anywhere in the right one, which is what people often choose.
func GameFolder(config *manifest.Config, path string) (*Diff, error) {
	folder, err := CheckGameFolder(config.Game, path)
	if err != nil {
		return nil, err
	}
	local := filepath.Join(config.Dir(), manifest.LocalFileName)
	e, err := tomltext.Open(local)
	if err != nil {
		return nil, err
	}
	before, name := e.Text, games.Named(config.Game).Variable
	if err := e.Set(tomltext.Table{"vars"}, name, filepath.ToSlash(folder)); err != nil {
		return nil, fmt.Errorf("%s: %w", local, err)
	}
	return commit(&e.Draft, local, before)
}

// CheckGameFolder returns the game's folder that someone means by an absolute path.
func CheckGameFolder(name, path string) (string, error) {
	g := games.Named(name)
	if g == nil || g.Variable == "" {
		return "", work.Misuse("", "this mod's game has no folder that r3build knows of")
	}
	folder, err := g.CheckFolder(path)
	wrong, isWrong := errors.AsType[*game.FolderError](err)
	switch {
	case !isWrong:
		return folder, err
	case wrong.Likely != "" && (names.Within(path, wrong.Likely) || names.Within(wrong.Likely, path)):
		return wrong.Likely, nil
	}
	return "", work.Misuse("choose a folder such as "+cmp.Or(wrong.Likely, g.Example), "%v", wrong)
}
