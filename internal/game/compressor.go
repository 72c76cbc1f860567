package game

import (
	"path"
	"path/filepath"
	"runtime"
	"strings"
)

// A Compressor is a library that comes with a game, and that r3build may not ship.
type Compressor struct {
	Name string
	// Setting is the format's key that takes the library's path.
	Setting string
	// Path is that of the game's own copy, which only Windows can load.
	Path string
	// Advice says how to get a library, and WhereSet how to correct a wrong one.
	Advice, WhereSet string
	// OthersCaveat is what to know about a library that is not the game's own.
	OthersCaveat string
}

// Serves reports whether the game's own copy can be the value of a setting on this system.
func (c Compressor) Serves(setting string) bool {
	return c.Setting == setting && runtime.GOOS == "windows"
}

// In returns the path of the library in an install, or "" if it is not there.
func (c Compressor) In(folder string) string {
	if library, found := Find(folder, c.Path); found {
		return library
	}
	return ""
}

// Caveat returns the words to put after the path of a library, which for the game's own are none.
func (c Compressor) Caveat(library string) string {
	if c.OthersCaveat == "" || strings.EqualFold(filepath.Base(library), path.Base(c.Path)) {
		return ""
	}
	return "; " + c.OthersCaveat
}
