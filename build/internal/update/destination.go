package update

// The new folder is never inside or over the old release or the source, except
// that Replace moves the old folder aside. Places are compared with their links
// resolved and without regard to case, so that the answer is the same on every disk.

import (
	"context"
	"os"
	"path/filepath"
	"runtime"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/standalone"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
)

// A destination is where the new release goes.
type destination struct {
	// named is the absolute path that the user gave, and path is where that leads.
	named, path string
}

// findDestination checks the request before anything is written.
func findDestination(ctx context.Context, request Request, location string) (*destination, error) {
	if request.Replace == (request.Output != "") {
		return nil, work.Misuse("use -o NEW for a new folder, or --replace", "the new release needs exactly one place to go")
	}
	if !remote.IsURL(request.Old) {
		if err := unpack.Recover(realPath(request.Old)); err != nil {
			return nil, err
		}
	}
	if request.Replace {
		return replacedFolder(request.Old, location)
	}
	return newFolder(ctx, request.Output, request.Old, location)
}

func newDestination(path string) (*destination, error) {
	named, err := filestat.Abs(path)
	return &destination{named: named, path: realPath(path)}, err
}

func replacedFolder(old, location string) (*destination, error) {
	_, err := filestat.Stat(old)
	if remote.IsURL(old) || err == nil && !open.IsFolder(old) {
		return nil, work.Misuse("use -o NEW", "--replace needs a folder, and %s is none", remote.Show(old))
	}
	dest, err := newDestination(old)
	if err != nil {
		return nil, err
	}
	if err := dest.checkNotOver(location); err != nil {
		return nil, err
	}
	return dest, standalone.Folder{Path: dest.path}.Objection()
}

func newFolder(ctx context.Context, path, old, location string) (*destination, error) {
	dest, err := newDestination(path)
	if err != nil {
		return nil, err
	}
	oldPlaces := []string{old}
	if open.IsFolder(old) {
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

// checkNotOver refuses to replace a folder that holds part of the source.
func (d *destination) checkNotOver(location string) error {
	if !isPath(location) || !contains(d.path, realPath(location)) {
		return nil
	}
	return work.Misuse("move it out of that folder first, or use -o NEW", "%s is the source of the update, and is in %s, which --replace would move away", location, d.named)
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
