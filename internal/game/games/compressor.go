package games

import "github.com/r3build/r3build/internal/game"

// Compressor returns what is known of the library that a format's setting names.
func Compressor(setting string) game.Compressor {
	for _, g := range All() {
		if g.Compressor.Setting == setting {
			return g.Compressor
		}
	}
	return game.Compressor{Name: setting, Setting: setting, Advice: "name one with the key " + setting, WhereSet: "correct the key " + setting}
}

// FindCompressor returns a setting's library from any game that a store has installed, or "".
func FindCompressor(setting string) string {
	for _, g := range All() {
		if !g.Compressor.Serves(setting) {
			continue
		}
		for _, install := range g.Installs() {
			if library := g.Compressor.In(install.Folder); library != "" {
				return library
			}
		}
	}
	return ""
}
