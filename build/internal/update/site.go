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
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/version"
)

// fromSite updates from an index, by the cheapest way that works.
func (u *updater) fromSite(ctx context.Context, site *index.Site) (*checked, error) {
	if err := u.checkListedFiles(site); err != nil {
		return nil, err
	}
	id, chosen, err := u.chooseRelease(site)
	if err != nil {
		return nil, err
	}
	packages := chosen.Packages(id)
	listed := &packages[0]
	want := target{name: site.Name, pkg: formats.Package{ID: id, Version: chosen.Version}, fullSize: listed.Size}

	installed := u.old.Package
	if u.Version == "" && installed.ID == id && version.Compare(installed.Version, chosen.Version) > 0 {
		u.Note("%s is version %s, which is newer than any on the server", u.old.Name, installed.Version)
		return u.attempt(ctx, target{name: u.old.Name, pkg: installed, fullSize: listed.Size}, u.keep(u.old.Files))
	}
	if index.Hash(content.Fingerprint(u.old.Files)) == listed.Contents {
		release, err := u.attempt(ctx, want, u.keep(u.old.Files))
		if !errors.Is(err, formats.ErrDamaged) {
			return release, err
		}
	}
	release, err := u.attempt(ctx, want, u.byDeltas(site, chosen.Version, listed))
	switch {
	case release != nil:
		return release, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		u.Warn("the delta cannot be used, so the package is fetched instead: %v", err)
	}
	return u.fromListedPackage(ctx, want, site, packages)
}

// checkListedFiles refuses to replace a folder that is itself part of a release.
func (u *updater) checkListedFiles(site *index.Site) error {
	if !u.Replace || !site.IsLocal() {
		return nil
	}
	for _, r := range site.Releases {
		for _, d := range r.Downloads() {
			if err := u.dest.checkNotOver(site.Locations(d)[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (u *updater) chooseRelease(site *index.Site) (id string, chosen *index.Release, err error) {
	id, err = u.chooseID(site.Name, site.IDs())
	if err != nil {
		return "", nil, err
	}
	var versions []string
	for _, r := range slices.Backward(site.Releases) {
		if len(r.Packages(id)) == 0 {
			continue
		}
		if u.acceptsVersion(r.Version) {
			return id, r, nil
		}
		versions = append(versions, r.Version)
	}
	return "", nil, u.noSuchVersion(site.Name, id, versions)
}

// fromListedPackage uses the first of a package's downloads that can be opened.
func (u *updater) fromListedPackage(ctx context.Context, want target, site *index.Site, packages []index.File) (*checked, error) {
	var firstErr error
	for _, listed := range packages {
		file, err := site.Open(ctx, &listed.Download)
		if err != nil {
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		latest, err := u.loader.LoadFile(ctx, file)
		if err != nil {
			return nil, err
		}
		defer latest.Close()
		if !listed.Describes(latest) {
			return nil, fmt.Errorf("%s is not the package that the index describes: it is damaged or was replaced; try again later", file.Name)
		}
		_, current := u.currentFiles(latest)
		if !current && file.Remote != nil && !file.Remote.Ranges() {
			if err := listed.Check(file, io.Discard); err != nil {
				return nil, err
			}
		}
		want.name = file.Name
		want.fullSize = file.Size
		return u.fromPackage(ctx, want, file, latest)
	}
	return nil, firstErr
}
