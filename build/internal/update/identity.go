package update

// A mod is replaced only with that mod. A package is known by its ID. A mod with
// no package.toml is known by the name in its own metadata, or else by its files: the
// new release must have one of them, and one that not every mod has.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// checkOld refuses an old folder that the request must not replace.
func (u *updater) checkOld() error {
	if has := u.old.Package.ID; u.Replace && u.ID != "" && has != "" && u.ID != has {
		return work.Misuse("leave out --id, or use -o NEW", "%s is the package %s, and is not replaced with %s", u.Old, has, u.ID)
	}
	return nil
}

func hasMetadata(files []*content.File) bool {
	_, found := content.Find(files, r3pk.MetadataPath)
	return found
}

// checkSameMod looks at the files of a finished folder, whatever their source
// has said of them.
func (u *updater) checkSameMod(ctx context.Context, want target, files []*content.File) error {
	id, err := packageID(ctx, files)
	if err != nil {
		return err
	}
	wanted := u.wantedID()
	switch {
	case hasMetadata(u.old.Files) && !hasMetadata(files):
		return fmt.Errorf("%s has no package.toml, so it is not a release of the package in %s; name the mod's package or its releases.json", want.name, u.old.Name)
	case wanted != "" && id != "" && id != wanted:
		return u.otherPackage(want.name, id)
	case u.Replace && u.old.Package.ID == "" && !want.recognized && !u.isBlank():
		return u.checkLikeness(ctx, want.name, files)
	}
	return nil
}

func (u *updater) otherPackage(name, id string) error {
	return fmt.Errorf("%s is another package, %s, and %s is %s", name, id, u.old.Name, u.wantedID())
}

// packageID returns the ID in a finished folder's package.toml, if it has one.
func packageID(ctx context.Context, files []*content.File) (string, error) {
	at, found := content.Find(files, r3pk.MetadataPath)
	if !found {
		return "", nil
	}
	if err := files[at].Measure(ctx); err != nil {
		return "", err
	}
	data, err := files[at].ReadMetadata(ctx)
	if err != nil {
		return "", err
	}
	if metadata, err := manifest.ParseMetadata(r3pk.MetadataPath, data, manifest.Stamp{}); err == nil {
		return metadata.ID, nil
	}
	return "", nil
}

// unwrap returns the mod in an archive that the user named. That is the archive
// itself, unless a site or a pipeline has put a folder or a zip around the mod.
func (u *updater) unwrap(ctx context.Context, archive *open.Release) (*open.Release, error) {
	wantsPackage := u.wantedID() != "" || hasMetadata(u.old.Files)
	if hasMetadata(archive.Files) || !wantsPackage && u.sharesFiles(archive.Files) {
		return archive, nil
	}
	packages, err := u.loader.Wrapped(ctx, archive)
	if err != nil {
		return nil, err
	}
	if len(packages) > 0 {
		return u.chooseWrapped(archive, packages)
	}
	for _, folder := range wrappingFolders(archive.Files) {
		inner, err := archive.Subfolder(ctx, folder)
		if err != nil || u.sharesFiles(inner.Files) {
			return inner, err
		}
	}
	return archive, nil
}

// wrappingFolders returns the folders that hold all the files, outermost first.
func wrappingFolders(files []*content.File) (folders []string) {
	paths := slices.DeleteFunc(content.Paths(files), func(path string) bool { return strings.HasPrefix(path, "__MACOSX/") })
	if len(paths) == 0 {
		return nil
	}
	// The paths are sorted, so what the first and the last share, all do.
	first, last := paths[0], paths[len(paths)-1]
	for i := 0; i < min(len(first), len(last)) && first[i] == last[i]; i++ {
		if first[i] == '/' {
			folders = append(folders, first[:i])
		}
	}
	return folders
}

func (u *updater) chooseWrapped(archive *open.Release, packages []*open.Release) (*open.Release, error) {
	var ids []string
	for _, p := range packages {
		ids = append(ids, p.Package.ID)
	}
	id, err := u.chooseID(archive.Name, ids)
	if err != nil {
		return nil, err
	}
	sorting.Stable(packages, func(a, b *open.Release) int { return version.Compare(b.Package.Version, a.Package.Version) })
	var versions []string
	for _, p := range packages {
		if p.Package.ID != id {
			continue
		}
		if u.acceptsVersion(p.Package.Version) {
			u.Note("download-found", "the package is %s", p.Name)
			return p, nil
		}
		versions = append(versions, p.Package.Version)
	}
	return nil, u.noSuchVersion(archive.Name, id, versions)
}

// chooseID picks the package to update to, from those that a source has.
func (u *updater) chooseID(name string, ids []string) (string, error) {
	slices.Sort(ids)
	ids = slices.Compact(ids)
	wanted := u.wantedID()
	switch {
	case len(ids) == 0:
		return "", fmt.Errorf("%s lists no zip, folder or package, and update can use nothing else; download the new version yourself", name)
	case wanted == "" && len(ids) > 1:
		return "", fmt.Errorf("%s has no package.toml, and %s lists %s; choose one with --id", u.old.Name, name, human.Some(ids, 5))
	case wanted == "":
		return ids[0], nil
	case !slices.Contains(ids, wanted):
		return "", fmt.Errorf("%s is for another package: it lists %s, and not %s", name, human.Some(ids, 5), wanted)
	}
	return wanted, nil
}

func (u *updater) acceptsVersion(v string) bool {
	if u.Version != "" {
		return v == u.Version
	}
	return !u.Stable || !version.IsPrerelease(v)
}

func (u *updater) noSuchVersion(name, id string, versions []string) error {
	if u.Version == "" {
		return fmt.Errorf("%s has only pre-releases of %s; it has %s", name, id, human.Some(versions, 5))
	}
	return fmt.Errorf("%s has no version %s of %s; it has %s", name, u.Version, id, human.Some(versions, 5))
}
