package build

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/remote"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/version"
)

// DiffOptions steer [Diff].
type DiffOptions struct {
	Common
	// Profile is "release" if empty, or else "dev".
	Profile string
	// These say what a package.toml would, where there is none.
	ID, OldVersion, NewVersion string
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

// Diff writes to output the delta between two releases, each a package, a zipped
// package or a folder. It applies the delta and compares before it keeps it.
func Diff(ctx context.Context, oldPath, newPath, output string, opts DiffOptions) (*Delta, error) {
	options, err := catalog.BuiltInOptions(opts.Profile, nil)
	if err != nil {
		return nil, err
	}
	if output, err = filepath.Abs(output); err != nil {
		return nil, err
	}
	paths := [2]string{oldPath, newPath}
	for _, path := range paths {
		if disk, _ := filepath.Abs(path); names.Within(filestat.Resolve(output), filestat.Resolve(disk)) {
			return nil, work.Misuse("write the delta somewhere else", "%s would change the release %s", output, path)
		}
	}
	scratch, err := work.NewScratch(filepath.Dir(output))
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	task := newReporter(opts.Common).Task("")
	loader := source.Loader{Task: work.Task{Jobs: task.Jobs}, Client: &remote.Client{}, Spool: scratch.Spool, AsPacked: true}
	var sides [2]*source.Release
	err = parallel.Do(ctx, opts.Jobs, 2, func(i int) (err error) {
		sides[i], err = loader.Load(ctx, paths[i])
		return err
	})
	for _, side := range sides {
		if side != nil {
			defer side.Close()
		}
	}
	if err == nil {
		err = nameSides(sides[0], sides[1], opts)
	}
	if err != nil {
		return nil, err
	}
	catalog.NoteWeakEncoder(task, catalog.Package, options)
	maker := delta.Maker{Task: task, Scratch: scratch, Options: options, Old: sides[0], New: sides[1]}
	file, written, err := maker.Make(ctx, output)
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	if err := file.Commit(); err != nil {
		return nil, err
	}
	stamp, err := filestat.Stat(output)
	return describeDelta(written, stamp.Size), err
}

// nameSides settles the ID and the two versions.
func nameSides(old, latest *source.Release, opts DiffOptions) error {
	id := cmp.Or(opts.ID, latest.Package.ID, old.Package.ID)
	for _, side := range []struct {
		*source.Release
		version, flag string
	}{{old, version.FromTag(opts.OldVersion), "--old-version"}, {latest, version.FromTag(opts.NewVersion), "--new-version"}} {
		has := side.Package
		side.Package.ID, side.Package.Version = id, cmp.Or(has.Version, side.version)
		switch {
		case has.ID != "" && has.ID != id:
			return fmt.Errorf("%s is the package %s, not %s, and a delta is between two releases of one", side.Name, has.ID, id)
		case side.version != "" && side.version != side.Package.Version:
			return work.Misuse("leave out "+side.flag, "%s is version %s, not %s", side.Name, has.Version, side.version)
		case id != "" && side.Package.Version != "":
		case side.Unnamed != nil:
			return side.Unnamed
		default:
			return work.Misuse("say what it would, with --id, --old-version and --new-version", "%s has no package.toml", side.Name)
		}
		if err := version.Check(side.Package.Version); err != nil {
			return work.Misuse("", "%s: %v", side.Name, err)
		}
	}
	if err := names.CheckName(id); err != nil {
		return work.Misuse("use something like game.type.name.author", "the package ID %q must be a valid file name: %v", id, err)
	}
	return nil
}
