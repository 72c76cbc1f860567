package delta

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/sys/sysmem"
	"github.com/r3build/r3build/internal/text/human"
)

// alwaysFits is the size up to which a file is read without asking how much memory is free.
const alwaysFits = 16 << 20

// A Sink receives the files of a new release, from several goroutines.
type Sink interface {
	Write(paths []string, r io.Reader) error
	Copy(ctx context.Context, paths []string, old *content.File) error
}

// Targets returns the path of every file that a delta makes.
func Targets(r *r3dt.Reader) (paths []string) {
	for _, p := range r.Delta.Patches {
		paths = append(paths, p.Targets...)
	}
	for _, entry := range r.Delta.Extracts {
		paths = append(paths, r.Entries()[entry].Path)
	}
	for _, c := range r.Delta.Copies {
		paths = append(paths, c.Target)
	}
	return paths
}

// Check reports why a delta cannot be applied to a release.
func Check(r *r3dt.Reader, old *open.Release) error {
	if err := unpack.CheckPaths(Targets(r)); err != nil {
		return err
	}
	d := &r.Delta
	has := old.Package
	needs := fmt.Sprintf("it needs %s version %s", d.ID, d.OldVersion)
	if has.ID != "" && has.ID != d.ID {
		return fmt.Errorf("%s, and %s is another package, %s", needs, old.Name, has.ID)
	}
	var unmade []string
	byHash := old.ByHash()
	for _, p := range d.Patches {
		if byHash[p.Old] == nil {
			unmade = append(unmade, p.Targets...)
		}
	}
	for _, c := range d.Copies {
		if byHash[c.Old] == nil {
			unmade = append(unmade, c.Target)
		}
	}
	lacking := ""
	if len(unmade) > 0 {
		lacking = fmt.Sprintf("; %s cannot be made: %s", human.Count(len(unmade), "file"), human.Some(unmade, 10))
	}
	switch {
	case has.Version != "" && has.Version != d.OldVersion:
		return fmt.Errorf("%s, and %s is version %s%s; get the delta for that version, or the full package", needs, old.Name, has.Version, lacking)
	case lacking != "":
		return fmt.Errorf("%s, and files of that version are missing or changed in %s%s; use r3build update, or the full package", needs, old.Name, lacking)
	}
	return nil
}

// Apply makes the new release from the old one. It gives nothing to the sink
// unless the delta passes Check.
func Apply(ctx context.Context, task work.Task, r *r3dt.Reader, old *open.Release, sink Sink) error {
	if err := Check(r, old); err != nil {
		return err
	}
	a := newApplier(r, old, sink)
	needed := a.neededFiles()
	if err := old.Decode(ctx, needed, task.Jobs); err != nil {
		return err
	}
	total := content.TotalSize(needed)
	for _, entry := range r.Delta.Extracts {
		total += r.Entries()[entry].Size
	}
	a.advance = task.Progress("applying", total)
	err := r.Walk(ctx, a.entries(), task.Jobs, func(same []int, stored io.Reader) error { return a.visit(ctx, same, stored) })
	if err != nil {
		return err
	}
	return parallel.Do(ctx, task.Jobs, len(r.Delta.Copies), func(i int) error {
		c := r.Delta.Copies[i]
		if a.readsCopies() {
			defer a.advance(a.old[c.Old].Size)
		}
		return sink.Copy(ctx, []string{c.Target}, a.old[c.Old])
	})
}

// An applier is one use of an R3DT delta.
type applier struct {
	*r3dt.Reader
	sink Sink
	// old holds the old files by their hashes.
	old map[uint64]*content.File
	// These say what each entry of the delta is used for.
	patches  map[int][]r3dt.Patch
	extracts map[int]bool
	advance  func(int64)
	// patching lets only one patch at a time hold its two files in memory.
	patching sync.Mutex
}

func newApplier(r *r3dt.Reader, old *open.Release, sink Sink) *applier {
	a := &applier{Reader: r, sink: sink, old: old.ByHash(), patches: make(map[int][]r3dt.Patch), extracts: make(map[int]bool)}
	for _, p := range r.Delta.Patches {
		a.patches[p.Entry] = append(a.patches[p.Entry], p)
	}
	for _, entry := range r.Delta.Extracts {
		a.extracts[entry] = true
	}
	return a
}

// readsCopies is false for a comparer, which needs only a copied file's hash.
func (a *applier) readsCopies() bool {
	_, comparing := a.sink.(*comparer)
	return !comparing
}

// neededFiles returns an old file for each time that one is read.
func (a *applier) neededFiles() (needed []*content.File) {
	for _, p := range a.Delta.Patches {
		needed = append(needed, a.old[p.Old])
	}
	if a.readsCopies() {
		for _, c := range a.Delta.Copies {
			needed = append(needed, a.old[c.Old])
		}
	}
	return needed
}

// entries returns each entry of the delta that is used, once.
func (a *applier) entries() (used []int) {
	for entry := range a.Entries() {
		if a.extracts[entry] || len(a.patches[entry]) > 0 {
			used = append(used, entry)
		}
	}
	return used
}

// visit makes all the files that come from some entries, which have the same content.
func (a *applier) visit(ctx context.Context, entries []int, stored io.Reader) error {
	var paths []string
	var patches []r3dt.Patch
	for _, entry := range entries {
		patches = append(patches, a.patches[entry]...)
		if a.extracts[entry] {
			paths = append(paths, a.Entries()[entry].Path)
		}
	}
	size := a.Entries()[entries[0]].Size
	defer a.advance(size * int64(len(paths)))
	if len(patches) == 0 {
		return a.sink.Write(paths, content.WithContext(ctx, stored))
	}
	a.patching.Lock()
	defer a.patching.Unlock()
	if size > alwaysFits && size > sysmem.Available()/6 {
		return fmt.Errorf("there is not enough memory for a patch of %s", human.Bytes(size))
	}
	patch, err := io.ReadAll(stored)
	if err != nil {
		return err
	}
	if len(paths) > 0 {
		if err := a.sink.Write(paths, bytes.NewReader(patch)); err != nil {
			return err
		}
	}
	for _, p := range patches {
		if err := a.patch(ctx, p, patch); err != nil {
			return err
		}
	}
	return nil
}

func (a *applier) patch(ctx context.Context, p r3dt.Patch, patch []byte) error {
	old := a.old[p.Old]
	defer a.advance(old.Size)
	if old.Size > r3dt.MaxPatched || old.Size > alwaysFits && old.Size > sysmem.Available()/2 {
		return fmt.Errorf("patching %s takes more memory than there is; use the full package", old.Source())
	}
	base, err := old.Bytes(ctx)
	if err != nil {
		return err
	}
	made, err := r3dt.ApplyPatch(base, patch)
	if err != nil {
		return &fs.PathError{Op: "make", Path: p.Targets[0], Err: human.Advisef("%w; the delta is probably damaged, so download it again", err)}
	}
	return a.sink.Write(p.Targets, bytes.NewReader(made))
}
