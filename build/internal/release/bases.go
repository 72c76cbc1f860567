package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/version"
)

// A base is an earlier release to make a delta from.
type base struct {
	version  string
	location string
	// listed is what the index says the file at location is, if it lists it.
	listed *index.File
	// downloads takes the place of both for a listed release of a zip or dir target.
	downloads []index.File
}

// earlierReleases returns the last few releases of an output that precede it.
func earlierReleases(x *index.Index, out *Output) (releases []*index.Release) {
	if !out.Patched {
		return x.Before(out.ID, out.Version, out.Last)
	}
	for _, r := range slices.Backward(x.Releases) {
		if len(releases) < out.Last && version.Compare(r.Version, out.Version) < 0 && len(r.FolderFiles(out.Target)) > 0 {
			releases = append(releases, r)
		}
	}
	return releases
}

func (folder *Folder) loader() open.Loader {
	return open.Loader{Task: folder.Task, Client: &folder.client, Spool: folder.Scratch.Spool, AsPacked: true}
}

// findBases returns the earlier releases of a package, newest first.
func (folder *Folder) findBases(ctx context.Context, out *Output, all []*Output) (bases []base, err error) {
	if len(out.From) == 0 {
		if out.ID != "" && len(folder.index.Releases) == 0 {
			folder.warnOfUnlisted(out)
		}
		return folder.listedBases(out, &index.Site{Index: folder.index}), nil
	}
	for _, from := range out.From {
		locations, isGlob, err := expandGlob(from)
		if err != nil {
			return nil, err
		}
		if len(locations) == 0 {
			folder.Warn("earlier-release-missing", "%s matches no file, so it gives no delta", from)
		}
		for _, location := range locations {
			found, err := folder.basesAt(ctx, out, all, location)
			if isGlob && (errors.Is(err, open.ErrDelta) || errors.Is(err, errOtherPackage) || errors.Is(err, formats.ErrUnknown)) {
				continue
			}
			if err != nil {
				return nil, err
			}
			bases = append(bases, found...)
		}
	}
	sorting.Stable(bases, func(a, b base) int { return version.Compare(b.version, a.version) })
	return slices.CompactFunc(bases, func(a, b base) bool { return a.version == b.version }), nil
}

func (folder *Folder) warnOfUnlisted(out *Output) {
	entries, _ := os.ReadDir(folder.Dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, out.ID) && strings.HasSuffix(name, ".nx") && !strings.Contains(name, out.Version) {
			folder.Report(diag.Warningf("earlier-release-missing", "there is no %s that lists %s, so it gives no delta", index.FileName, folder.diskPath(name)).
				WithFix("name it with --from"))
		}
	}
}

func expandGlob(from string) (locations []string, isGlob bool, err error) {
	if _, err := os.Lstat(from); err == nil || remote.IsURL(from) || !strings.ContainsAny(from, "*?[{") {
		return []string{from}, false, nil
	}
	// The part that exists is no pattern, whatever its name holds.
	dir := filepath.Dir(from)
	for !open.IsFolder(dir) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	pattern, _ := filepath.Rel(dir, from)
	matches, err := doublestar.Glob(os.DirFS(dir), filepath.ToSlash(pattern))
	if err != nil {
		return nil, true, fmt.Errorf("%s: %w", from, err)
	}
	for _, match := range matches {
		if !strings.Contains(match, ".r3build-") {
			locations = append(locations, filepath.Join(dir, match))
		}
	}
	return locations, true, nil
}

// listedBases returns the last few releases that a site lists. It prefers this
// folder's copies of them.
func (folder *Folder) listedBases(out *Output, site *index.Site) (bases []base) {
	if out.Patched {
		return folder.listedFolderBases(out, site)
	}
	for _, r := range earlierReleases(site.Index, out) {
		if b, found := folder.findCopy(site, r.Version, out.ID); found {
			bases = append(bases, b)
		} else {
			folder.Report(diag.Warningf("earlier-release-missing", "version %s is not in %s, so there is no delta from it", r.Version, folder.Dir).
				WithFix("name a copy with --from"))
		}
	}
	return bases
}

func (folder *Folder) findCopy(site *index.Site, v, id string) (base, bool) {
	for _, f := range folder.index.Ensure(v).Packages(id) {
		path, local := f.Path()
		if !local {
			return base{version: v, location: site.Locations(&f.Download)[0], listed: &f}, true
		}
		location := cmp.Or(folder.staged[path], folder.diskPath(path))
		if _, err := os.Stat(location); err == nil {
			return base{version: v, location: location, listed: &f}, true
		}
	}
	return base{}, false
}

var errOtherPackage = errors.New("no delta can be made from it")

// basesAt returns the earlier releases at a location: a folder, a package or an index.
func (folder *Folder) basesAt(ctx context.Context, out *Output, all []*Output, location string) ([]base, error) {
	if github.IsSource(location) {
		return folder.basesOnGitHub(ctx, out, location)
	}
	location = index.Locate(location)
	if !open.IsFolder(location) {
		site, err := index.Open(ctx, &folder.client, location)
		if err == nil {
			return folder.basesFromSite(ctx, site, out)
		}
		if !errors.Is(err, index.ErrNotIndex) {
			return nil, err
		}
	}
	if out.Patched {
		return folder.folderBaseAt(ctx, out, all, location)
	}
	old, err := folder.loader().Load(ctx, location)
	if err != nil {
		return nil, err
	}
	defer old.Close()
	switch pkg := old.Package; {
	case pkg.ID == "" && slices.ContainsFunc(all, func(o *Output) bool { return o.Patched && slices.Equal(o.From, out.From) }):
		return nil, nil // it is for a zip or dir target
	case pkg.ID == "":
		return nil, fmt.Errorf("%s has no valid package.toml, so %w", old.Name, errOtherPackage)
	case !slices.ContainsFunc(all, func(o *Output) bool { return o.ID == pkg.ID }):
		return nil, fmt.Errorf("%s is the package %s, not %s, so %w", old.Name, pkg.ID, out.ID, errOtherPackage)
	case pkg.ID != out.ID:
		return nil, nil
	case version.Check(pkg.Version) != nil:
		return nil, fmt.Errorf("%s: %w", old.Name, version.Check(pkg.Version))
	case version.Compare(pkg.Version, out.Version) >= 0:
		folder.Note("no-delta", "%s is version %s, which is not before %s, so there is no delta from it", old.Name, pkg.Version, out.Version)
		return nil, nil
	}
	return []base{{version: old.Package.Version, location: location}}, nil
}

func (folder *Folder) basesOnGitHub(ctx context.Context, out *Output, location string) ([]base, error) {
	site, err := github.OpenIndex(ctx, &folder.client, github.FromEnvironment().WithStoredToken(), location)
	if errors.Is(err, github.ErrNoRelease) {
		folder.Note("no-delta", "%v, so it gives no delta", err)
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return folder.basesFromSite(ctx, site, out)
}

func (folder *Folder) basesFromSite(ctx context.Context, site *index.Site, out *Output) ([]base, error) {
	if err := folder.checkCarriedSignature(ctx, site); err != nil {
		return nil, err
	}
	if err := folder.carryOver(ctx, site, out); err != nil {
		return nil, err
	}
	return folder.listedBases(out, site), nil
}
