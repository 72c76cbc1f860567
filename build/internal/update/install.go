package update

// A folder of the mod's own, outside any game, is swapped for the new one. Any other
// is changed file by file.

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/update/inplace"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/text/human"
)

// few is how many files a message names.
const few = 10

// install puts a checked release in place.
func (u *updater) install(ctx context.Context, release *checked) (*Result, error) {
	result := &Result{
		ID: release.pkg.ID, Download: release.download, Addons: release.addons, From: u.old.Package.Version, Version: release.pkg.Version,
		Method: release.method, Patches: release.patches, Fetched: u.Client.Fetched(), Full: release.fullSize, Left: u.left,
	}
	if release.folder == nil {
		u.sayLeftovers(u.owned.Leftovers(nil))
		return result, nil
	}
	result.Path = u.dest.named
	result.Files = release.folder.Files()
	var err error
	switch {
	case u.Replace:
		err = u.replace(ctx, release, result)
	case u.DryRun:
		result.Added = content.Paths(release.files)
	default:
		err = u.moveIn(ctx, release.folder, func() error { return release.folder.MoveTo(u.dest.path) })
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// moveIn has move rename a folder to the destination, and makes that last.
func (u *updater) moveIn(ctx context.Context, folder *unpack.Folder, move func() error) error {
	if err := folder.Sync(ctx); err != nil {
		return err
	}
	if err := move(); err != nil {
		return err
	}
	return safefile.SyncFolder(filepath.Dir(u.dest.path))
}

func (u *updater) replace(ctx context.Context, release *checked, result *Result) error {
	plan, err := u.plan(ctx, release.files)
	if err != nil {
		return err
	}
	u.sayLeft(content.Paths(plan.Left))
	renamed, err := u.folder.RenamedCopies(ctx, u.owned)
	if err != nil {
		return err
	}
	u.sayLeftovers(append(u.owned.Leftovers(release.files), renamed...))
	result.Left = u.left
	if plan.IsEmpty() {
		result.Path = ""
		result.Files = 0
		result.Method = Current
		return nil
	}
	if result.Method == Current {
		result.Method = ByRanges
	}
	result.Added = content.Paths(plan.Added)
	result.Replaced = content.Paths(plan.Replaced)
	result.Removed = content.Paths(plan.Removed)
	isOwnFolder := u.holdsOnly(u.owned)
	if isOwnFolder {
		if err := u.checkSourcesStay(); err != nil {
			return err
		}
	}
	if u.DryRun {
		u.sayWouldBeKept(plan)
		return nil
	}
	if err := inplace.CheckFree(slices.Concat(plan.Replaced, plan.Removed, plan.InTheWay)); err != nil {
		return err
	}
	if isOwnFolder && u.dest.game == nil && len(plan.Left) == 0 {
		// A mod that names itself is for a loader, whose folder r3build may not have recognised.
		isLoaded := u.oldName(ctx) != ""
		err = u.moveIn(ctx, release.folder, func() (err error) {
			result.Kept, err = release.folder.Replace(u.dest.path)
			return err
		})
		if err == nil && isLoaded {
			u.Note("old-copy-beside", "if the game loads every folder in %s, move %s out of it", filepath.Dir(result.Kept), filepath.Base(result.Kept))
		}
	} else {
		err = u.changeFiles(ctx, plan, result)
	}
	if err == nil {
		u.sayKept(plan, result)
		u.sayUncompared(result)
	}
	return err
}

func (u *updater) plan(ctx context.Context, latest []*content.File) (*installed.Plan, error) {
	if u.owned == nil {
		if err := u.ownUnlisted(ctx, latest); err != nil {
			return nil, err
		}
	}
	if err := measure(ctx, u.Jobs, latest); err != nil {
		return nil, err
	}
	// A package keeps its settings elsewhere, so a changed file in it is a damaged one.
	return u.folder.Plan(ctx, u.owned, latest, u.Repair || u.old.Package.ID != "")
}

// measure hashes the files of a finished folder, and notes which are programs.
func measure(ctx context.Context, jobs int, files []*content.File) error {
	return parallel.Do(ctx, jobs, len(files), func(i int) error {
		stamp, err := filestat.Stat(files[i].Disk)
		if err != nil {
			return err
		}
		files[i].Executable = stamp.Executable
		return files[i].Measure(ctx)
	})
}

func (u *updater) changeFiles(ctx context.Context, plan *installed.Plan, result *Result) error {
	kept, changes, err := u.dest.place(u.Task).Apply(ctx, inplace.Change{
		Coming: slices.Concat(plan.Added, plan.Replacing),
		Going:  slices.Concat(plan.Replaced, plan.Removed),
		Keep:   func() (string, error) { return u.dest.keptFolder(u.keptName()) },
	})
	if err != nil {
		return err
	}
	result.Kept = kept
	result.InPlace = true
	for _, backup := range changes.Backups {
		result.Backups = append(result.Backups, backup.To)
		u.Warn("backed-up", "%s was in the way and is not this mod's, so it is kept as %s", backup.From, filepath.Base(backup.To))
	}
	if len(changes.Restored) > 0 {
		u.Note("put-back", "the mod's file has left, so the file that was there before is back: %s", human.Some(changes.Restored, few))
	}
	if kept == "" {
		return nil
	}
	if err := u.copyInto(ctx, kept, slices.Concat(plan.Unchanged, plan.Left)); err != nil {
		u.Warn("kept-in-part", "the mod is updated, but %s has only the old files that were replaced or removed: %v", kept, err)
	}
	return nil
}

// copyInto makes the kept folder the whole old version, for a player who wants it back.
func (u *updater) copyInto(ctx context.Context, kept string, files []*content.File) error {
	unguarded, err := guard.New(guard.Places{})
	if err != nil {
		return err
	}
	return unpack.WriteFolder(ctx, u.Task, unpack.Request{Dir: kept, Stage: "keeping", Guard: unguarded}, files)
}

// keptName names the old version after its download, since a game has many mods.
func (u *updater) keptName() string {
	name := cmp.Or(u.oldDownload, filepath.Base(u.dest.path))
	if from := u.old.Package.Version; from != "" && !strings.Contains(name, from) {
		name += "-" + from
	}
	return game.FileName(name, "mod")
}

func (u *updater) sayLeft(paths []string) {
	if len(paths) == 0 {
		return
	}
	u.left = paths
	d := diag.Notef("installed-changed", "changed on this computer and not in the new version, and so left alone: %s", human.Some(paths, few)).
		WithFix("to have such files as they were released, add --repair")
	d.Paths = paths
	u.Report(d)
}

func (u *updater) sayLeftovers(paths []string) {
	if len(paths) > 0 {
		d := diag.Warningf("other-version-left", "%s also has files of another version of this mod: %s", u.Old, human.Some(paths, few)).
			WithFix("remove them, unless the game or another mod needs them")
		d.Paths = paths
		u.Report(d)
	}
}

func (u *updater) sayWouldBeKept(plan *installed.Plan) {
	if paths := slices.Concat(plan.Overwritten, content.Paths(plan.InTheWay)); len(paths) > 0 {
		u.Note("backed-up", "not as any version of this mod has them, and so would be kept as backups: %s", human.Some(paths, few))
	}
}

// sayKept names each of the player's changes that the new version has taken the place of.
func (u *updater) sayKept(plan *installed.Plan, result *Result) {
	var backups []string
	for _, path := range plan.Overwritten {
		backups = append(backups, filepath.Join(result.Kept, filepath.FromSlash(path)))
	}
	if len(backups) == 0 {
		return
	}
	result.Backups = append(result.Backups, backups...)
	d := diag.Warningf("backed-up", "changed on this computer, and now replaced or removed: %s", human.Some(plan.Overwritten, few)).
		WithFix("your own versions are kept in %s", result.Kept)
	d.Paths = backups
	u.Report(d)
}

// sayUncompared names the files that were taken for the mod's with no list to hold them to.
func (u *updater) sayUncompared(result *Result) {
	paths := slices.Concat(result.Removed, result.Replaced)
	if !u.isUnlisted || len(paths) == 0 {
		return
	}
	d := diag.Notef("backed-up", "now replaced or removed, and the download does not tell whether you had changed them: %s", human.Some(paths, few)).
		WithFix("your copies are kept in %s", result.Kept)
	d.Paths = paths
	u.Report(d)
}
