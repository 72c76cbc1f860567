package build

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/delta"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/standalone"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/text/version"
)

// DiffOptions steer [Diff].
type DiffOptions struct {
	Common
	// Profile is "release" if empty, or else "dev".
	Profile string
	// These say what a package.toml would, where there is none.
	ID, OldVersion, NewVersion string
	// Force lets the delta replace a released file, or one that is no archive, which is
	// then kept as a backup.
	Force bool
}

// A Delta describes a delta file.
type Delta struct {
	ID      string `json:"id"`
	From    string `json:"from"`
	Version string `json:"version"`
	Size    int64  `json:"size"`
	// Full is the size of the new package, or 0 if that is not known.
	Full int64 `json:"full_size"`

	// These divide up the new release. The bytes that are copied and patched are
	// known only for a delta that r3build made, and are otherwise 0.
	Copied  Tally `json:"copied"`
	Patched Tally `json:"patched"`
	Added   Tally `json:"added"`
}

// A Tally counts files and their bytes.
type Tally struct {
	Files int   `json:"files"`
	Bytes int64 `json:"bytes"`
}

func describeDelta(r *r3dt.Reader, size int64) *Delta {
	d := &Delta{ID: r.Delta.ID, From: r.Delta.OldVersion, Version: r.Delta.Version, Size: size}
	d.Copied.Files, d.Added.Files = len(r.Delta.Copies), len(r.Delta.Extracts)
	for _, patch := range r.Delta.Patches {
		d.Patched.Files += len(patch.Targets)
	}
	for _, entry := range r.Delta.Extracts {
		d.Added.Bytes += r.Entries()[entry].Size
	}
	if sizes := r.Delta.Sizes; sizes != nil {
		d.Copied.Bytes, d.Patched.Bytes, d.Full = sizes.Copied, sizes.Patched, sizes.Full
	}
	return d
}

func describePatch(r *r3patch.Reader, size int64) *Delta {
	d := &Delta{ID: r.Header.ID, From: r.Header.OldVersion, Version: r.Header.Version, Size: size, Full: r.Header.Full}
	d.Copied.Files, d.Copied.Bytes = r.Kept()
	tallies := map[r3patch.Action]*Tally{r3patch.Copy: &d.Copied, r3patch.Patch: &d.Patched, r3patch.Add: &d.Added}
	for _, change := range r.Changes() {
		if tally := tallies[change.Action]; tally != nil {
			tally.Files++
			tally.Bytes += change.Size
		}
	}
	return d
}

// Diff writes to output the delta between two releases, each a package, a zip or a
// folder. That is a compact patch if output ends in .r3patch, and otherwise an R3DT
// delta. It applies the delta and compares before it keeps it.
func Diff(ctx context.Context, oldPath, newPath, output string, opts DiffOptions) (*Delta, error) {
	options, err := catalog.BuiltInOptions(opts.Profile, nil)
	if err != nil {
		return nil, err
	}
	dest, err := deltaDestination(output, opts.Force, oldPath, newPath)
	if err != nil {
		return nil, err
	}
	scratch, err := work.NewScratch(filepath.Dir(dest.Path))
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	task := newReporter(opts.Common).Task("")
	loader := open.Loader{
		Task:   work.Task{Jobs: task.Jobs, OnDiagnostic: task.OnDiagnostic},
		Client: &remote.Client{}, Spool: scratch.Spool, AsPacked: true, Settings: opts.Settings,
	}
	locations := [2]string{oldPath, newPath}
	var sides [2]*open.Release
	err = parallel.Do(ctx, opts.Jobs, 2, func(i int) (err error) {
		sides[i], err = loader.Load(ctx, locations[i])
		return err
	})
	for _, side := range sides {
		if side != nil {
			defer side.Close()
		}
	}
	if err != nil {
		return nil, err
	}
	if err := checkNotLinked(dest.Path, sides[:]); err != nil {
		return nil, err
	}
	compact := strings.EqualFold(filepath.Ext(dest.Path), r3patch.Extension)
	if err := nameSides(sides[0], sides[1], opts, !compact); err != nil {
		return nil, err
	}
	catalog.NoteWeakEncoder(task, r3pk.Format(), options)
	maker := &delta.Maker{Task: task, Scratch: scratch, Options: options, Old: sides[0], New: sides[1]}
	file, made, err := makeDelta(ctx, maker, dest.Path, compact)
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	if err := dest.Commit(ctx, task, file); err != nil {
		return nil, err
	}
	stamp, err := filestat.Stat(dest.Path)
	made.Size = stamp.Size
	return made, err
}

