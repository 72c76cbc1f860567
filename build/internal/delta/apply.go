package delta

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/sysmem"
)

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
func Check(r *r3dt.Reader, old *source.Release) error {
	if err := unpack.CheckPaths(Targets(r)); err != nil {
		return err
	}
	d, has := &r.Delta, old.Package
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
func Apply(ctx context.Context, task work.Task, r *r3dt.Reader, old *source.Release, sink Sink) error {
	if err := Check(r, old); err != nil {
		return err
	}
	a := &applier{Reader: r, sink: sink, old: old.ByHash(), patches: make(map[int][]r3dt.Patch), extracts: make(map[int]bool)}
	var needed []*content.File
	var entries []int
	var total int64
	for _, p := range r.Delta.Patches {
		if a.patches[p.Entry] == nil {
			entries = append(entries, p.Entry)
		}
		a.patches[p.Entry], needed = append(a.patches[p.Entry], p), append(needed, a.old[p.Old])
	}
	for _, entry := range r.Delta.Extracts {
		if a.extracts[entry] = true; a.patches[entry] == nil {
			entries = append(entries, entry)
		}
		total += r.Entries()[entry].Size
	}
	total += content.TotalSize(needed)
	copies := r.Delta.Copies
	for _, c := range copies {
		if _, comparing := sink.(*comparer); !comparing {
			needed, total = append(needed, a.old[c.Old]), total+a.old[c.Old].Size
		}
	}
	if err := old.Decode(ctx, needed, task.Jobs); err != nil {
		return err
	}
	a.advance = task.Progress("applying", total)
	if err := r.Walk(ctx, entries, task.Jobs, func(same []int, stored io.Reader) error { return a.visit(ctx, same, stored) }); err != nil {
		return err
	}
	return parallel.Do(ctx, task.Jobs, len(copies), func(i int) error {
		defer a.advance(a.old[copies[i].Old].Size)
		return sink.Copy(ctx, []string{copies[i].Target}, a.old[copies[i].Old])
	})
}

type applier struct {
	*r3dt.Reader
	sink     Sink
	old      map[uint64]*content.File
	patches  map[int][]r3dt.Patch
	extracts map[int]bool
	advance  func(int64)
	// patching lets one patch at a time hold its two files in memory.
	patching sync.Mutex
}

func (a *applier) visit(ctx context.Context, entries []int, stored io.Reader) error {
	var paths []string
	var patches []r3dt.Patch
	for _, entry := range entries {
		if patches = append(patches, a.patches[entry]...); a.extracts[entry] {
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
	if size > 16<<20 && size > sysmem.Available()/6 {
		return fmt.Errorf("a patch of %s is more than there is memory for", human.Bytes(size))
	}
	patch, err := io.ReadAll(stored)
	if err == nil && len(paths) > 0 {
		err = a.sink.Write(paths, bytes.NewReader(patch))
	}
	for i := 0; i < len(patches) && err == nil; i++ {
		err = a.patch(ctx, patches[i], patch)
	}
	return err
}

func (a *applier) patch(ctx context.Context, p r3dt.Patch, patch []byte) error {
	old := a.old[p.Old]
	defer a.advance(old.Size)
	if old.Size > r3dt.MaxPatched || old.Size > 16<<20 && old.Size > sysmem.Available()/2 {
		return fmt.Errorf("patching %s takes more memory than there is; use the full package", old.Source())
	}
	base, err := old.Bytes(ctx)
	if err != nil {
		return err
	}
	made, err := r3dt.ApplyPatch(base, patch)
	if err != nil {
		return &fs.PathError{Op: "make", Path: p.Targets[0], Err: fmt.Errorf("%w; the delta is probably damaged, so download it again", err)}
	}
	return a.sink.Write(p.Targets, bytes.NewReader(made))
}
