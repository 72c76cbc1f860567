package update

// The content of a zip or dir target has no ID, and does not say which version it is.
// Both are found by looking for each release's files in the old folder.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
)

// An installation is a version of a target, with its files in the old folder.
type installation struct {
	version string
	files   []*content.File
}

// recognize returns the version of a target that the old folder holds, or nil. A
// version that only adds files holds the one before it, and one that only removes files
// is held by it, so the version that accounts for the most files wins.
func (u *updater) recognize(site *index.Site, target string) (best *installation) {
	consider := func(version string, tree *index.Tree) {
		files, found := tree.Find(u.old.Files)
		if found && (best == nil || len(files) > len(best.files)) {
			best = &installation{version, files}
		}
	}
	described := make(map[string]bool)
	for _, r := range slices.Backward(site.Releases) {
		if folder := r.Folder(target); folder != nil {
			described[r.Version] = true
			consider(r.Version, &folder.Tree)
		}
	}
	for _, r := range slices.Backward(site.Releases) {
		for _, patch := range r.Patches {
			if patch.Target == target && patch.Old != nil && !described[patch.From] {
				described[patch.From] = true
				consider(patch.From, patch.Old)
			}
		}
	}
	return best
}

// chooseFolderTarget returns the zip or dir target to update to, or "" for a package.
func (u *updater) chooseFolderTarget(site *index.Site) (string, error) {
	targets, ids := site.FolderTargets(), site.IDs()
	switch {
	case len(targets) == 0, slices.Contains(ids, u.wantedID()):
		return "", nil
	case slices.Contains(targets, u.ID):
		target := u.ID
		u.ID = "" // it names no package, so the new files must not be held to it
		return target, nil
	case u.ID != "":
		return "", fmt.Errorf("%s lists %s, and not %s", site.Name, human.Some(slices.Concat(ids, targets), 5), u.ID)
	}
	var chosen string
	var most int
	for _, target := range targets {
		if found := u.recognize(site, target); found != nil && len(found.files) > most {
			chosen = target
			most = len(found.files)
		}
	}
	switch {
	case chosen != "":
		return chosen, nil
	case len(ids) == 0 && len(targets) == 1:
		return targets[0], nil
	case len(ids) > 0 && u.old.Package.ID != "":
		return "", nil
	}
	return "", fmt.Errorf("%s is none of the releases in %s, which lists %s; choose one with --id", u.old.Name, site.Name, human.Some(slices.Concat(ids, targets), 5))
}

func (u *updater) chooseFolderRelease(site *index.Site, target string) (*index.Release, error) {
	var versions []string
	for _, r := range slices.Backward(site.Releases) {
		if r.Folder(target) == nil {
			continue
		}
		if u.acceptsVersion(r.Version) {
			return r, nil
		}
		versions = append(versions, r.Version)
	}
	return nil, u.noSuchVersion(site.Name, target, versions)
}

// fromFolderTarget updates to the content of a zip or dir target.
func (u *updater) fromFolderTarget(ctx context.Context, site *index.Site, name string) (*checked, error) {
	chosen, err := u.chooseFolderRelease(site, name)
	if err != nil {
		return nil, err
	}
	folder, listed := chosen.Folder(name), chosen.FolderFiles(name)
	loader := index.FolderLoader{Loader: u.loader}
	loader.Open = func(ctx context.Context, d *index.Download) (*open.File, error) {
		return u.openDownload(ctx, site, d, true)
	}
	want := target{name: site.Name, pkg: formats.Package{Version: chosen.Version}, fullSize: loader.Lacking(listed), sha256: folder.ContentsSHA256}
	loader.AtHand = u.old.ByHash()
	if len(listed) > 0 && listed[0].IsLoose() {
		loader.Open = site.Open // the loader checks loose files itself
	}

	if installed := u.recognize(site, name); installed != nil {
		u.old.Package.Version = installed.version
		want.recognized = len(installed.files) > 0
		if u.Version == "" && version.Compare(installed.version, chosen.Version) > 0 {
			return u.keepNewer(ctx, want)
		}
		try := u.byDeltas(site, route{target: name, from: installed.version, to: chosen.Version, contents: folder.Contents, limit: loader.Lacking(listed)})
		if index.Hash(content.Fingerprint(installed.files)) == folder.Contents {
			try = u.keep(installed.files)
		}
		release, err := u.attempt(ctx, want, try)
		switch {
		case release != nil:
			return release, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			u.Warn("delta-unusable", "the old files cannot be used, so the release is fetched instead: %v", err)
		}
	} else if !u.isBlank() {
		u.Note("installed-changed", "the files in %s are those of no release, so no patch fits", u.old.Name)
	}

	release, err := u.attempt(ctx, want, u.byDownloads(loader, folder.Name, listed))
	if errors.Is(err, errWrongContents) && listed[0].IsLoose() {
		// An old file with the right XXH3 may still be a forged one.
		loader.AtHand = nil
		return u.attempt(ctx, want, u.byDownloads(loader, folder.Name, listed))
	}
	return release, err
}

// byDownloads is the way that fetches a target's zip, or its loose files that are lacking.
func (u *updater) byDownloads(loader index.FolderLoader, name string, listed []index.File) way {
	return func(ctx context.Context) (*candidate, error) {
		latest, err := loader.Load(ctx, name, listed)
		if err != nil {
			return nil, err
		}
		defer latest.Close()
		folder, err := u.writeFolder(ctx, latest.Files)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", latest.Name, err)
		}
		if listed[0].IsLoose() {
			return &candidate{method: ByRanges, folder: folder}, nil
		}
		return &candidate{method: Whole, folder: folder}, nil
	}
}
