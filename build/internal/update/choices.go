package update

// A mod with variants or add-ons has a target for each in the index. A player stays on
// the variant that they have, with the add-ons that they have.

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// An offer is what an index says of its zip and dir targets.
type offer struct {
	site *index.Site
	// targets leaves out installers, which no player unpacks.
	targets []string
	// choices has the newest word on each target. That of a plain one has no Kind.
	choices map[string]index.Choice
}

func offerOf(site *index.Site) offer {
	o := offer{site: site, choices: make(map[string]index.Choice)}
	for _, r := range site.Releases {
		for _, f := range r.Files {
			o.choices[f.Target] = index.Choice{Of: f.Target}
			if f.Choice != nil {
				o.choices[f.Target] = *f.Choice
			}
		}
	}
	o.targets = slices.DeleteFunc(site.FolderTargets(), func(target string) bool { return o.choices[target].Kind == manifest.Installer })
	return o
}

func (o offer) isAddon(target string) bool { return o.choices[target].Kind == manifest.AddOn }

// family returns the targets that are versions of one download, or go on top of it.
func (o offer) family(target string) []string {
	return slices.DeleteFunc(slices.Clone(o.targets), func(other string) bool {
		return o.choices[other].Of != o.choices[target].Of && !o.seemsRenamed(target, other)
	})
}

// seemsRenamed reports whether two targets are in no release together, and have most of
// their paths in common.
func (o offer) seemsRenamed(a, b string) bool {
	if slices.ContainsFunc(o.site.Releases, func(r *index.Release) bool { return len(r.FolderFiles(a)) > 0 && len(r.FolderFiles(b)) > 0 }) {
		return false
	}
	ofA, ofB := o.pathsOf(a), o.pathsOf(b)
	shared := 0
	for path := range ofA {
		if ofB[path] {
			shared++
		}
	}
	return 2*shared > max(len(ofA), len(ofB))
}

// pathsOf returns the folded paths in a target's newest version, if the index lists them.
func (o offer) pathsOf(target string) map[string]bool {
	paths := make(map[string]bool)
	for _, e := range editionsOf(o.site, target) {
		members, isListed := e.listedMembers()
		for _, m := range members {
			paths[names.Fold(m.Path)] = true
		}
		if isListed {
			break
		}
	}
	return paths
}

// named returns the target that --id means, by its own name or that of its choice, or "".
func (o offer) named(id string) string {
	if slices.Contains(o.targets, id) {
		return id
	}
	matches := slices.DeleteFunc(slices.Clone(o.targets), func(target string) bool { return id == "" || !strings.EqualFold(o.choices[target].Name, id) })
	if len(matches) != 1 {
		return ""
	}
	return matches[0]
}

// successor returns the target that a download goes on as. That is the default variant
// for one that has been split into variants.
func (o offer) successor(target string) string {
	for _, r := range slices.Backward(o.site.Releases) {
		if len(r.FolderFiles(target)) > 0 {
			break
		}
		for _, f := range r.Files {
			if c := f.Choice; c != nil && c.Kind == manifest.Variant && c.Default && c.Of == target {
				return f.Target
			}
		}
	}
	return target
}

// addonsOn returns a layer for each add-on that is installed over a download.
func (o offer) addonsOn(base *installed.Installation, found []*installed.Installation) (layers []layer) {
	for _, in := range found {
		if base != nil && o.isAddon(in.Target) && o.choices[in.Target].Of == o.choices[base.Target].Of && in.Adds(base) {
			layers = append(layers, layer{in.Target, in})
		}
	}
	return layers
}

// releasedWith leaves out the add-ons that the new version lacks. Their files stay.
func (u *updater) releasedWith(site *index.Site, latest edition, layers []layer) []layer {
	r := site.Find(latest.version)
	kept := layers[:1:1]
	for _, l := range layers[1:] {
		if len(r.FolderFiles(l.target)) > 0 {
			kept = append(kept, l)
			continue
		}
		u.Report(diag.Warningf("download-withdrawn", "version %s has no add-on %s, so its files are left as they are", latest.version, l.target).
			WithFix("the mod's page may say whether it still works"))
	}
	return kept
}

// warnIfWithdrawn is for a player whose variant is no longer released, or whose download
// has another name now.
func (u *updater) warnIfWithdrawn(site *index.Site, latest edition) {
	o := offerOf(site)
	for _, r := range slices.Backward(site.Releases) {
		if r.Version == latest.version {
			return
		}
		others := slices.DeleteFunc(o.family(latest.target), func(target string) bool { return o.isAddon(target) || len(r.FolderFiles(target)) == 0 })
		if len(others) > 0 && u.acceptsVersion(r.Version) {
			u.Report(diag.Warningf("download-withdrawn", "version %s has no download %s, so you get version %s", r.Version, latest.target, latest.version).
				WithFix("to change to %s, name it with --id", human.Either(others)))
			return
		}
	}
}

// addLayer updates an add-on, and lays it over a checked release.
func (u *updater) addLayer(ctx context.Context, site *index.Site, base *checked, l layer) error {
	latest := editionIn(site.Find(base.pkg.Version), l.target)
	want := base.target
	want.sha256 = latest.sha256
	want.recognized = true // the download below it has been looked at
	addon, err := u.updateLayer(ctx, site, want, l, latest)
	if err != nil {
		return err
	}
	defer addon.discard()
	byPath := make(map[string]*content.File)
	for _, f := range slices.Concat(base.files, addon.files) {
		byPath[names.Fold(f.Path)] = f
	}
	files := slices.Collect(maps.Values(byPath))
	content.Sort(files)
	if err := measure(ctx, u.Jobs, files); err != nil {
		return err
	}
	both, err := u.writeFolder(ctx, files)
	if err != nil {
		return err
	}
	base.discard()
	base.folder = both
	base.patches += addon.patches
	base.fullSize += index.FolderLoader{}.Lacking(latest.downloads)
	if base.method == Current {
		base.method = addon.method
	}
	base.files, err = listFolder(both.Dir)
	return err
}
