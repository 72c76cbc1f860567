package release

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/delta"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

func (folder *Folder) makeDeltas(ctx context.Context, out *Output, bases []base) (deltas []Delta, err error) {
	if out.Patched {
		return folder.releaseFolder(ctx, out, bases)
	}
	if len(bases) == 0 {
		return nil, nil
	}
	current, err := folder.loader().Load(ctx, filepath.Join(out.Dir, out.Paths[0]))
	if err != nil {
		return nil, err
	}
	defer current.Close()
	for _, b := range bases {
		d, err := folder.makeDeltaAndPatch(ctx, out, b, current)
		if err != nil {
			return nil, err
		}
		deltas = append(deltas, d)
	}
	return deltas, nil
}

// makeDeltaAndPatch makes whichever of the two the folder lacks.
func (folder *Folder) makeDeltaAndPatch(ctx context.Context, out *Output, b base, current *open.Release) (Delta, error) {
	d := Delta{ID: out.ID, From: b.version, Version: out.Version, Full: current.Size}
	d.Path, d.Size = folder.listedDelta(ctx, d)
	var patchIsLost bool
	d.Patch, patchIsLost = folder.listedPatch(ctx, out, b.version)
	// A delta that is listed with no patch had none that was worth keeping.
	if d.Path != "" && !patchIsLost {
		return d, nil
	}
	old, err := folder.loadBase(ctx, b)
	if err != nil {
		return Delta{}, err
	}
	defer old.Close()
	maker := &delta.Maker{Task: folder.Task, Scratch: folder.Scratch, Options: folder.Options, Old: old, New: current}
	stem := fmt.Sprintf("%s-%s-update-from-%s", d.ID, d.Version, d.From)
	if d.Path == "" {
		d.Path, d.Size, err = folder.addDelta(ctx, out, maker, stem+".nx")
		if err != nil {
			return Delta{}, err
		}
	}
	if d.Patch.Path == "" {
		// A second file to upload must save at least a tenth.
		d.Patch, err = folder.addPatch(ctx, out, maker, stem+r3patch.Extension, min(d.Size, d.Full)*9/10)
	}
	return d, err
}

// listedDelta returns a delta that has been released already, or no path. It unlists
// one whose file is lost.
func (folder *Folder) listedDelta(ctx context.Context, d Delta) (path string, size int64) {
	r := folder.index.Ensure(d.Version)
	at := slices.IndexFunc(r.Deltas, func(listed index.Delta) bool { return listed.ID == d.ID && listed.From == d.From })
	if at < 0 {
		return "", 0
	}
	if path, here := folder.find(ctx, &r.Deltas[at].Download); here {
		return path, r.Deltas[at].Size
	}
	r.Deltas = slices.Delete(r.Deltas, at, at+1)
	return "", 0
}

// find returns where a download is in the folder, and whether it is intact or staged.
func (folder *Folder) find(ctx context.Context, d *index.Download) (disk string, here bool) {
	path, _ := d.Path()
	return folder.diskPath(path), folder.staged[path] != "" || folder.hasIntact(ctx, d)
}

// addDelta makes an R3DT delta and lists it under a name. It returns no path for one
// that it drops.
func (folder *Folder) addDelta(ctx context.Context, out *Output, maker *delta.Maker, name string) (path string, size int64, err error) {
	if err := names.CheckName(name); err != nil {
		return "", 0, fmt.Errorf("a delta cannot be called %s: %w; shorten the package's ID", name, err)
	}
	file, _, err := maker.Make(ctx, folder.diskPath(name))
	if err != nil {
		return "", 0, err
	}
	if err := file.Close(); err != nil {
		return "", 0, err
	}
	download, err := folder.describeFile(ctx, file.Name())
	if err != nil {
		return "", 0, err
	}
	from, full := maker.Old.Package.Version, maker.New.Size
	if download.Size >= full {
		folder.Note("delta-dropped", "the delta from %s is dropped: at %s it is no smaller than the full package, %s", from, human.Bytes(download.Size), human.Bytes(full))
		return "", download.Size, nil
	}
	download.URL = index.URLFor(name)
	r := folder.index.Ensure(out.Version)
	r.Deltas = append(r.Deltas, index.Delta{ID: out.ID, From: from, Download: download})
	folder.staged[name] = file.Name()
	out.Written = true
	return folder.diskPath(name), download.Size, nil
}

// loadBase opens an earlier release, and checks it against the index that lists it.
func (folder *Folder) loadBase(ctx context.Context, b base) (*open.Release, error) {
	if b.listed == nil || open.IsFolder(b.location) {
		return folder.loader().Load(ctx, b.location)
	}
	file, err := open.Open(ctx, &folder.client, b.location)
	if err != nil {
		return nil, err
	}
	// A package on a server is read only in part, so its table is checked instead.
	if file.Remote == nil {
		if err := b.listed.Check(file, io.Discard); err != nil {
			file.Close()
			return nil, human.Advisef("%w; put back the released file", err)
		}
	}
	old, err := folder.loader().LoadFile(ctx, file)
	if err == nil && !b.listed.Describes(old) {
		old.Close()
		return nil, fmt.Errorf("%s is not the package that the index describes; put back the released file", old.Name)
	}
	return old, err
}
