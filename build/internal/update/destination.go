package update

// The new folder is never inside or over the old release or the source, except
// that Replace changes the old folder. Places are compared with their links
// resolved and without regard to case, so that the answer is the same on every disk.

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/standalone"
	"github.com/r3build/r3build/build/internal/update/inplace"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
)

// oldVersions is the folder in a game that keeps what updates have replaced.
const oldVersions = "r3build-old-versions"

// A destination is where the new release goes.
type destination struct {
	// named is the absolute path that the user gave, and path is where that leads.
	named, path string
	// game is set if the old release is in one, whose mods go below gameFolder.
	game       *game.Game
	gameFolder string
	// isModFolder is set if that game loads the old folder as one mod.
	isModFolder bool
	// home is a folder nearby from which nothing is loaded, for temporary and old files.
	home string
}

// findGame looks around the folder, by its name and by where that leads.
func (d *destination) findGame() {
	for _, path := range []string{d.named, d.path} {
		d.game, d.gameFolder = games.Around(path)
		if d.game == nil {
			continue
		}
		d.isModFolder = path != d.gameFolder && d.game.HoldsModFolders(filepath.Dir(path))
		d.home = realPath(d.gameFolder)
		if d.game.HoldsModFolders(d.gameFolder) {
			d.home = filepath.Dir(d.home)
		}
		return
	}
}

// mayBeOneMod reports whether the old folder can be one mod's alone.
func (d *destination) mayBeOneMod() bool { return d.game == nil || d.isModFolder }

func (d *destination) place(task work.Task) inplace.Place {
	return inplace.Place{Task: task, Folder: d.path, Home: d.home}
}

// keptFolder returns a free path for the old version, where no game loads it.
func (d *destination) keptFolder(name string) (string, error) {
	if d.game == nil && d.home != d.path {
		return unpack.FreeKeptName(d.path)
	}
	kept := filepath.Join(d.home, oldVersions, name)
	for n := 2; filestat.Exists(kept); n++ {
		kept = filepath.Join(d.home, oldVersions, fmt.Sprintf("%s (%d)", name, n))
	}
	return kept, nil
}

// findDestination checks the request, and undoes an earlier update that was interrupted.
func findDestination(ctx context.Context, request Request, location string) (*destination, error) {
	if request.Replace == (request.Output != "") {
		return nil, work.Misuse("use -o NEW for a new folder, or --replace", "the new release needs exactly one place to go")
	}
	old, err := findOld(ctx, request)
	if err != nil {
		return nil, err
	}
	if request.Replace {
		return old, checkReplaceable(request.Old, old)
	}
	dest, err := newFolder(ctx, request.Output, request.Old, location, old.mayBeOneMod())
	if err != nil {
		return nil, err
	}
	dest.game, dest.gameFolder, dest.isModFolder = old.game, old.gameFolder, old.isModFolder
	return dest, nil
}

// findOld returns the old release as a place to change.
func findOld(ctx context.Context, request Request) (*destination, error) {
	if remote.IsURL(request.Old) {
		return &destination{}, nil
	}
	old, err := newDestination(request.Old)
	if err != nil {
		return nil, err
	}
	old.findGame()
	place := old.place(request.Task)
	if request.DryRun {
		if place.IsInterrupted() {
			return nil, fmt.Errorf("an earlier update of %s was interrupted, and must be undone first; run the command without --dry-run", request.Old)
		}
		return old, nil
	}
	if err := unpack.Recover(old.path); err != nil {
		return nil, err
	}
	undone, err := place.Recover(ctx)
	if undone {
		request.Note("update-undone", "an earlier update of %s was interrupted, so the old version was put back first", request.Old)
	}
	return old, err
}

func newDestination(path string) (*destination, error) {
	named, err := filestat.Abs(path)
	resolved := realPath(path)
	return &destination{named: named, path: resolved, home: filepath.Dir(resolved)}, err
}

func checkReplaceable(name string, old *destination) error {
	if _, err := filestat.Stat(name); remote.IsURL(name) || err == nil && !open.IsFolder(name) {
		return work.Misuse("use -o NEW", "--replace needs a folder, and %s is none", remote.Show(name))
	}
	return standalone.Folder{Path: old.path}.Objection()
}

// newFolder looks for links out of the old folder only if that is a mod's, and so is small.
func newFolder(ctx context.Context, path, old, location string, mayBeOneMod bool) (*destination, error) {
	dest, err := newDestination(path)
	if err != nil {
		return nil, err
	}
	oldPlaces := []string{old}
	if mayBeOneMod && open.IsFolder(old) {
		listing, err := open.ListInstalled(ctx, old)
		if err != nil {
			return nil, err
		}
		oldPlaces = append(oldPlaces, listing.Linked...)
	}
	for _, place := range oldPlaces {
		if dest.isInside(place) {
			return nil, work.Misuse("name a folder outside it, or use --replace", "%s is in the old release, which is never changed", path)
		}
	}
	if filepath.Base(location) == index.FileName && !remote.IsURL(location) {
		location = filepath.Dir(location)
	}
	if dest.isInside(location) {
		return nil, work.Misuse("name a folder outside it", "%s is in the source of the update, %s, which is never changed", path, location)
	}
	if _, err := os.Stat(path); err != nil {
		// A dead link is not followed: it may lead to a disk that is not there.
		if err := unpack.CheckFree(dest.named); err != nil {
			return nil, err
		}
	}
	return dest, unpack.CheckFree(dest.path)
}

func isPath(location string) bool {
	return location != "" && !remote.IsURL(location) && !github.IsSource(location)
}

// isInside reports whether the destination is a location or lies below it.
func (d *destination) isInside(location string) bool {
	return isPath(location) && contains(realPath(location), d.path)
}

// checkSourcesStay refuses to move away a folder that holds part of the source.
func (u *updater) checkSourcesStay() error {
	for _, location := range u.sources {
		if isPath(location) && contains(u.dest.path, realPath(location)) {
			return work.Misuse("move it out of that folder first, or use -o NEW", "%s is the source of the update, and is in %s, which --replace would move away", location, u.dest.named)
		}
	}
	return nil
}

// contains reports whether the real path child is parent or lies below it.
func contains(parent, child string) bool {
	if names.Within(names.Fold(child), names.Fold(parent)) {
		return true
	}
	// A mount or a network drive gives a folder a second name without any link.
	parentInfo, err := os.Stat(parent)
	if err != nil {
		return false
	}
	for dir := child; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, parentInfo) {
			return true
		}
	}
	return false
}

// realPath returns the absolute path that has no links in it. It follows a dead
// link too, since a replacement that was killed leaves the player's link dead.
func realPath(path string) string {
	const maxLinks = 40
	path = filestat.Resolve(absolute(path))
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		path = filestat.Resolve(target)
	}
	return path
}

// absolute is filepath.Abs, except that on Unix it keeps each "..", which after a
// link leads somewhere else than its spelling suggests.
func absolute(path string) string {
	if runtime.GOOS == "windows" {
		if full, err := filepath.Abs(path); err == nil {
			return full
		}
		return path
	}
	for len(path) > 1 && os.IsPathSeparator(path[len(path)-1]) {
		path = path[:len(path)-1]
	}
	here, err := os.Getwd()
	if err != nil || filepath.IsAbs(path) {
		return path
	}
	return filestat.Resolve(here) + string(filepath.Separator) + path
}
