package release

import (
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// carryOver lists here the releases of another index, so that the new index can
// take its place. Those that deltas start from are copied. Older ones stay on
// their server, and are listed by their full address.
func (folder *Folder) carryOver(ctx context.Context, site *index.Site, out *Output) error {
	recent := earlierReleases(site.Index, out)
	for _, r := range site.Releases {
		here := folder.index.Find(r.Version)
		isRecent := slices.Contains(recent, r)
		var err error
		switch {
		case here == nil || len(here.Files) == 0:
			err = folder.carryRelease(ctx, site, r, isRecent || r.Version == out.Version)
		case isRecent && out.Patched:
			err = folder.restorePackages(ctx, site, here.FolderFiles(out.Target))
		case isRecent:
			err = folder.restorePackages(ctx, site, here.Packages(out.ID))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// carryRelease lists one of a site's releases. Files on a server are copied only
// if they are needed here.
func (folder *Folder) carryRelease(ctx context.Context, site *index.Site, r *index.Release, needed bool) error {
	inUse := folder.listedPaths()
	carried := r.Clone()
	for _, d := range carried.Downloads() {
		path, relative := d.Path()
		if !relative {
			continue
		}
		if !needed && !site.IsLocal() {
			d.URL = remote.Show(site.Locations(d)[0])
			continue
		}
		if inUse[names.Fold(path)] {
			path = r.Version + "/" + path
		}
		if err := folder.stageDownload(ctx, site, d, path); err != nil {
			return err
		}
		d.URL = index.URLFor(path)
	}
	*folder.index.Ensure(r.Version) = *carried
	return nil
}

// restorePackages fetches listed packages that the folder lacks, since the index
// may have been kept without the files.
func (folder *Folder) restorePackages(ctx context.Context, site *index.Site, packages []index.File) error {
	for _, f := range packages {
		if path, local := f.Path(); local && folder.staged[path] == "" {
			if err := folder.stageDownload(ctx, site, &f.Download, path); err != nil {
				return err
			}
		}
	}
	return nil
}

// stageDownload fetches a download to be put at path, unless it is there already.
func (folder *Folder) stageDownload(ctx context.Context, site *index.Site, d *index.Download, path string) error {
	here := *d
	here.URL = index.URLFor(path)
	if folder.hasIntact(ctx, &here) {
		return nil
	}
	folder.staged[path] = safefile.TempName(folder.Scratch.Dir)
	return site.Fetch(ctx, folder.Task, d, folder.staged[path])
}
