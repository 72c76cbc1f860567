package update

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/r3build/r3build/build/internal/archive/delta"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
)

// An openedDelta is an R3DT delta or a compact patch. One of its readers is set.
type openedDelta struct {
	// target is the release that it makes, and from the version that it starts at.
	target
	from  string
	r3dt  *r3dt.Reader
	patch *r3patch.Reader
}

var errNotDelta = errors.New("is not a delta; name the delta first, and then the old release")

// openDelta tells the two formats apart by their signatures.
func openDelta(file *open.File) (*openedDelta, error) {
	d, err := openPatch(file)
	if errors.Is(err, formats.ErrUnknown) {
		d, err = openR3DT(file)
	}
	if errors.Is(err, formats.ErrUnknown) {
		return nil, cmp.Or(file.CheckNotWebPage(), fmt.Errorf("%s %w", file.Name, errNotDelta))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	d.name = file.Name
	return d, nil
}

func openPatch(file *open.File) (*openedDelta, error) {
	r, err := r3patch.NewReader(file, file.Size)
	if err != nil {
		return nil, err
	}
	d := &openedDelta{from: r.Header.OldVersion, patch: r}
	d.pkg = formats.Package{ID: r.Header.ID, Version: r.Header.Version}
	d.fullSize = r.Header.Full
	return d, nil
}

func openR3DT(file *open.File) (*openedDelta, error) {
	r, err := r3dt.NewReader(file, file.Size)
	if err != nil {
		return nil, err
	}
	d := &openedDelta{from: r.Delta.OldVersion, r3dt: r}
	d.pkg = formats.Package{ID: r.Delta.ID, Version: r.Delta.Version}
	if r.Delta.Sizes != nil {
		d.fullSize = r.Delta.Sizes.Full
	}
	return d, nil
}

// applyDelta makes the release that a delta leads to.
func (u *updater) applyDelta(ctx context.Context, d *openedDelta, old *open.Release) (*unpack.Folder, error) {
	folder, err := unpack.New(u.scratch, u.dest.named)
	if err != nil {
		return nil, err
	}
	if d.patch != nil {
		err = delta.ApplyCompact(ctx, u.Task, d.patch, old, folder)
	} else {
		err = delta.Apply(ctx, u.Task, d.r3dt, old, folder)
	}
	if err != nil {
		folder.Discard()
		return nil, fmt.Errorf("%s: %w", d.name, err)
	}
	return folder, nil
}

// fromDelta applies a delta or a patch that the user named.
func (u *updater) fromDelta(ctx context.Context, file *open.File) (*checked, error) {
	d, err := openDelta(file)
	if err != nil {
		return nil, err
	}
	if u.Version != "" && d.pkg.Version != u.Version {
		return nil, fmt.Errorf("%s leads to version %s, not %s", file.Name, cmp.Or(d.pkg.Version, "(none)"), u.Version)
	}
	// A run that was killed after its last rename can be repeated.
	if u.Replace && u.old.Package.ID != "" && u.old.Package == d.pkg && d.pkg.Version != d.from {
		return u.attempt(ctx, d.target, u.keep(u.old.Files))
	}
	if err := u.findOldFiles(ctx, d); err != nil {
		return nil, err
	}
	release, err := u.attempt(ctx, d.target, func(ctx context.Context) (*candidate, error) {
		file.PrefetchAll()
		folder, err := u.applyDelta(ctx, d, u.old)
		made := &candidate{method: ByDelta, folder: folder}
		if d.patch != nil {
			made.patches = 1
		}
		return made, err
	})
	// A folder with no package.toml does not say which version it was.
	u.old.Package.Version = cmp.Or(d.from, u.old.Package.Version)
	return release, err
}

// findOldFiles reads the files that a delta may need. A patch also tells which files
// of the folder are the mod's.
func (u *updater) findOldFiles(ctx context.Context, d *openedDelta) error {
	if d.patch == nil {
		if u.dest.mayBeOneMod() && u.old.Size == 0 {
			return u.widenToAll(ctx)
		}
		return u.widenOld(ctx, delta.Targets(d.r3dt))
	}
	paths, _ := u.allPaths(false, 0)
	paths = d.patch.OldPaths(paths)
	if err := u.widenOld(ctx, paths); err != nil {
		return err
	}
	files, err := u.folder.Read(ctx, paths)
	if err != nil {
		return err
	}
	return u.own(ctx, installed.MembersOf(files))
}
