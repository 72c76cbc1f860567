package games

import (
	"path"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/game/cyberpunk"
)

// FindKraken returns the compressor of any game that a store has installed, or "".
func FindKraken() string {
	for _, g := range All() {
		if !g.HasKraken() {
			continue
		}
		for _, install := range g.Installs() {
			if library := g.KrakenIn(install.Folder); library != "" {
				return library
			}
		}
	}
	return ""
}

// KrakenCaveat returns the words to put after the path of a library that is not the
// game's own, and otherwise "".
func KrakenCaveat(library string) string {
	if strings.EqualFold(filepath.Base(library), path.Base(cyberpunk.Game.Kraken)) {
		return ""
	}
	return "; WolvenKit warns that the game's own library is the safer one"
}
