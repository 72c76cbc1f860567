package update

// The content of a zip or dir target has no ID, and does not say which version it is.
// Both are found by looking for each release's files in the old folder.

import (
	"context"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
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
	targets, ids := site.FolderTargets(), site.IDs()
	listed := human.Some(slices.Concat(ids, targets), 10)
	switch {
	case len(targets) == 0, slices.Contains(ids, u.wantedID()):
		return nil, nil
	case slices.Contains(targets, u.ID):
		targets = []string{u.ID}
		ids = nil
		u.ID = "" // it names no package, so the new files must not be held to it
	case u.ID != "":
		return nil, fmt.Errorf("%s lists %s, and not %s", site.Name, listed, u.ID)
	case len(ids) > 0 && u.old.Package.ID != "":
		return nil, nil
	}
	found, err := u.lookFor(ctx, site, targets)
	if err != nil {
		return nil, err
	}
	fitting := distinct(site, installed.Fitting(found))
	switch {
	case len(fitting) == 1:
		return []layer{{fitting[0].Target, fitting[0]}}, nil
	case len(fitting) > 1:
		return nil, u.errSeveralFit(fitting)
	case len(ids) == 0 && len(targets) == 1:
		return []layer{unrecognized(targets[0], found)}, nil
	case len(ids) > 0 && !hasDescribedFolder(site):
		return nil, nil
	}
	return nil, fmt.Errorf("%s is none of the releases in %s, which lists %s; %s", u.old.Name, site.Name, listed, u.adviseOnFolder(membersOfAll(found), "choose one with --id"))
}

// unrecognized is for a folder that has at most commonplace files of the only download.
func unrecognized(target string, found []*installed.Installation) layer {
	if len(found) == 0 {
		return layer{target: target}
	}
	return layer{target, found[0]}
}

func hasDescribedFolder(site *index.Site) bool {
	return slices.ContainsFunc(site.Releases, func(r *index.Release) bool { return len(r.Folders) > 0 })
}

// distinct leaves out each download that has the same files as an earlier one in every
// release, as a zip and a folder of one mod do.
func distinct(site *index.Site, all []*installed.Installation) (kept []*installed.Installation) {
	for _, in := range all {
		isTwin := func(other *installed.Installation) bool {
			return !slices.ContainsFunc(site.Releases, func(r *index.Release) bool {
				a, b := r.Folder(in.Target), r.Folder(other.Target)
				return a == nil || b == nil || a.Contents != b.Contents
			})
		}
		if !slices.ContainsFunc(kept, isTwin) {
			kept = append(kept, in)
		}
	}
	return kept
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
	if !in.IsExact() && (len(unread) > 0 || len(editions) == 1) {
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
