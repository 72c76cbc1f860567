package release

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/delta"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/fs/names"
)

// A Patch is a compact patch in the release folder. The zero Patch is none.
type Patch struct {
	Path string
	Size int64
}

// isFor reports whether a listed patch belongs to the output.
func (out *Output) isFor(patch index.Patch) bool {
	if out.ID != "" {
		return patch.ID == out.ID
	}
	return patch.Target == out.Target
}

// listedPatch returns the patch from a version that has been released already. It
// unlists one whose file is lost, and reports that.
func (folder *Folder) listedPatch(ctx context.Context, out *Output, from string) (patch Patch, lost bool) {
	r := folder.index.Ensure(out.Version)
	at := slices.IndexFunc(r.Patches, func(listed index.Patch) bool { return out.isFor(listed) && listed.From == from })
	if at < 0 {
		return Patch{}, false
	}
	if path, here := folder.find(ctx, &r.Patches[at].Download); here {
		return Patch{path, r.Patches[at].Size}, false
	}
	r.Patches = slices.Delete(r.Patches, at, at+1)
	return Patch{}, true
}

// addPatch makes a compact patch, and lists it under a name unless it is larger than limit.
func (folder *Folder) addPatch(ctx context.Context, out *Output, maker *delta.Maker, name string, limit int64) (Patch, error) {
	if err := names.CheckName(name); err != nil {
		return Patch{}, fmt.Errorf("a patch cannot be called %s: %w; shorten the mod's name", name, err)
	}
	listed := index.Patch{ID: out.ID, From: maker.Old.Package.Version}
	file, _, err := maker.MakeCompact(ctx, folder.diskPath(name))
	if errors.Is(err, r3patch.ErrTooManyChanges) {
		folder.Note("no-delta", "there is no patch from %s: %v", listed.From, r3patch.ErrTooManyChanges)
		return Patch{}, nil
	}
	if err != nil {
		return Patch{}, err
	}
	if err := file.Close(); err != nil {
		return Patch{}, err
	}
	listed.Download, err = folder.describeFile(ctx, file.Name())
	if err != nil || listed.Size > limit {
		return Patch{}, err
	}
	listed.URL = index.URLFor(name)
	if out.ID == "" {
		old := index.TreeOf(maker.Old.Files)
		listed.Target = out.Target
		listed.Old = &old
	}
	r := folder.index.Ensure(out.Version)
	r.Patches = append(r.Patches, listed)
	folder.staged[name] = file.Name()
	out.Written = true
	return Patch{folder.diskPath(name), listed.Size}, nil
}

// withdrawPatches unlists the patches that lead to or from a replaced output.
func (folder *Folder) withdrawPatches(out *Output) {
	for _, r := range folder.index.Releases {
		var kept []index.Patch
		for _, patch := range r.Patches {
			if !out.isFor(patch) || r.Version != out.Version && patch.From != out.Version {
				kept = append(kept, patch)
				continue
			}
			if r.Version != out.Version {
				folder.Note("delta-removed", "the patch from %s to %s is removed, as it fits only what %s was before", patch.From, r.Version, patch.From)
			}
			folder.markReplaced(&patch.Download)
		}
		r.Patches = kept
	}
}
