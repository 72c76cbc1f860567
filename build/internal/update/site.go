package update

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
)

// fromSite updates from an index, by the cheapest way that works.
func (u *updater) fromSite(ctx context.Context, site *index.Site) (*checked, error) {
	if u.PublicKey != nil {
		if err := site.Verify(ctx, u.PublicKey); err != nil {
			return nil, human.Advisef("%w; nothing was installed, so ask the mod's author", err)
		}
	}
	u.noteListedFiles(site)
	layers, err := u.chooseLayers(ctx, site)
	if err != nil {
		return nil, err
	}
	if len(layers) > 0 {
		return u.fromLayers(ctx, site, layers)
	}
	u.preferStable(site, "", u.old.Package.Version)
	id, chosen, err := u.chooseRelease(site)
	if err != nil {
		return nil, err
	}
	packages := chosen.Packages(id)
	listed := &packages[0]
	want := target{name: site.Name, pkg: formats.Package{ID: id, Version: chosen.Version}, fullSize: listed.Size}
	want.sha256 = listed.ContentsSHA256

	has := u.old.Package
	if u.Version == "" && has.ID == id && version.Compare(has.Version, chosen.Version) > 0 {
		return u.keepNewer(ctx, want)
	}
	if err := u.ownPackage(ctx, site); err != nil {
		return nil, err
	}
	if u.PublicKey != nil && want.sha256 == "" {
		return u.fromWholePackage(ctx, want, site, packages)
	}
	if index.Hash(content.Fingerprint(u.old.Files)) == listed.Contents {
		release, err := u.attempt(ctx, want, u.keep(u.old.Files))
		if !errors.Is(err, formats.ErrDamaged) && !errors.Is(err, errWrongContents) {
			return release, err
		}
	}
	path := route{id: id, from: has.Version, to: chosen.Version, contents: listed.Contents, limit: listed.Size}
	release, err := u.attempt(ctx, want, u.byDeltas(site, u.old, path))
	switch {
	case release != nil:
		return release, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		u.Warn("delta-unusable", "the delta cannot be used, so the package is fetched instead: %v", err)
	}
	return u.fromListedPackage(ctx, want, site, packages)
}

// keepNewer deals with an old release that is newer than any in the index. With a
// key that is refused, since an old index keeps its good signature for ever.
func (u *updater) keepNewer(ctx context.Context, offered target) (*checked, error) {
	has := u.old.Package
	if u.PublicKey != nil {
		return nil, fmt.Errorf("%s offers version %s, which is older than the installed %s; to go back to it, add --version %[2]s",
			offered.name, offered.pkg.Version, has.Version)
	}
	u.Note("installed-is-newer", "%s is version %s, which is newer than any on the server", u.old.Name, has.Version)
	return u.attempt(ctx, target{name: u.old.Name, pkg: has, download: offered.download, fullSize: offered.fullSize}, u.keep(u.old.Files))
}

// noteListedFiles is so that a folder which is part of a release is never replaced.
func (u *updater) noteListedFiles(site *index.Site) {
	if !site.IsLocal() {
		return
	}
	for _, r := range site.Releases {
		for _, d := range r.Downloads() {
			u.sources = append(u.sources, site.Locations(d)[0])
		}
	}
}

// ownPackage tells the installed package's files from the player's, where the index
// still has that version.
func (u *updater) ownPackage(ctx context.Context, site *index.Site) error {
	r := site.Find(u.old.Package.Version)
	if !u.Replace || r == nil {
		return nil
	}
	for _, listed := range r.Packages(u.old.Package.ID) {
		if listed.Contents == index.Hash(content.Fingerprint(u.old.Files)) {
			return nil
		}
		file, err := u.openDownload(ctx, site, &listed.Download, u.PublicKey != nil)
		if err != nil {
			continue
		}
		members, err := u.readTable(file)
		file.Close()
		if err == nil && slices.ContainsFunc(members, func(m installed.Member) bool { return m.Path == r3pk.MetadataPath }) {
			return u.own(ctx, members)
		}
	}
	return ctx.Err()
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

// openListed opens the first of a package's downloads that is there. With whole,
// it reads all of it, and checks its hashes.
func (u *updater) openListed(ctx context.Context, site *index.Site, packages []index.File, whole bool) (*open.File, *open.Release, error) {
	var firstErr error
	for _, listed := range packages {
		file, err := u.openDownload(ctx, site, &listed.Download, whole)
		if err != nil {
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		latest, err := u.loader.LoadFile(ctx, file)
		if err != nil {
			return nil, nil, err
		}
		if !listed.Describes(latest) {
			latest.Close()
			return nil, nil, fmt.Errorf("%s is not the package that the index describes: it is damaged or was replaced; try again later", file.Name)
		}
		return file, latest, nil
	}
	return nil, nil, firstErr
}

func (u *updater) openDownload(ctx context.Context, site *index.Site, d *index.Download, whole bool) (*open.File, error) {
	if !whole {
		return site.Open(ctx, d)
	}
	temp := safefile.TempName(u.scratch)
	if err := site.Fetch(ctx, u.Task, d, temp); err != nil {
		return nil, err
	}
	file, err := open.Open(ctx, nil, temp)
	if err == nil {
		file.Name = remote.Show(site.Locations(d)[0])
	}
	return file, err
}

// fromListedPackage takes from a package what the old release lacks.
func (u *updater) fromListedPackage(ctx context.Context, want target, site *index.Site, packages []index.File) (*checked, error) {
	file, latest, err := u.openListed(ctx, site, packages, false)
	if err != nil {
		return nil, err
	}
	defer latest.Close()
	want.name = file.Name
	want.fullSize = file.Size
	return u.fromPackage(ctx, want, file, latest)
}

// fromWholePackage is for a signed release that was made before indexes held the
// SHA-256 of a package's files. Its download has one, so that gives the other.
func (u *updater) fromWholePackage(ctx context.Context, want target, site *index.Site, packages []index.File) (*checked, error) {
	file, latest, err := u.openListed(ctx, site, packages, true)
	if err != nil {
		return nil, err
	}
	defer latest.Close()
	want.sha256, err = index.ContentsSHA256(ctx, u.Task, latest.Files)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	release, err := u.fromPackage(ctx, want, file, latest)
	if err == nil && release.method != Current {
		release.method = Whole
	}
	return release, err
}
