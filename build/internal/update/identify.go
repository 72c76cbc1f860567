package update

// The content of a zip or dir target has no ID, and does not say which version it is.
// Both are found by looking for each release's files in the old folder.

import (
	"context"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

// A layer is one download to update.
type layer struct {
	target string
	// found is nil if none of it is installed.
	found *installed.Installation
}

// chooseLayers returns the zip or dir downloads to update, or none for a package.
func (u *updater) chooseLayers(ctx context.Context, site *index.Site) ([]layer, error) {
	o, ids := offerOf(site), site.IDs()
	listed := human.Some(slices.Concat(ids, o.targets), 10)
	switch named := o.named(u.ID); {
	case len(o.targets) == 0, slices.Contains(ids, u.wantedID()):
		return nil, nil
	case named != "":
		u.ID = "" // it names no package, so the new files must not be held to it
		return u.chooseNamed(ctx, o, named)
	case u.ID != "":
		return nil, fmt.Errorf("%s lists %s, and not %s", site.Name, listed, u.ID)
	case len(ids) > 0 && u.old.Package.ID != "":
		return nil, nil
	}
	found, err := u.lookFor(ctx, site, o.targets)
	if err != nil {
		return nil, err
	}
	layers, err := u.chooseFitting(o, found)
	switch {
	case err != nil:
		return nil, err
	case layers != nil:
		return layers, u.checkMostlyThere(layers[0].found)
	case len(ids) == 0 && len(o.targets) == 1:
		return []layer{{o.targets[0], findTarget(found, o.targets[0])}}, nil
	case len(ids) > 0 && !hasDescribedFolder(site):
		return nil, nil
	}
	return nil, fmt.Errorf("%s is none of the releases in %s, which lists %s; %s", u.old.Name, site.Name, listed, u.adviseOnFolder(membersOfAll(found), "choose one with --id"))
}

// checkMostlyThere keeps a mod from being installed just because another has some of its
// files, such as a library, or because it would replace some of the game's.
func (u *updater) checkMostlyThere(found *installed.Installation) error {
	present, all := found.Present()
	isEnough := 2*present >= all
	if !found.IsRecognized() && u.mayAllBeStock(found) {
		isEnough = present == all
	}
	if !u.Replace || u.Repair || isEnough || u.holdsOnly(installed.Stack{found}) {
		return nil
	}
	return fmt.Errorf("%s has only %d of the %d files of %s, so the mod does not seem to be installed there; if it is, add --repair", u.old.Name, present, all, found.Target)
}

// mayAllBeStock reports whether a download has files only where the game has its own too.
func (u *updater) mayAllBeStock(found *installed.Installation) bool {
	if u.dest.game == nil || u.dest.isModFolder {
		return false
	}
	folders := u.dest.game.FoldersOfMods(u.dest.path)
	return !slices.ContainsFunc(installed.Stack{found}.Files(), func(f *content.File) bool {
		return slices.ContainsFunc(folders, func(mods string) bool { return names.Within(names.Fold(f.Disk), names.Fold(mods)) })
	})
}

// chooseFitting returns the one download that fits, with its add-ons, or nil if none does.
func (u *updater) chooseFitting(o offer, found []*installed.Installation) ([]layer, error) {
	switch fitting := o.fitting(found); len(fitting) {
	case 0:
		return nil, nil
	case 1:
		base := fitting[0]
		if o.isAddon(base.Target) {
			return []layer{{base.Target, base}}, nil
		}
		return append([]layer{{o.successor(base.Target), base}}, o.addonsOn(base, found)...), nil
	default:
		return nil, u.errSeveralFit(fitting)
	}
}

// chooseNamed is for a target that the user has named. A variant takes the place of the
// one that is installed, and an add-on joins what is there.
func (u *updater) chooseNamed(ctx context.Context, o offer, target string) ([]layer, error) {
	found, err := u.lookFor(ctx, o.site, o.family(target))
	if err != nil {
		return nil, err
	}
	named := layer{target, findTarget(found, target)}
	fitting := o.fitting(found)
	if o.isAddon(target) {
		if len(fitting) == 0 || o.isAddon(fitting[0].Target) {
			return []layer{named}, nil
		}
		layers, err := u.chooseFitting(o, found)
		if err == nil && !slices.Contains(layers, named) {
			layers = append(layers, layer{target: target})
		}
		return layers, err
	}
	if len(fitting) > 0 && !slices.Contains(fitting, named.found) && !o.isAddon(fitting[0].Target) {
		if len(fitting) > 1 {
			return nil, u.errSeveralFit(fitting)
		}
		named.found = fitting[0]
	}
	named.target = o.successor(target)
	return append([]layer{named}, o.addonsOn(named.found, found)...), nil
}

// fitting returns the downloads that the folder may hold. Add-ons count only where no
// main download is recognised, as in a mod manager's folder for one.
func (o offer) fitting(found []*installed.Installation) (kept []*installed.Installation) {
	mains := slices.DeleteFunc(slices.Clone(found), func(in *installed.Installation) bool { return o.isAddon(in.Target) })
	if !slices.ContainsFunc(mains, (*installed.Installation).IsRecognized) {
		mains = found
	}
	for _, in := range installed.Fitting(mains) {
		if !slices.ContainsFunc(kept, func(other *installed.Installation) bool { return o.leadToTheSame(in.Target, other.Target) }) {
			kept = append(kept, in)
		}
	}
	return kept
}

// leadToTheSame reports whether it does not matter which of two targets is installed, as
// with a zip and a folder of the same files.
func (o offer) leadToTheSame(a, b string) bool {
	differ := func(r *index.Release) bool {
		return r.Folder(a) == nil || r.Folder(b) == nil || r.Folder(a).Contents != r.Folder(b).Contents
	}
	return o.successor(a) == o.successor(b) || !slices.ContainsFunc(o.site.Releases, differ)
}

func findTarget(found []*installed.Installation, target string) *installed.Installation {
	if at := slices.IndexFunc(found, func(in *installed.Installation) bool { return in.Target == target }); at >= 0 {
		return found[at]
	}
	return nil
}

func hasDescribedFolder(site *index.Site) bool {
	return slices.ContainsFunc(site.Releases, func(r *index.Release) bool { return len(r.Folders) > 0 })
}

func (u *updater) errSeveralFit(fitting []*installed.Installation) error {
	var targets []string
	for _, in := range fitting {
		targets = append(targets, in.Target)
	}
	return work.Misuse(fmt.Sprintf("say which one to update with --id, as in --id %s; if you have several, run the command for each", targets[0]),
		"the files in %s fit more than one download: %s", u.old.Name, human.Some(targets, 10))
}

// lookFor returns the likeliest version of each target whose files can be learnt.
func (u *updater) lookFor(ctx context.Context, site *index.Site, targets []string) (found []*installed.Installation, _ error) {
	for _, target := range targets {
		in, err := u.lookForTarget(ctx, site, target)
		if err != nil {
			return nil, err
		}
		if in != nil {
			found = append(found, in)
		}
	}
	return found, nil
}

func (u *updater) lookForTarget(ctx context.Context, site *index.Site, target string) (*installed.Installation, error) {
	editions := editionsOf(site, target)
	fits, unread, err := u.compareAll(ctx, site, editions)
	if len(fits) == 0 || err != nil {
		return nil, err
	}
	in := installed.Likeliest(fits)
	// An index of one version says nothing of what its files were before.
	if !in.IsExact() && (len(unread) > 0 || len(site.Releases) == 1 && len(editions) == 1) {
		in.Doubtful = true
	}
	if in.Doubtful && len(unread) > 0 {
		u.Warn("earlier-release-missing", "%s could not be compared with these versions of %s, whose downloads cannot be read: %s", u.old.Name, target, human.Some(unread, 5))
	}
	return in, nil
}

// sayFound tells which downloads were found, where there was a choice.
func (u *updater) sayFound(site *index.Site, layers []layer) {
	for _, l := range layers {
		switch {
		case l.found == nil || !u.sharesFiles(installed.Stack{l.found}.Files()):
		case l.found.Doubtful:
			u.Report(diag.Warningf("installed-unknown", "the files in %s are those of no listed version of %s, so all are replaced, and any that only your version had will stay", u.old.Name, l.target).
				WithFix("if the game then reports a file twice, remove the older one"))
		case len(site.FolderTargets())+len(site.IDs()) == 1:
		case !l.found.IsVersionKnown():
			u.Note("download-found", "%s holds the download %s", u.old.Name, l.found.Target)
		default:
			u.Note("download-found", "%s holds version %s of the download %s", u.old.Name, l.found.Version, l.found.Target)
		}
	}
}

func membersOfAll(found []*installed.Installation) (members []installed.Member) {
	for _, in := range found {
		for _, entry := range in.Entries {
			members = append(members, entry.Member)
		}
	}
	return members
}
