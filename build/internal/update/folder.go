package update

// A player has one download of a mod, and perhaps add-ons on top of it. Each is brought
// up to date by itself, and then they are laid over each other again.

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/text/version"
)

func (u *updater) chooseEdition(site *index.Site, target string) (edition, error) {
	var versions []string
	for _, r := range slices.Backward(site.Releases) {
		e := editionIn(r, target)
		if len(e.downloads) == 0 {
			continue
		}
		if u.acceptsVersion(r.Version) {
			return e, nil
		}
		versions = append(versions, r.Version)
	}
	return edition{}, u.noSuchVersion(site.Name, target, versions)
}

// fromLayers updates to the content of zip or dir targets.
func (u *updater) fromLayers(ctx context.Context, site *index.Site, layers []layer) (*checked, error) {
	u.sayFound(site, layers)
	from := ""
	if found := layers[0].found; found != nil && found.IsVersionKnown() {
		from = found.Version
		u.nameOldDownload(site, found)
	}
	u.preferStable(site, layers[0].target, from)
	latest, err := u.chooseEdition(site, layers[0].target)
	if err != nil {
		return nil, err
	}
	u.warnIfWithdrawn(site, latest)
	layers = u.releasedWith(site, latest, layers)
	if err := u.takeAsOld(ctx, layers); err != nil {
		return nil, err
	}
	u.old.Package.Version = from
	want := target{name: site.Name, pkg: formats.Package{Version: latest.version}, download: latest.target}
	want.fullSize = index.FolderLoader{}.Lacking(latest.downloads)
	want.recognized = layers[0].found != nil && layers[0].found.IsRecognized()
	for _, l := range layers[1:] {
		want.addons = append(want.addons, l.target)
	}
	if u.Version == "" && from != "" && version.Compare(from, latest.version) > 0 {
		return u.keepNewer(ctx, want)
	}
	if u.isCurrent(layers, latest.version) {
		return u.attempt(ctx, want, u.keep(u.old.Files))
	}
	want.sha256 = latest.sha256
	release, err := u.updateLayer(ctx, site, want, layers[0], latest)
	for _, l := range layers[1:] {
		if err == nil {
			err = u.addLayer(ctx, site, release, l)
		}
	}
	return release, err
}

// takeAsOld makes the files of the installed downloads the old release.
func (u *updater) takeAsOld(ctx context.Context, layers []layer) error {
	u.owned = installed.Stack{}
	for _, l := range layers {
		if l.found != nil {
			u.owned = append(u.owned, l.found)
		}
	}
	return u.widenOld(ctx, content.Paths(u.owned.Files()))
}

// nameOldDownload notes what the installed version's zip was called.
func (u *updater) nameOldDownload(site *index.Site, found *installed.Installation) {
	r := site.Find(found.Version)
	if r == nil {
		return
	}
	if e := editionIn(r, found.Target); len(e.downloads) > 0 && !e.isLoose() {
		name, _ := url.PathUnescape(path.Base(e.downloads[0].URL)) // without a name, the folder's is used
		u.oldDownload = strings.TrimSuffix(name, path.Ext(name))
	}
}

// isCurrent reports whether the folder can stay as it is, with nothing fetched. With a
// key, the files are first held to the signature.
func (u *updater) isCurrent(layers []layer, version string) bool {
	isBehind := func(l layer) bool {
		return l.found == nil || l.found.Target != l.target || l.found.Version != version || l.found.Doubtful
	}
	if !u.Replace || u.PublicKey != nil || slices.ContainsFunc(layers, isBehind) {
		return false
	}
	edited, isWhole := u.owned.Edited()
	if !isWhole || u.Repair && len(edited) > 0 {
		return false
	}
	u.sayLeft(edited)
	return true
}

// updateLayer makes one download whole and new, by the cheapest way that works.
func (u *updater) updateLayer(ctx context.Context, site *index.Site, want target, l layer, latest edition) (*checked, error) {
	loader := u.folderLoader(site)
	if latest.isLoose() {
		loader.Open = site.Open // the loader checks loose files itself
	}
	// Where the index has no SHA-256 of the files, only the download has one to be held to.
	reusesOld := want.sha256 != "" || u.PublicKey == nil
	if reusesOld {
		loader.AtHand = u.old.ByHash()
	}
	if l.found != nil && !l.found.Doubtful && reusesOld {
		release, err := u.attempt(ctx, want, u.fromInstalled(site, l.found, latest, loader.Lacking(latest.downloads)))
		switch {
		case release != nil:
			return release, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			u.Warn("delta-unusable", "the old files cannot be used, so the release is fetched instead: %v", err)
		}
	}
	release, err := u.attempt(ctx, want, u.byDownloads(loader, latest))
	if errors.Is(err, errWrongContents) && latest.isLoose() {
		// An old file with the right XXH3 may still be a forged one.
		loader.AtHand = nil
		return u.attempt(ctx, want, u.byDownloads(loader, latest))
	}
	return release, err
}

