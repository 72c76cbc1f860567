package build

import (
	"context"
	"slices"
	"time"

	checks "github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/project/gamelog"
	"github.com/r3build/r3build/build/internal/project/installed"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/manifest"
)

// GameLogs holds what the game's logs say about the mod in its last run.
type GameLogs struct {
	// Files are the logs that were read. There are none if the game has not run yet.
	Files []LogFile `json:"files"`
	// Diagnostics name the files that the author edits, and hold no control codes.
	Diagnostics []diag.Diagnostic `json:"diagnostics"`
}

// A LogFile is a log that one of the game's frameworks wrote.
type LogFile struct {
	Program  string    `json:"program"`
	Path     string    `json:"path"`
	Modified time.Time `json:"modified"`
}

// HasLogs reports whether r3build knows any logs of the project's game.
func (p *Project) HasLogs() bool { return hasLogs(p.config) }

func hasLogs(config *manifest.Config) bool {
	g := games.Named(config.Game)
	return g != nil && g.Logs != nil
}

// Logs reads the logs of the game's last run, and returns the entries about this mod.
// It builds nothing and writes nothing. [Project.Watch] reports new entries as [Logged] events.
func (p *Project) Logs(ctx context.Context, opts Options) (*GameLogs, error) {
	if _, err := installed.Game(p.config); err != nil {
		return nil, err
	}
	logs := &GameLogs{Files: []LogFile{}, Diagnostics: []diag.Diagnostic{}}
	if !p.HasLogs() {
		return logs, nil
	}
	mod, err := p.installed(ctx, opts)
	if err != nil {
		return nil, err
	}
	files, found, err := gamelog.LastRun(ctx, mod)
	if err != nil {
		return nil, err
	}
	logs.Files = append(logs.Files, convertAll(files, func(f gamelog.File) LogFile { return LogFile(f) })...)
	logs.Diagnostics = append(logs.Diagnostics, slices.DeleteFunc(found, checks.Switches(p.config))...)
	return logs, nil
}

// A logWatcher turns what the game logs during a watch into events.
type logWatcher struct{ gamelog.Watcher }

func newLogWatcher(r *reporter) *logWatcher {
	return &logWatcher{gamelog.Watcher{Changed: func(c gamelog.Change) {
		r.send(Event{Kind: Logged, Diagnostics: c.All, New: c.New, Gone: c.Gone})
	}}}
}

func (w *logWatcher) gathered(config *manifest.Config, inputs map[string]gather.Inputs) {
	w.SetMod(func() *game.Installed {
		if !hasLogs(config) {
			return nil
		}
		mod, _ := installed.Describe(config, inputs) // the watch itself says that the game is not found
		return mod
	}, checks.Switches(config))
}
