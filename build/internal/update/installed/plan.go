package installed

import (
	"context"
	"maps"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/games"
)

// A Stack is a download, and then the add-ons that were unpacked over it.
type Stack []*Installation

// An ownFile is a file in the folder that came with the mod.
type ownFile struct {
	*content.File
	// isEdited is set if no release has its content.
	isEdited bool
	// isOutdated is set if only a release before the installed one has. The player may have
	// put a setting back, or have missed the file in an update by hand.
	isOutdated bool
	// released is what each version that may be installed has at its path. It is empty
	// if the version is not known.
	released []Member
}

// own returns the mod's files by their folded paths.
func (s Stack) own() map[string]*ownFile {
	files := make(map[string]*ownFile)
	for _, in := range s {
		for _, rival := range in.rivals {
			for key, entry := range rival.byKey {
				if file := in.ownFile(key, entry); file != nil {
					files[key] = file
				}
			}
		}
	}
	for key, file := range files {
		if games.IsBookkeeping(key) {
			continue
		}
		file.isEdited = !s.hasReleased(key)
		file.isOutdated = !file.isEdited && !slices.ContainsFunc(s, func(in *Installation) bool { return in.hasReleasedSince(key) })
	}
	return files
}

// ownFile returns nil for a file that may be someone else's.
func (in *Installation) ownFile(key string, entry *Entry) *ownFile {
	if entry.File == nil {
		return nil
	}
	file := &ownFile{File: entry.File}
	for _, rival := range in.rivals {
		if other := rival.byKey[key]; other != nil {
			file.released = append(file.released, other.Member)
		}
	}
	isInAll := len(file.released) == len(in.rivals)
	if !isInAll && !entry.IsSame {
		return nil
	}
	if !isInAll || in.Doubtful {
		file.released = nil
	}
	return file
}

// hasReleased reports whether any version has the content that the folder has at a path.
func (s Stack) hasReleased(key string) bool {
	return slices.ContainsFunc(s, func(in *Installation) bool { return anyHas(in.versions, key) })
}

// hasReleasedSince is like that for the installed version and later ones.
func (in *Installation) hasReleasedSince(key string) bool {
	return anyHas(in.rivals, key) || anyHas(in.versions[:slices.Index(in.versions, in.Fit)], key)
}

func anyHas(fits []*Fit, key string) bool {
	return slices.ContainsFunc(fits, func(fit *Fit) bool { return fit.same[key] })
}

// Files returns the mod's files in the folder, sorted.
func (s Stack) Files() (files []*content.File) {
	for _, file := range s.own() {
		files = append(files, file.File)
	}
	content.Sort(files)
	return files
}

// Edited returns the paths of the mod's files that the player has changed. It reports
// false if the installed versions are not otherwise whole.
func (s Stack) Edited() (paths []string, isWhole bool) {
	own := s.own()
	for key, file := range own {
		isCurrent := slices.ContainsFunc(s, func(in *Installation) bool { return in.same[key] })
		switch {
		case isCurrent, games.IsBookkeeping(key):
		case file.isEdited && len(file.released) > 0 && !slices.ContainsFunc(file.released, func(m Member) bool { return m != file.released[0] }):
			paths = append(paths, file.Path)
		default:
			return nil, false
		}
	}
	slices.Sort(paths)
	return paths, !slices.ContainsFunc(s, func(in *Installation) bool {
		return slices.ContainsFunc(in.Entries, func(e Entry) bool { return own[names.Fold(e.Path)] == nil && !games.IsBookkeeping(e.Path) })
	})
}

// Leftovers returns the paths at which the folder has a file of another version, which
// neither the installed one nor the latest has.
func (s Stack) Leftovers(latest []*content.File) []string {
	own := s.own()
	isLatest := make(set)
	for _, file := range latest {
		isLatest[names.Fold(file.Path)] = true
	}
	paths := make(set)
	for _, in := range s {
		for _, fit := range in.versions {
			keys := fit.same
			if slices.Contains(in.rivals, fit) {
				keys = fit.present // that version may be the installed one, with the file changed
			}
			for key := range keys {
				if own[key] == nil && !isLatest[key] && !IsCommonplace(key) {
					paths[fit.byKey[key].Path] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(paths))
}

// A Plan says what an update does to each file. Its lists are sorted.
type Plan struct {
	// These are files of the new release.
	Added, Replacing []*content.File
	// These are the mod's files in the folder. Those that are left are the player's work,
	// and the same in both releases.
	Replaced, Removed, Unchanged, Left []*content.File
	// Overwritten holds the paths of the replaced and removed files that the player may have changed.
	Overwritten []string
	// InTheWay holds the files of others that are where one is added.
	InTheWay []*content.File
}

// IsEmpty reports whether nothing would change.
func (p *Plan) IsEmpty() bool { return len(p.Added)+len(p.Replacing)+len(p.Removed) == 0 }

// Plan works out how the installed files become the latest, which are hashed and sorted.
// With repair, the player's changes give way even where the release has not changed.
func (f *Folder) Plan(ctx context.Context, installed Stack, latest []*content.File, repair bool) (*Plan, error) {
	present, err := f.Read(ctx, content.Paths(latest))
	if err != nil {
		return nil, err
	}
	plan := &Plan{}
	own := installed.own()
	for _, file := range latest {
		key := names.Fold(file.Path)
		old := own[key]
		delete(own, key)
		at, isTaken := content.Find(present, file.Path)
		switch {
		case old != nil:
			if err := f.planOwn(ctx, plan, old, file, repair); err != nil {
				return nil, err
			}
		case !isTaken && games.IsBookkeeping(file.Path) && installed.lacks(key):
		case !isTaken:
			plan.Added = append(plan.Added, file)
		case present[at].Same(file):
		case installed.hasReleased(key):
			// One version was unpacked over another. As a backup, this file would come back.
			plan.Replacing = append(plan.Replacing, file)
			plan.Replaced = append(plan.Replaced, present[at])
		default:
			plan.Added = append(plan.Added, file)
			plan.InTheWay = append(plan.InTheWay, present[at])
		}
	}
	for _, old := range own {
		plan.Removed = append(plan.Removed, old.File)
		if old.isEdited || old.isOutdated {
			plan.Overwritten = append(plan.Overwritten, old.Path)
		}
	}
	content.Sort(plan.Removed)
	slices.Sort(plan.Overwritten)
	return plan, nil
}

// lacks reports whether the installed release lists a path at which there is no file.
func (s Stack) lacks(key string) bool {
	return slices.ContainsFunc(s, func(in *Installation) bool { return in.byKey[key] != nil && in.byKey[key].File == nil })
}

func (f *Folder) planOwn(ctx context.Context, plan *Plan, old *ownFile, file *content.File, repair bool) error {
	if old.Same(file) {
		plan.Unchanged = append(plan.Unchanged, old.File)
		return nil
	}
	stays := old.isEdited && !repair && len(old.released) > 0
	for _, member := range old.released {
		if !stays {
			break
		}
		var err error
		if stays, err = f.describes(ctx, member, file); err != nil {
			return err
		}
	}
	if stays {
		plan.Left = append(plan.Left, old.File)
		return nil
	}
	plan.Replacing = append(plan.Replacing, file)
	plan.Replaced = append(plan.Replaced, old.File)
	if old.isEdited || old.isOutdated {
		plan.Overwritten = append(plan.Overwritten, old.Path)
	}
	return nil
}
