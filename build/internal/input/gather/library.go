package gather

import (
	"cmp"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game/games"
)

// Setting returns the value of one of the format's keys: the target's own, or else
// the run's.
func (t *Gatherer) Setting(setting formats.Setting) (string, error) {
	value, own := t.Settings[setting.Key]
	switch {
	case setting.IsCompressor:
		return t.compressor(setting.Key)
	case !own:
		return t.run.Settings[setting.Key], nil
	case setting.IsPath:
		return t.run.Config.Expand(value)
	}
	return value, nil
}

// compressor returns the first library that is there: the target's own, the run's, or the
// game's. One configuration can then serve a desk with the game and a pipeline without.
func (t *Gatherer) compressor(key string) (string, error) {
	configured, isConfigured := t.Settings[key]
	if !isConfigured {
		return t.run.fallbackCompressor(key), nil
	}
	own, err := t.run.Config.Expand(configured)
	if err == nil && isLibraryHere(own) {
		return own, nil
	}
	g := games.Named(t.run.Config.Game)
	isGames := g != nil && strings.HasPrefix(configured, g.Reference())
	if fallback := t.run.fallbackCompressor(key); fallback != "" || isGames {
		return fallback, nil
	}
	return own, err // with nothing to fall back on, a mistyped path must be reported
}

func (r *Run) fallbackCompressor(key string) string {
	g := games.Named(r.Config.Game)
	if g == nil || !g.Compressor.Serves(key) {
		return r.Settings[key]
	}
	r.findCompressor.Do(func() {
		if folder, err := r.Config.Expand(g.Reference()); err == nil {
			r.gameCompressor = g.Compressor.In(folder)
		} else {
			r.gameCompressor = games.FindCompressor(key) // of several installs, any will do
		}
	})
	return cmp.Or(r.Settings[key], r.gameCompressor)
}

// isLibraryHere is false for the game's DLL on Linux, where Proton has installed it.
func isLibraryHere(path string) bool {
	return filestat.Exists(path) && (runtime.GOOS == "windows" || !strings.EqualFold(filepath.Ext(path), ".dll"))
}