// fromInstalled is the way that starts from the installed version, and follows patches
// if that is not the latest. It does not apply if that would fetch limit bytes or more.
func (u *updater) fromInstalled(site *index.Site, found *installed.Installation, latest edition, limit int64) way {
	return func(ctx context.Context) (*candidate, error) {
		r := route{target: latest.target, from: found.Version, to: latest.version, limit: limit}
		if latest.tree != nil {
			r.contents = latest.tree.Contents
		}
		steps, cost := site.Chain("", r.from, r.to, func(step index.Step) bool { return step.Target == r.target })
		if found.Target != latest.target || r.from != r.to && len(steps) == 0 {
			return nil, nil
		}
		old, isMended, err := u.asReleased(ctx, site, found, (limit-cost)/2)
		if old == nil || err != nil {
			return nil, err
		}
		if r.from != r.to {
			return u.byDeltas(site, old, r)(ctx)
		}
		folder, err := u.writeFolder(ctx, old.Files)
		if isMended {
			return &candidate{method: ByRanges, folder: folder}, err
		}
		return &candidate{method: Current, folder: folder}, err
	}
}

// asReleased returns the installed version as it was released, which is what a patch
// fits. It takes the files that are changed or missing out of that version's zip, so
// that one edited setting does not cost a whole download. It returns nil if they have
// limit bytes or more, or if the zip is not to be had.
func (u *updater) asReleased(ctx context.Context, site *index.Site, found *installed.Installation, limit int64) (_ *open.Release, isMended bool, _ error) {
	var files []*content.File
	lacking := make(map[string]bool)
	var size int64
	for _, entry := range found.Entries {
		if entry.IsSame {
			file := *entry.File
			file.Executable = false
			files = append(files, &file)
		} else {
			lacking[entry.Path] = true
			size += entry.Size
		}
	}
	if len(lacking) > 0 {
		r := site.Find(found.Version)
		if r == nil || size >= limit {
			return nil, false, nil
		}
		fetched, err := u.fetchFromZip(ctx, site, editionIn(r, found.Target), lacking)
		if len(fetched) != len(lacking) || err != nil {
			return nil, false, ctx.Err()
		}
		files = append(files, fetched...)
	}
	old, err := u.loader.Loose(ctx, u.old.Name, files)
	return old, len(lacking) > 0, err
}

// fetchFromZip returns some files of an edition, if it is a zip.
func (u *updater) fetchFromZip(ctx context.Context, site *index.Site, e edition, paths map[string]bool) ([]*content.File, error) {
	if len(e.downloads) == 0 || e.isLoose() || e.downloads[0].IsWrapper() {
		return nil, nil
	}
	file, err := site.Open(ctx, &e.downloads[0].Download)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	archive, err := file.Archive(formats.Options{Settings: u.Settings})
	if err != nil {
		return nil, err
	}
	files := slices.DeleteFunc(content.FromArchive(archive, file.Name), func(f *content.File) bool { return !paths[f.Path] })
	file.Prefetch(archive, files)
	return files, u.loader.Spool.Decode(ctx, files, u.Jobs)
}

// byDownloads is the way that fetches a target's zip, or its loose files that are lacking.
func (u *updater) byDownloads(loader index.FolderLoader, e edition) way {
	return func(ctx context.Context) (*candidate, error) {
		latest, err := loader.Load(ctx, e.name, e.downloads)
		if err != nil {
			return nil, err
		}
		defer latest.Close()
		folder, err := u.writeFolder(ctx, latest.Files)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", latest.Name, err)
		}
		made := &candidate{method: Whole, folder: folder, isAllFetched: !e.isLoose() || loader.AtHand == nil}
		if e.isLoose() {
			made.method = ByRanges
		}
		return made, nil
	}
}
