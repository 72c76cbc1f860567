package update

// The old release is read whole only if it is an archive or a package's own folder. Any
// other folder may be a game, and gains its files as a source names them.

import (
	"context"
	"regexp"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

func (u *updater) openOld(ctx context.Context) (err error) {
	u.programs = make(map[string]bool)
	isFolder := open.IsFolder(u.Old)
	if isFolder {
		u.folder = installed.At(u.Task, realPath(u.Old))
		u.old = &open.Release{Name: u.Old}
		if !u.folder.Has(r3pk.MetadataPath) || !u.dest.mayBeOneMod() {
			return nil
		}
		return u.widenToAll(ctx)
	}
	if u.old, err = u.loader.Load(ctx, u.Old); err != nil {
		return err
	}
	u.takeExecutableBits(u.old.Files)
	// A package's files are read only as they are needed, but a zip's list may ask for any.
	if u.old.Package.ID == "" {
		if err := u.old.Decode(ctx, u.old.Files, u.Jobs); err != nil {
			return err
		}
	}
	u.folder = installed.Of(u.Task, u.old.Files)
	return nil
}

// widenOld adds to the old release the folder's files at some paths.
func (u *updater) widenOld(ctx context.Context, paths []string) error {
	if u.old.Size > 0 {
		return nil
	}
	files, err := u.folder.Read(ctx, slices.Concat(content.Paths(u.old.Files), paths))
	if err != nil {
		return err
	}
	u.takeExecutableBits(files)
	u.old, err = u.loader.Loose(ctx, u.Old, files)
	return err
}

func (u *updater) widenToAll(ctx context.Context) error {
	listing, err := open.ListInstalled(ctx, u.Old)
	if err != nil {
		return err
	}
	return u.widenOld(ctx, content.Paths(listing.Files))
}

// allPaths returns the paths in the folder, sorted. If it is limited, it gives up after
// the most that are allowed.
func (u *updater) allPaths(isLimited bool, most int) (_ []string, isComplete bool) {
	if u.paths != nil {
		return u.paths, true
	}
	paths := []string{}
	isComplete = u.folder.Every(func(path string) bool {
		paths = append(paths, path)
		return !isLimited || len(paths) <= most
	})
	if !isComplete && isLimited {
		return nil, false
	}
	slices.Sort(paths)
	u.paths = paths
	return paths, true
}

// holdsOnly reports whether the folder has no file but those of some downloads.
func (u *updater) holdsOnly(owned installed.Stack) bool {
	paths := make(map[string]bool)
	for _, f := range owned.Files() {
		paths[names.Fold(f.Path)] = true
	}
	return u.folder.Every(func(path string) bool { return paths[names.Fold(path)] })
}

// isBlank reports whether the old release has no file to be known by.
func (u *updater) isBlank() bool {
	return u.folder.Every(func(path string) bool { return path == r3pk.MetadataPath })
}

// own takes some members to be the installed release.
func (u *updater) own(ctx context.Context, members []installed.Member) error {
	fit, err := u.folder.Compare(ctx, "", u.old.Package.Version, members)
	if err == nil {
		u.owned = installed.Stack{installed.Likeliest([]*installed.Fit{fit})}
	}
	return err
}

// savedSettings matches the files in which mods keep what the player has chosen.
var savedSettings = regexp.MustCompile(`(?i)\.(json|ini|sqlite3)$`)

// ownUnlisted is for a source that does not say what the old release held. A folder
// that names one mod is all that mod's, apart from settings that it has saved. In any
// other, only the files that the new release replaces can be.
func (u *updater) ownUnlisted(ctx context.Context, latest []*content.File) error {
	u.isUnlisted = !hasMetadata(u.old.Files)
	if u.dest.mayBeOneMod() && (!u.isUnlisted || u.oldName(ctx) != "") {
		if err := u.widenToAll(ctx); err != nil {
			return err
		}
		return u.own(ctx, slices.DeleteFunc(installed.MembersOf(u.old.Files), func(m installed.Member) bool {
			return u.isUnlisted && savedSettings.MatchString(m.Path) && !slices.ContainsFunc(latest, func(f *content.File) bool { return names.Fold(f.Path) == names.Fold(m.Path) })
		}))
	}
	replaced, err := u.folder.Read(ctx, content.Paths(latest))
	if err != nil {
		return err
	}
	if err := u.own(ctx, installed.MembersOf(replaced)); err != nil {
		return err
	}
	if !u.holdsOnly(u.owned) {
		d := diag.Warningf("installed-unknown", "the download does not say which files the old version had, so none is removed from %s", u.Old).
			WithFix("if the mod has dropped or renamed a file, remove the old one yourself, or update from its %s", index.FileName)
		if d.Paths = u.strangersAmong(latest); len(d.Paths) > 0 {
			d.Message += "; the mod's own folders also hold " + human.Some(d.Paths, few)
		}
		u.Report(d)
	}
	return nil
}
