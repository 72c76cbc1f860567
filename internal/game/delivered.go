package game

import (
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/internal/game/relpath"
)

// UnusedFiles are some files of a mod that the game will not use, for one reason.
type UnusedFiles struct {
	Paths []string
	Why   string
}

// FindUnused takes a mod's paths, which go in the game's folder after a prefix.
func (g *Game) FindUnused(prefix string, paths []string) (found []UnusedFiles) {
	if g.Unused == nil {
		return nil
	}
	for _, path := range paths {
		why := g.Unused(prefix + path)
		if why == "" {
			continue
		}
		at := slices.IndexFunc(found, func(u UnusedFiles) bool { return u.Why == why })
		if at < 0 {
			at = len(found)
			found = append(found, UnusedFiles{Why: why})
		}
		found[at].Paths = append(found[at].Paths, prefix+path)
	}
	return found
}

// NeededBy returns one of some paths in the game's folder that needs the framework, or "".
// A README is the last to be named.
func (f Framework) NeededBy(paths []string) string {
	needs := relpath.Compile(f.For...).Selects
	var paperwork string
	for _, file := range paths {
		switch {
		case !needs(file):
		case !isPaperwork(filepath.Base(file)):
			return file
		default:
			paperwork = file
		}
	}
	return paperwork
}

// HoldsModFolders reports whether each folder in a folder is loaded as a mod, whatever
// its name is.
func (g *Game) HoldsModFolders(folder string) bool {
	install := g.FolderAbove(folder)
	if len(g.Proof) == 0 && g.IsFolder(folder) {
		install = folder
	}
	return install != "" && slices.ContainsFunc(g.ModFolders, func(path string) bool {
		disk, _ := Find(install, filepath.ToSlash(filepath.Clean(path)))
		return SameFolder(disk, folder)
	})
}
