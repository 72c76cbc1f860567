package gather

import (
	"cmp"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game/games"
)

// Setting returns the value of one of the format's keys: the target's own, or else
// the run's.
func (t *Target) Setting(setting formats.Setting) (string, error) {
	value, own := t.Settings[setting.Key]
	switch {
	case setting.Key == rdar.SettingKraken:
		return t.kraken()
	case !own:
		return t.project.Settings[setting.Key], nil
	case setting.IsPath:
		return t.project.Config.Expand(value)
	}
	return value, nil
}

// kraken returns the first library that is there: the target's own, the run's, or the
// game's. One configuration can then serve a desk with the game and a pipeline without.
func (t *Target) kraken() (string, error) {
	key, hasKey := t.Settings[rdar.SettingKraken]
	if !hasKey {
		return t.project.fallbackKraken(), nil
	}
	own, err := t.project.Config.Expand(key)
	if err == nil && isLibraryHere(own) {
		return own, nil
	}
	g := games.Named(t.project.Config.Game)
	isGames := g != nil && strings.HasPrefix(key, g.Reference())
	if fallback := t.project.fallbackKraken(); fallback != "" || isGames {
		return fallback, nil
	}
	return own, err // with nothing to fall back on, a mistyped path must be reported
}

func (p *Project) fallbackKraken() string {
	p.findKraken.Do(func() {
		g := games.Named(p.Config.Game)
		if g == nil || !g.HasKraken() {
			return
		}
		if folder, err := p.Config.Expand(g.Reference()); err == nil {
			p.gameKraken = g.KrakenIn(folder)
		} else {
			p.gameKraken = games.FindKraken() // of several installs, any will do
		}
	})
	return cmp.Or(p.Settings[rdar.SettingKraken], p.gameKraken)
}

// isLibraryHere is false for the game's DLL on Linux, where Proton has installed it.
func isLibraryHere(path string) bool {
	return filestat.Exists(path) && (runtime.GOOS == "windows" || !strings.EqualFold(filepath.Ext(path), ".dll"))
}
