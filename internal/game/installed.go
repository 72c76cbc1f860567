package game

import (
	"github.com/r3build/r3build/internal/game/relpath"
)

// Installed is a mod as it lies in its game.
type Installed struct {
	// Folder is the one that the game's variable names.
	Folder string
	// Files have their paths in that folder.
	Files []InstalledFile
	// Packed are the files in the mod's archives, with their paths there.
	Packed []InstalledFile
}

// An InstalledFile ties a path that the game knows to the file that the author edits.
type InstalledFile struct {
	// Path has slashes.
	Path string
	// Source is a path on disk, or empty for a file that r3build made.
	Source string
}

// Matching returns the files that patterns, as in a .gitignore, select.
func (m *Installed) Matching(patterns ...string) (files []InstalledFile) {
	list := relpath.Compile(patterns...)
	for _, f := range m.Files {
		if list.Selects(f.Path) {
			files = append(files, f)
		}
	}
	return files
}
