// Package update makes a package's new release from an old one and a server,
// fetching as little as it can: deltas, else the blocks that are lacking, else
// the whole package.
package update

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/version"
)

// The ways in which an update can end.
const (
	Current  = "current"
	ByDelta  = "delta"
	ByRanges = "ranges"
	Whole    = "full"
)

// An Updater makes new releases in temporary folders.
type Updater struct {
	source.Loader
	// Dir holds those folders, and Dest is what the last is to become.
	Dir, Dest string
	Old       *source.Release

	// These choose from an index. By default it is Old's package, at its highest version.
	ID, Version string
	Stable      bool
}

// An Outcome is a finished update.
type Outcome struct {
	Method  string
	Package formats.Package
	// Folder is nil if the old release is current.
	Folder *unpack.Folder
	// Full is the size of the whole package, if that is known.
	Full int64
}

// Run updates from the index, package or delta at location.
func (u *Updater) Run(ctx context.Context, location string) (*Outcome, error) {
	location = index.Locate(location)
	file, err := source.Open(ctx, u.Client, location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	site, err := index.Read(u.Client, location, file)
	switch {
	case err == nil:
		return u.fromSite(ctx, site)
	case !errors.Is(err, index.ErrNotIndex):
		return nil, err
	}
	if d, err := r3dt.NewReader(file, file.Size); err == nil {
		folder, err := u.Apply(ctx, d, file.Name, u.Old)
		return &Outcome{Method: ByDelta, Package: formats.Package{ID: d.Delta.ID, Version: d.Delta.Version}, Folder: folder}, err
	}
	return u.fromPackage(ctx, file, nil)
}

func (u *Updater) choose(site *index.Site) (id string, _ *index.Release, _ error) {
	var ids, versions []string
	for _, r := range site.Releases {
		for _, f := range r.Files {
			if f.ID != "" && !slices.Contains(ids, f.ID) {
				ids = append(ids, f.ID)
			}
		}
	}
	switch id = cmp.Or(u.ID, u.Old.Package.ID); {
	case len(ids) == 0:
		return "", nil, fmt.Errorf("%s lists no Reloaded3 package", site.Name)
	case id == "" && len(ids) > 1:
		return "", nil, fmt.Errorf("%s has no package.toml, and %s lists %s; choose one with --id", u.Old.Name, site.Name, human.Some(ids, 5))
	case id == "":
		id = ids[0]
	case !slices.Contains(ids, id):
		return "", nil, fmt.Errorf("%s is for another package: it lists %s, and not %s", site.Name, human.Some(ids, 5), id)
	}
	for _, r := range slices.Backward(site.Releases) {
		if len(r.Packages(id)) == 0 {
			continue
		}
		if r.Version == u.Version || u.Version == "" && (!u.Stable || !version.IsPrerelease(r.Version)) {
			return id, r, nil
		}
		versions = append(versions, r.Version)
	}
	return "", nil, fmt.Errorf("%s has no version %s of %s; it has %s", site.Name, cmp.Or(u.Version, "but pre-releases"), id, human.Some(versions, 5))
}

func (u *Updater) fromSite(ctx context.Context, site *index.Site) (*Outcome, error) {
	id, r, err := u.choose(site)
	if err != nil {
		return nil, err
	}
	packages, has := r.Packages(id), u.Old.Package
	outcome := &Outcome{Method: Current, Package: formats.Package{ID: id, Version: r.Version}, Full: packages[0].Size}
	if index.Hash(content.Fingerprint(u.Old.Files)) == packages[0].Contents {
		return outcome, nil
	}
	if u.Version == "" && has.ID == id && version.Compare(has.Version, r.Version) > 0 {
		u.Note("%s is version %s, which is newer than any on the server", u.Old.Name, has.Version)
		outcome.Package = has
		return outcome, nil
	}
	if outcome.Folder, err = u.byDeltas(ctx, site, r.Version, &packages[0]); outcome.Folder != nil {
		outcome.Method = ByDelta
		return outcome, nil
	} else if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		u.Warn("the delta cannot be used, so the package is fetched instead: %v", err)
	}
	var first error
	for i := range packages {
		file, err := site.Open(ctx, &packages[i].Download)
		if err == nil {
			defer file.Close()
			return u.fromPackage(ctx, file, &packages[i])
		}
		first = cmp.Or(first, err)
	}
	return nil, first
}

// fromPackage takes from a package the files that the old release lacks.
func (u *Updater) fromPackage(ctx context.Context, file *source.File, listed *index.File) (*Outcome, error) {
	latest, err := u.LoadFile(ctx, file)
	if errors.Is(err, formats.ErrUnknown) && listed == nil {
		return nil, fmt.Errorf("%w; give the whole address of a %s or of a package", err, index.FileName)
	} else if err != nil {
		return nil, err
	}
	pkg := latest.Package
	switch id := cmp.Or(u.ID, u.Old.Package.ID); {
	case listed != nil && (pkg.ID != listed.ID || listed.Contents != 0 && index.Hash(content.Fingerprint(latest.Files)) != listed.Contents):
		return nil, fmt.Errorf("%s is not the package that the index describes: it is damaged or was replaced; try again later", file.Name)
	case id != "" && pkg.ID != "" && pkg.ID != id:
		return nil, fmt.Errorf("%s is another package, %s, and %s is %s", file.Name, pkg.ID, u.Old.Name, id)
	case u.Version != "" && pkg.Version != u.Version:
		return nil, fmt.Errorf("%s is version %s, not %s", file.Name, pkg.Version, u.Version)
	}
	outcome := &Outcome{Method: ByRanges, Package: pkg, Full: file.Size}
	if isCurrent(u.Old, latest) {
		outcome.Method = Current
		return outcome, nil
	}
	if file.Remote != nil && !file.Remote.Ranges() {
		outcome.Method = Whole
		if listed != nil {
			if err := listed.Check(file, io.Discard); err != nil {
				return nil, err
			}
		}
	}
	outcome.Folder, err = u.assemble(ctx, latest, u.Old.ByHash())
	if errors.Is(err, formats.ErrDamaged) && u.Old.Size > 0 {
		// An old package's table says what it should hold, not what it does.
		if outcome.Folder, err = u.assemble(ctx, latest, nil); err == nil {
			u.Warn("%s is damaged, so every file was fetched", u.Old.Name)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return outcome, nil
}

// assemble writes a release, taking what it can from the files at hand.
func (u *Updater) assemble(ctx context.Context, latest *source.Release, atHand map[uint64]*content.File) (*unpack.Folder, error) {
	files := slices.Clone(latest.Files)
	for i, f := range files {
		if kept := atHand[f.Hash]; kept != nil && kept.Same(f) {
			files[i] = kept.At(f.Path)
		}
	}
	folder, err := unpack.New(u.Dir, u.Dest)
	if err != nil {
		return nil, err
	}
	if err := folder.Fill(ctx, u.Task, "updating", files); err != nil {
		folder.Discard()
		return nil, err
	}
	return folder, nil
}

// isCurrent lets a release of the same version have files of the player's own.
func isCurrent(old, latest *source.Release) bool {
	for _, f := range latest.Files {
		if at, found := content.Find(old.Files, f.Path); !found || !old.Files[at].Same(f) {
			return false
		}
	}
	return len(old.Files) == len(latest.Files) || latest.Package.ID != ""
}