// deltaDestination checks where a delta is to go, before any work is done.
func deltaDestination(path string, force bool, releases ...string) (*standalone.File, error) {
	path, err := filestat.Abs(path)
	if err != nil {
		return nil, err
	}
	var places guard.Places
	for _, location := range releases {
		disk, err := filestat.Abs(location)
		if err != nil || remote.IsURL(location) {
			continue
		}
		// Not even Force allows this, since the delta would no longer fit the release.
		if names.Within(names.Fold(filestat.Resolve(path)), names.Fold(filestat.Resolve(disk))) {
			return nil, work.Misuse("write the delta somewhere else", "%s would change the release %s", path, location)
		}
		places.Inputs = append(places.Inputs, guard.Input{Path: disk, Role: "a release to compare"})
	}
	dest := &standalone.File{Path: path, Force: force, Hint: "name another file, or use --force, which keeps this one as a backup"}
	dest.Guard, err = guard.New(places)
	if err != nil {
		return nil, err
	}
	if err := dest.Objection(); err != nil && (!force || open.IsFolder(path)) {
		return nil, err
	}
	return dest, nil
}

// checkNotLinked refuses to replace a file that a link makes a part of a release.
func checkNotLinked(path string, releases []*open.Release) error {
	existing, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // there is no file to lose
	}
	for _, release := range releases {
		for _, f := range release.Files {
			if f.Size != existing.Size() {
				continue
			}
			if info, err := os.Stat(f.Disk); err == nil && os.SameFile(info, existing) {
				return work.Misuse("write the delta somewhere else", "%s would change the release %s, where a link leads to it", path, release.Name)
			}
		}
	}
	return nil
}

// makeDelta returns the delta in a temporary file, and its description but for its size.
func makeDelta(ctx context.Context, maker *delta.Maker, dest string, compact bool) (*safefile.File, *Delta, error) {
	if compact {
		file, written, err := maker.MakeCompact(ctx, dest)
		if err != nil {
			return nil, nil, err
		}
		return file, describePatch(written, 0), nil
	}
	file, written, err := maker.Make(ctx, dest)
	if err != nil {
		return nil, nil, err
	}
	return file, describeDelta(written, 0), nil
}

// nameSides settles the ID and the two versions. Unless they are required, any of
// them may stay empty.
func nameSides(old, latest *open.Release, opts DiffOptions, required bool) error {
	id := cmp.Or(opts.ID, latest.Package.ID, old.Package.ID)
	if err := nameSide(old, id, opts.OldVersion, "--old-version", required); err != nil {
		return err
	}
	if err := nameSide(latest, id, opts.NewVersion, "--new-version", required); err != nil {
		return err
	}
	if err := names.CheckName(id); err != nil && id != "" {
		return work.Misuse("use something like game.type.name.author", "the package ID %q must be a valid file name: %v", id, err)
	}
	return nil
}

// nameSide gives a release its ID, and the version from a flag unless it has its own.
func nameSide(side *open.Release, id, tag, flag string, required bool) error {
	own := side.Package
	given := version.FromTag(tag)
	side.Package = formats.Package{ID: id, Version: cmp.Or(own.Version, given)}
	unnamed := id == "" || side.Package.Version == ""
	switch {
	case own.ID != "" && own.ID != id:
		return fmt.Errorf("%s is the package %s, not %s, and a delta is between two releases of one", side.Name, own.ID, id)
	case given != "" && given != side.Package.Version:
		return work.Misuse("leave out "+flag, "%s is version %s, not %s", side.Name, own.Version, given)
	case required && unnamed && side.Unnamed != nil:
		return side.Unnamed
	case required && unnamed:
		return work.Misuse("say what it would, with --id, --old-version and --new-version, or write a .r3patch", "%s has no package.toml", side.Name)
	case side.Package.Version == "":
		return nil
	}
	check := version.CheckLoose
	if required {
		check = version.Check
	}
	if err := check(side.Package.Version); err != nil {
		return work.Misuse("", "%s: %v", side.Name, err)
	}
	return nil
}
