package game

import (
	"path"
	"path/filepath"
	"runtime"
	"strings"
)

// HasKraken reports whether the game comes with a compressor that this system can load.
func (g *Game) HasKraken() bool { return g.Kraken != "" && runtime.GOOS == "windows" }

// KrakenIn returns the path of the compressor in an install, or "" if none can be used.
func (g *Game) KrakenIn(folder string) string {
	if library, found := Find(folder, g.Kraken); found && g.HasKraken() {
		return library
	}
	return ""
}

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

// KrakenAdvice says how to get archives compressed.
const KrakenAdvice = "release on Windows with the game installed, or name a Kraken library, such as WolvenKit's libkraken.so, with --kraken or R3BUILD_KRAKEN"

// KrakenCaveat returns the words to put after the path of a library that is not the
// game's own, and otherwise "".
func KrakenCaveat(library string) string {
	if strings.EqualFold(filepath.Base(library), path.Base(cyberpunk.Kraken)) {
		return ""
	}
	return "; WolvenKit warns that the game's own library is the safer one"
}
