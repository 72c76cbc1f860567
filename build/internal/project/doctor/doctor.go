// Package doctor looks for the reasons why a mod does not show up in its game.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/manifest"
)

// The codes of the findings, which programs rely on.
const (
	gameCheck      = "game"
	krakenCheck    = "kraken"
	deployedCheck  = "deployed"
	layoutCheck    = "layout"
	frameworkCheck = "framework"
	overridesCheck = "overrides"
)

// An exam is one call of Examine.
type exam struct {
	ctx    context.Context
	config *manifest.Config
	jobs   int
	// game is nil if it is unknown, and folder is empty if the game was not found.
	game     *game.Game
	folder   string
	findings []diag.Diagnostic
}

// Examine checks a project against its game. What is as it should be is a note. It
// changes nothing in the game's folder.
func Examine(ctx context.Context, config *manifest.Config, opts engine.Options) ([]diag.Diagnostic, error) {
	e := &exam{ctx: ctx, config: config, jobs: opts.Reporter.Task("").Jobs}
	e.checkGame()
	err := engine.Rehearse(ctx, config, opts, func(all []*engine.Target, deployed []engine.Rehearsal) {
		e.checkCompressors(all)
		e.checkDeployed(deployed)
		if e.folder != "" {
			paths := e.pathsInGame(deployed)
			e.checkPlaces(paths)
			e.checkFrameworks(paths)
			e.checkOverrides(paths)
		}
	})
	return e.findings, err
}

func (e *exam) add(f diag.Diagnostic) { e.findings = append(e.findings, f) }

func (e *exam) pass(check, message string) {
	e.add(diag.Diagnostic{Code: check, Severity: diag.Note, Message: message})
}

// fail records an error after some opening words. Its own hint, if it has one, takes
// the place of fix.
func (e *exam) fail(check, opening string, err error, fix string) {
	message := err.Error()
	if mistake, ok := errors.AsType[*manifest.Error](err); ok {
		message = mistake.Message
		fix = cmp.Or(mistake.Hint, fix)
	}
	e.add(diag.Diagnostic{Code: check, Severity: diag.Error, Message: opening + message, Fix: fix})
}

func (e *exam) checkGame() {
	e.game = games.Named(e.config.Game)
	if e.game == nil {
		e.game = e.guessGame()
		fix := "put game = \"NAME\" on its first line, where NAME is one of: " + strings.Join(games.Names(), ", ")
		if e.game != nil {
			fix = fmt.Sprintf("put game = %q on its first line", e.game.Name)
		}
		e.add(diag.Diagnostic{
			Code: gameCheck, Severity: diag.Warning, Fix: fix,
			Message: manifest.FileName + " names no game, so a build neither finds nor checks the game's folder",
		})
	}
	switch {
	case e.game == nil:
		return
	case e.game.Variable == "":
		e.pass(gameCheck, e.game.Title+" has no folder to find")
		return
	}
	withGame := *e.config
	withGame.Game = e.game.Name
	folder, err := withGame.Expand(e.game.Reference())
	if err != nil {
		e.fail(gameCheck, "", err, "")
		return
	}
	e.folder = folder
	e.pass(gameCheck, e.game.FolderTitle+" is "+folder)
}

// guessGame goes by the formats that the project builds.
func (e *exam) guessGame() *game.Game {
	for _, g := range games.All() {
		if slices.ContainsFunc(e.config.Targets, func(t *manifest.Target) bool { return t.Format == g.ArchiveFormat }) {
			return g
		}
	}
	return nil
}

func (e *exam) checkCompressors(targets []*engine.Target) {
	var seen []string
	for _, t := range targets {
		setting, needsOne := catalog.Compressor(t.Format)
		if !needsOne {
			continue
		}
		compressor := games.Compressor(setting.Key)
		library, err := t.Setting(setting)
		if slices.Contains(seen, library) {
			continue
		}
		seen = append(seen, library)
		if err == nil {
			// Planning an empty archive loads the library, and does nothing else.
			_, err = t.Format.Plan(nil, formats.Options{Settings: map[string]string{setting.Key: library}})
		}
		switch {
		case err != nil:
			e.fail(krakenCheck, "", err, compressor.WhereSet)
		case library == "":
			e.add(diag.Diagnostic{Code: krakenCheck, Severity: diag.Warning, Message: "there is no " + compressor.Name + " library, so archives are not compressed", Fix: compressor.Advice})
		default:
			e.pass(krakenCheck, "archives are compressed with the "+compressor.Name+" library "+library+compressor.Caveat(library))
		}
	}
}
