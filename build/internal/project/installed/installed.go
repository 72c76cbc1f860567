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
	"github.com/r3build/r3build/build/internal/input/gather"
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

// Preview lists what deploying would put in the game. It runs no tool and writes nothing.
func Preview(ctx context.Context, config *manifest.Config, opts engine.Options) (*game.Installed, error) {
	opts.Deploy = false
	plans, err := engine.Preview(ctx, config, opts)
	if err != nil {
		return nil, err
	}
	inputs := make(map[string]gather.Inputs)
	for _, plan := range plans {
		inputs[plan.Target] = plan.Inputs
	}
	return Describe(config, inputs)
}

// Describe lists what targets with these inputs put in the game.
func Describe(config *manifest.Config, inputs map[string]gather.Inputs) (*game.Installed, error) {
	g, err := Game(config)
	if err != nil {
		return nil, err
	}
	folder, err := config.Expand(g.Reference())
	if err != nil {
		return nil, err
	}
	mod := &game.Installed{Game: g, Folder: folder, Project: config.Dir()}
	for _, target := range config.Targets {
		in, isKnown := inputs[target.Name]
		if !isKnown {
			continue
		}
		if in.Format.Name == g.ArchiveFormat {
			mod.Packed = appendFiles(mod.Packed, "", in.Files)
		}
		prefix, isInGame := pathInGame(config, mod, target.Deploy)
		switch {
		case !isInGame:
		case target.DeployFiles || catalog.IsLoose(in.Format):
			mod.Files = appendFiles(mod.Files, prefix, in.Files)
		default:
			mod.Files = append(mod.Files, game.InstalledFile{Path: prefix + in.Name.Path})
		}
	}
	return mod, nil
}

// pathInGame also knows a deploy folder that spells out the game's, without the variable.
func pathInGame(config *manifest.Config, mod *game.Installed, deploy string) (prefix string, ok bool) {
	if prefix, ok := output.PathInGame(mod.Game, deploy); ok || deploy == "" {
		return prefix, ok
	}
	folder, err := config.Expand(deploy)
	if err != nil {
		return "", false
	}
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(config.Dir(), folder)
	}
	below, err := filepath.Rel(mod.Folder, folder)
	if err != nil || !filepath.IsLocal(below) {
		return "", false
	}
	return output.PathInGame(mod.Game, mod.Game.Reference()+"/"+below)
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
