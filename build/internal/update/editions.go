package update

// What files a version has is learnt in the cheapest way that works: from the index,
// from a tree that the folder holds whole, and last from the download's own table.

import (
	"bytes"
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/version"
)

// An edition is one version of one download, with all that the index says of it.
type edition struct {
	target, version string
	// name is the output's, if that is known.
	name      string
	downloads []index.File
	listing   *index.Listing
	tree      *index.Tree
	sha256    string
}

func editionIn(r *index.Release, target string) edition {
	e := edition{target: target, version: r.Version, downloads: r.FolderFiles(target), listing: r.Listing(target)}
	index.PlaceLoose(r.Version, e.downloads)
	if folder := r.Folder(target); folder != nil {
		e.name = folder.Name
		e.tree = &folder.Tree
		e.sha256 = folder.ContentsSHA256
	}
	return e
}

// editionsOf returns a target's versions, newest first. A patch may start from one that
// has no download.
func editionsOf(site *index.Site, target string) (editions []edition) {
	for _, r := range site.Releases {
		if e := editionIn(r, target); len(e.downloads) > 0 {
			editions = append(editions, e)
		}
		for _, patch := range r.Patches {
			if patch.Target != target || patch.Old == nil {
				continue
			}
			at := slices.IndexFunc(editions, func(e edition) bool { return e.version == patch.From })
			if at < 0 {
				editions = append(editions, edition{target: target, version: patch.From, tree: patch.Old})
			} else if editions[at].tree == nil {
				editions[at].tree = patch.Old
			}
		}
	}
	sorting.Stable(editions, func(a, b edition) int { return version.Compare(b.version, a.version) })
	return editions
}

func (e edition) isLoose() bool { return len(e.downloads) > 0 && e.downloads[0].IsLoose() }

// listedMembers returns the edition's files, if the index has them.
func (e edition) listedMembers() (members []installed.Member, ok bool) {
	if e.listing != nil {
		for _, m := range e.listing.Members {
			members = append(members, installed.Member{Path: m.Path, Size: m.Size, Sum: uint64(m.CRC32), IsCRC: true})
		}
		return members, true
	}
	if !e.isLoose() {
		return nil, false
	}
	for _, f := range e.downloads {
		members = append(members, installed.Member{Path: f.Member, Size: f.Size, Sum: uint64(f.XXH3)})
	}
	return members, true
}

// compareAll holds the folder against a target's editions. It returns the fits, newest
// first, and the versions whose files could not be learnt.
func (u *updater) compareAll(ctx context.Context, site *index.Site, editions []edition) (fits []*installed.Fit, unread []string, _ error) {
	var unlisted, whole []edition
	compare := func(e edition, members []installed.Member) error {
		fit, err := u.folder.Compare(ctx, e.target, e.version, members)
		if err != nil {
			return err
		}
		fits = append(fits, fit)
		if fit.IsExact() {
			whole = append(whole, e)
		}
		return nil
	}
	for _, e := range editions {
		members, isKnown, err := u.membersAtHand(ctx, e)
		if isKnown && err == nil {
			err = compare(e, members)
		}
		if err != nil {
			return nil, nil, err
		}
		if !isKnown {
			unlisted = append(unlisted, e)
		}
	}
	for _, e := range unlisted {
		if slices.ContainsFunc(whole, e.hasPathsOf) || len(whole) > 0 && u.holdsOnly(installed.Stack{installed.Likeliest(fits)}) {
			continue // it cannot fit better than the version that is there whole
		}
		members, err := u.fetchMembers(ctx, site, e)
		if err != nil {
			unread = append(unread, e.version)
		} else if err := compare(e, members); err != nil {
			return nil, nil, err
		}
	}
	sorting.Stable(fits, func(a, b *installed.Fit) int { return version.Compare(b.Version, a.Version) })
	return fits, unread, ctx.Err()
}

func (e edition) hasPathsOf(other edition) bool {
	return e.tree != nil && other.tree != nil && bytes.Equal(e.tree.Paths, other.tree.Paths)
}

// membersAtHand returns an edition's files if that takes no request.
func (u *updater) membersAtHand(ctx context.Context, e edition) (_ []installed.Member, isKnown bool, _ error) {
	if members, isListed := e.listedMembers(); isListed || e.tree == nil {
		return members, isListed, nil
	}
	// A tree is found by elimination, which takes all the names in the folder. In a
	// game, a few requests are quicker.
	const mostInAGame = 10_000
	paths, isComplete := u.allPaths(u.dest.game != nil && len(e.downloads) > 0, mostInAGame)
	picked, isThere := e.tree.Pick(paths)
	if !isComplete || !isThere {
		return nil, false, nil
	}
	files, err := u.folder.Read(ctx, picked)
	return installed.MembersOf(files), index.Hash(content.Fingerprint(files)) == e.tree.Contents, err
}

// fetchMembers reads an edition's files from its download. The list decides what is
// removed, so with a key all of the download is read, and held to its signed hash.
func (u *updater) fetchMembers(ctx context.Context, site *index.Site, e edition) ([]installed.Member, error) {
	if len(e.downloads) > 0 && !e.downloads[0].IsWrapper() && u.PublicKey == nil {
		file, err := site.Open(ctx, &e.downloads[0].Download)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return u.readTable(file)
	}
	release, err := u.folderLoader(site).Load(ctx, e.name, e.downloads)
	if err != nil {
		return nil, err
	}
	defer release.Close()
	return installed.MembersOf(release.Files), nil
}

// readTable returns the files of a zip or a package, and reads none of them.
func (u *updater) readTable(file *open.File) ([]installed.Member, error) {
	archive, err := file.Archive(formats.Options{Settings: u.Settings})
	if err != nil {
		return nil, err
	}
	var members []installed.Member
	isCRC := archive.Describe().Hash == formats.CRC32
	for _, entry := range archive.Entries() {
		members = append(members, installed.Member{Path: entry.Path, Size: entry.Size, Sum: entry.Hash, IsCRC: isCRC})
	}
	return members, nil
}

// folderLoader returns a loader that checks each download against the index.
func (u *updater) folderLoader(site *index.Site) index.FolderLoader {
	return index.FolderLoader{Loader: u.loader, Open: func(ctx context.Context, d *index.Download) (*open.File, error) {
		return u.openDownload(ctx, site, d, true)
	}}
}
