package release

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/remote"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/safefile"
	"github.com/r3build/r3build/internal/version"
)

// A base is an earlier release to make a delta from.
type base struct {
	version  string
	location string
	// listed is what the index says the file at location is, if it lists it.
	listed *index.Download
}

func (p *Publisher) loader() source.Loader {
	return source.Loader{Task: p.Task, Client: &p.client, Spool: p.Scratch.Spool, AsPacked: true}
}

// findBases returns the earlier releases of a package, newest first.
func (p *Publisher) findBases(ctx context.Context, out *Output, all []*Output) (bases []base, err error) {
	if len(out.From) == 0 {
		if out.ID != "" && len(p.index.Releases) == 0 {
			p.warnOfUnlisted(out)
		}
		return p.listedBases(out, p.index), nil
	}
	for _, from := range out.From {
		locations, isGlob, err := expand(from)
		if err != nil {
			return nil, err
		}
		if len(locations) == 0 {
			p.Warn("%s matches no file, so it gives no delta", from)
		}
		for _, location := range locations {
			found, err := p.basesAt(ctx, out, all, location)
			if isGlob && (errors.Is(err, source.ErrDelta) || errors.Is(err, errOtherPackage) || errors.Is(err, formats.ErrUnknown)) {
				continue
			}
			if bases = append(bases, found...); err != nil {
				return nil, err
			}
		}
	}
	slices.SortStableFunc(bases, func(a, b base) int { return version.Compare(b.version, a.version) })
	return slices.CompactFunc(bases, func(a, b base) bool { return a.version == b.version }), nil
}

func (p *Publisher) warnOfUnlisted(out *Output) {
	entries, _ := os.ReadDir(p.Dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, out.ID) && strings.HasSuffix(name, ".nx") && !strings.Contains(name, out.Version) {
			p.Warn("there is no %s that lists %s, so it gives no delta; name it with --from", index.FileName, p.disk(name))
		}
	}
}

func expand(from string) (locations []string, isGlob bool, err error) {
	if _, err := os.Lstat(from); err == nil || remote.IsURL(from) || !strings.ContainsAny(from, "*?[{") {
		return []string{from}, false, nil
	}
	// The part that exists is no pattern, whatever its name holds.
	dir := filepath.Dir(from)
	for !source.IsFolder(dir) && dir != filepath.Dir(dir) {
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

// listedBases returns the last few releases in x, from this folder's copies.
func (p *Publisher) listedBases(out *Output, x *index.Index) (bases []base) {
	for _, r := range x.Before(out.ID, out.Version, out.Last) {
		for _, f := range p.index.Ensure(r.Version).Packages(out.ID) {
			location := f.URL
			if path, local := f.Path(); local {
				if location = p.staged[path]; location == "" {
					location = p.disk(path)
				}
			}
			if _, err := os.Stat(location); err == nil || remote.IsURL(location) {
				bases = append(bases, base{r.Version, location, &f.Download})
				break
			}
		}
		if !slices.ContainsFunc(bases, func(b base) bool { return b.version == r.Version }) {
			p.Warn("version %s is not in %s, so there is no delta from it; name a copy with --from", r.Version, p.Dir)
		}
	}
	return bases
}

var errOtherPackage = errors.New("no delta can be made from it")

func (p *Publisher) basesAt(ctx context.Context, out *Output, all []*Output, location string) ([]base, error) {
	location = index.Locate(location)
	var old *source.Release
	var err error
	if source.IsFolder(location) {
		old, err = p.loader().Load(ctx, location)
	} else {
		var file *source.File
		if file, err = source.Open(ctx, &p.client, location); err != nil {
			return nil, err
		}
		site, siteErr := index.Read(&p.client, location, file)
		if !errors.Is(siteErr, index.ErrNotIndex) {
			if file.Close(); siteErr == nil {
				siteErr = p.adopt(ctx, site, out)
			}
			if siteErr != nil {
				return nil, siteErr
			}
			return p.listedBases(out, site.Index), nil
		}
		old, err = p.loader().LoadFile(ctx, file)
	}
	if err != nil {
		return nil, err
	}
	defer old.Close()
	switch pkg := old.Package; {
	case pkg.ID == "":
		return nil, fmt.Errorf("%s has no valid package.toml, so %w", old.Name, errOtherPackage)
	case !slices.ContainsFunc(all, func(o *Output) bool { return o.ID == pkg.ID }):
		return nil, fmt.Errorf("%s is the package %s, not %s, so %w", old.Name, pkg.ID, out.ID, errOtherPackage)
	case pkg.ID != out.ID:
		return nil, nil
	case version.Check(pkg.Version) != nil:
		return nil, fmt.Errorf("%s: %w", old.Name, version.Check(pkg.Version))
	case version.Compare(pkg.Version, out.Version) >= 0:
		p.Note("%s is version %s, which is not before %s, so there is no delta from it", old.Name, pkg.Version, out.Version)
		return nil, nil
	}
	return []base{{version: old.Package.Version, location: location}}, nil
}

// adopt lists here the releases of another index, so that the new index can take
// its place. Those that deltas start from are copied; older ones stay on their
// server, and are listed by their full address.
func (p *Publisher) adopt(ctx context.Context, site *index.Site, out *Output) error {
	recent := site.Before(out.ID, out.Version, out.Last)
	for _, r := range site.Releases {
		here := p.index.Find(r.Version)
		if here != nil && len(here.Files) > 0 {
			if !slices.Contains(recent, r) {
				continue
			}
			// The index may have been kept without the files.
			for _, f := range here.Packages(out.ID) {
				if path, local := f.Path(); local && p.staged[path] == "" && !p.holds(ctx, &f.Download) {
					if err := p.fetch(ctx, site, &f.Download, path); err != nil {
						return err
					}
				}
			}
			continue
		}
		taken := p.taken()
		copied := &index.Release{Version: r.Version, Files: slices.Clone(r.Files), Deltas: slices.Clone(r.Deltas)}
		for _, d := range copied.Downloads() {
			path, local := d.Path()
			location := site.Locations(d)[0]
			if remote.IsURL(location) && (!local || !slices.Contains(recent, r) && r.Version != out.Version) {
				d.URL = remote.Show(location)
				continue
			}
			if taken[strings.ToLower(path)] {
				path = r.Version + "/" + path
			}
			if err := p.fetch(ctx, site, d, path); err != nil {
				return err
			}
			d.URL = index.URLFor(path)
		}
		*p.index.Ensure(r.Version) = *copied
	}
	return nil
}

func (p *Publisher) fetch(ctx context.Context, site *index.Site, d *index.Download, path string) error {
	here := *d
	if here.URL = index.URLFor(path); p.holds(ctx, &here) {
		return nil
	}
	p.staged[path] = safefile.TempName(p.Scratch.Dir)
	return site.Fetch(ctx, p.Task, d, p.staged[path])
}
