package game

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/r3build/r3build/internal/game/store"
)

// Find returns the path on disk of a slash-separated path below folder. Names are
// compared without case on every system, as the games compare them.
func Find(folder, path string) (disk string, found bool) {
	disk = folder
	for name := range strings.SplitSeq(path, "/") {
		disk = filepath.Join(disk, spelling(disk, name))
	}
	_, err := os.Stat(disk)
	return disk, err == nil
}

// spelling returns name as it is spelled in folder, or as given if it is not there.
func spelling(folder, name string) string {
	if _, err := os.Lstat(filepath.Join(folder, name)); err == nil {
		return name
	}
	for _, entry := range ReadDir(folder) {
		if strings.EqualFold(entry.Name(), name) {
			return entry.Name()
		}
	}
	return name
}

// ReadDir returns nothing for a folder that is absent or cannot be read.
func ReadDir(folder string) []os.DirEntry {
	entries, _ := os.ReadDir(folder)
	return entries
}

// Has reports whether a slash-separated path exists below folder, in any case.
func Has(folder, path string) bool {
	_, found := Find(folder, path)
	return found
}

// IsDir reports whether a path on disk is a folder.
func IsDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// SameFolder reports whether two paths lead to one folder that exists.
func SameFolder(a, b string) bool {
	x, errA := os.Stat(a)
	y, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(x, y)
}

// Installs returns the folders that a store knows and that hold the game. A folder
// that several links or stores lead to counts once.
func (g *Game) Installs() []store.Install {
	if g.Candidates == nil {
		return nil
	}
	var installs []store.Install
	for _, candidate := range g.Candidates() {
		repeats := func(earlier store.Install) bool { return SameFolder(earlier.Folder, candidate.Folder) }
		if g.IsFolder(candidate.Folder) && !slices.ContainsFunc(installs, repeats) {
			installs = append(installs, candidate)
		}
	}
	return installs
}

// IsFolder reports whether folder is the one that the game's variable should name.
func (g *Game) IsFolder(folder string) bool { return g.fault(folder) == "" }

// fault says why folder is not the game's, or returns "".
func (g *Game) fault(folder string) string {
	info, err := os.Stat(folder)
	switch {
	case os.IsPermission(err):
		return "it may not be read"
	case err != nil:
		return "it does not exist"
	case !info.IsDir():
		return "it is a file"
	case g.Redirect != nil && g.Redirect(folder) != "":
		return "mods are not loaded from there"
	}
	for _, path := range g.Proof {
		if !Has(folder, path) {
			return "it has no " + filepath.FromSlash(path)
		}
	}
	return ""
}

// A FolderError says that a path is not a game's folder.
type FolderError struct {
	Game  *Game
	Path  string
	Fault string
	// Likely is the folder that was probably meant, or empty.
	Likely string
}

func (e *FolderError) Error() string {
	return fmt.Sprintf("%s is not %s: %s", e.Path, e.Game.FolderTitle, e.Fault)
}

// CheckFolder returns the game's folder, given an absolute path that is the folder
// or one of the game's programs. Any other path is a [*FolderError].
func (g *Game) CheckFolder(path string) (string, error) {
	fault := g.fault(path)
	if fault == "" {
		return path, nil
	}
	if folder := g.FolderOfProgram(path); folder != "" {
		return folder, nil
	}
	return "", &FolderError{Game: g, Path: path, Fault: fault, Likely: g.likelyFolder(path)}
}

// FolderOfProgram returns the game's folder if path is a program that came with the
// game, and otherwise "".
func (g *Game) FolderOfProgram(path string) string {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() || !strings.EqualFold(filepath.Ext(path), ".exe") {
		return ""
	}
	if g.Redirect != nil {
		return g.Redirect(filepath.Dir(path))
	}
	return g.FolderAbove(path)
}

// FolderAbove returns the game's folder if path is in it, and otherwise "".
func (g *Game) FolderAbove(path string) string {
	for ; len(g.Proof) > 0 && path != filepath.Dir(path); path = filepath.Dir(path) {
		if g.IsFolder(path) {
			return path
		}
	}
	return ""
}

// likelyFolder looks above a wrong path, at names like its own, just below it, and
// at last in the stores.
func (g *Game) likelyFolder(path string) string {
	near := []string{g.FolderAbove(path), withoutTypos(path)}
	if g.Redirect != nil {
		near = append(near, g.Redirect(path))
	}
	if len(g.Proof) > 0 {
		for _, entry := range ReadDir(path) {
			near = append(near, filepath.Join(path, entry.Name()))
		}
	}
	for _, install := range g.Installs() {
		near = append(near, install.Folder)
	}
	if at := slices.IndexFunc(near, g.IsFolder); at >= 0 {
		return near[at]
	}
	return ""
}

// withoutTypos replaces each name that does not exist by the most like it that does.
func withoutTypos(path string) string {
	if IsDir(path) || path == filepath.Dir(path) {
		return path
	}
	parent := withoutTypos(filepath.Dir(path))
	typed := filepath.Base(path)
	best, least := typed, len(typed)/3+2
	for _, entry := range ReadDir(parent) {
		distance := levenshtein.ComputeDistance(strings.ToLower(typed), strings.ToLower(entry.Name()))
		if distance < least {
			best, least = entry.Name(), distance
		}
	}
	return filepath.Join(parent, best)
}
