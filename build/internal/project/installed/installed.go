// Package installed tells where in the game each of a project's files goes.
package installed

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/manifest"
)

// Game returns the project's game, or an error that says how to name one.
func Game(config *manifest.Config) (*game.Game, error) {
	if g := games.Named(config.Game); g != nil {
		return g, nil
	}
	return nil, &manifest.Error{
		File: config.Path, Message: "it does not say which game the mod is for",
		Hint: fmt.Sprintf(`put a line such as game = "%s" at its top; the games are %s`, games.Names()[0], strings.Join(games.Names(), ", ")),
	}
}

// Describe lists what deploying would put in the game. It runs no tool and writes nothing.
func Describe(ctx context.Context, config *manifest.Config, g *game.Game, opts engine.Options) (*game.Installed, error) {
	folder, err := config.Expand(g.Reference())
	if err != nil {
		return nil, err
	}
	opts.Deploy = false
	plans, err := engine.Preview(ctx, config, opts)
	if err != nil {
		return nil, err
	}
	mod := &game.Installed{Folder: folder}
	for _, plan := range plans {
		target, err := config.Target(plan.Target)
		if err != nil {
			return nil, err
		}
		if target.Format == g.ArchiveFormat {
			mod.Packed = appendFiles(mod.Packed, "", plan.Inputs.Files)
		}
		prefix, isInGame := output.PathInGame(g, target.Deploy)
		switch {
		case !isInGame:
		case target.DeployFiles || target.Format == catalog.Dir:
			mod.Files = appendFiles(mod.Files, prefix, plan.Inputs.Files)
		default:
			mod.Files = append(mod.Files, game.InstalledFile{Path: prefix + plan.Inputs.Name.Path})
		}
	}
	return mod, nil
}

func appendFiles(list []game.InstalledFile, prefix string, files []*content.File) []game.InstalledFile {
	for _, f := range files {
		file := game.InstalledFile{Path: prefix + f.Path}
		if source := f.Source(); filepath.IsAbs(source) {
			file.Source = source
		}
		list = append(list, file)
	}
	return list
}
