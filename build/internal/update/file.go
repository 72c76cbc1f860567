package update

import (
	"context"
	"errors"
	"fmt"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
)

// fromSource updates from whatever is at a location: an index, a delta or a package.
func (u *updater) fromSource(ctx context.Context, location string) (*checked, error) {
	if location == "" {
		var err error
		location, err = u.ownSource(ctx)
		if err != nil {
			return nil, err
		}
	}
	if github.IsSource(location) {
		return u.fromGitHub(ctx, location)
	}
	location = index.Locate(location)
	file, err := open.Open(ctx, u.Client, location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	site, err := index.Read(u.Client, location, file)
	if err == nil {
		return u.fromSite(ctx, site)
	}
	if !errors.Is(err, index.ErrNotIndex) {
		return nil, err
	}
	if u.PublicKey != nil {
		return nil, errOnlyIndexesAreSigned(location)
	}
	release, err := u.fromDelta(ctx, file)
	if errors.Is(err, errNotDelta) {
		return u.fromArchive(ctx, file)
	}
	return release, err
}

func errOnlyIndexesAreSigned(location string) error {
	return work.Misuse("name the "+index.FileName+" that lists it", "%s is not a releases.json, and only an index has a signature to check", remote.Show(location))
}

func (u *updater) fromDeltaAt(ctx context.Context, location string) (*checked, error) {
	file, err := open.Open(ctx, u.Client, location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return u.fromDelta(ctx, file)
}

// fromArchive updates from a package, or another archive, that the user named.
func (u *updater) fromArchive(ctx context.Context, file *open.File) (*checked, error) {
	archive, err := u.loader.LoadFile(ctx, file)
	if errors.Is(err, formats.ErrUnknown) {
		return nil, fmt.Errorf("%w; give the whole address of a %s or of a package", err, index.FileName)
	}
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	latest, err := u.unwrap(ctx, archive)
	if err != nil {
		return nil, err
	}
	pkg := latest.Package
	switch wanted := u.wantedID(); {
	case u.old.Package.ID != "" && latest.Unnamed != nil:
		return nil, fmt.Errorf("%s cannot be shown to be the package %s: %w", latest.Name, wanted, latest.Unnamed)
	case wanted != "" && pkg.ID != "" && pkg.ID != wanted:
		return nil, u.otherPackage(latest.Name, pkg.ID)
	case u.Version != "" && pkg.Version != u.Version:
		return nil, fmt.Errorf("%s is version %s, not %s", latest.Name, pkg.Version, u.Version)
	}
	return u.fromPackage(ctx, target{name: latest.Name, pkg: pkg, fullSize: file.Size}, file, latest)
}
