package game

import (
	"runtime"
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

// KrakenAdvice says how to get archives compressed.
const KrakenAdvice = "release on Windows with the game installed, or name a Kraken library, such as WolvenKit's libkraken.so, with --kraken or R3BUILD_KRAKEN"
