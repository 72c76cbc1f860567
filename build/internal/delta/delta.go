// Package delta makes and applies the deltas between releases of a package.
package delta

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/safefile"
)

// A Maker makes the delta from one release to another.
type Maker struct {
	work.Task
	Scratch  *work.Scratch
	Options  formats.Options
	Old, New *source.Release
}

// A change is content that the old release lacks, under one or more paths.
type change struct {
	files []*content.File
	base  *content.File // what patch applies to
	patch *content.File // or nil, to ship the files whole
}

// Make writes the delta to a temporary file that is to become dest, and proves
// it by applying it.
func (m *Maker) Make(ctx context.Context, dest string) (*safefile.File, *r3dt.Reader, error) {
	if err := content.CheckPaths(m.New.Files, names.Set{FoldersMerge: true}); err != nil {
		return nil, nil, err
	}
	d := &r3dt.Delta{ID: m.New.Package.ID, Version: m.New.Package.Version, OldVersion: m.Old.Package.Version, Sizes: &r3dt.Sizes{Full: m.New.Size}}
	changes := m.compare(d)
	if err := m.findPatches(ctx, changes); err != nil {
		return nil, nil, err
	}
	job := encode.Job{Task: m.Task, Files: m.entries(d, changes), Cache: m.Scratch.Cache}
	blocks, err := encode.Archive(ctx, job, d.Format(), m.Options, nil)
	if err != nil {
		return nil, nil, err
	}
	image, err := blocks.Canonical()
	if err != nil {
		return nil, nil, err
	}
	file, err := image.Stage(ctx, m.Scratch.Dir, dest, m.Jobs)
	if err != nil {
		return nil, nil, err
	}
	written, err := m.prove(ctx, file.Name(), image.Size)
	if err != nil {
		file.Discard()
		return nil, nil, err
	}
	return file, written, nil
}

// compare adds the copies to d, and returns what is left.
func (m *Maker) compare(d *r3dt.Delta) (changes []*change) {
	old, byHash := m.Old.ByHash(), make(map[uint64]*change)
	for _, f := range m.New.Files {
		if kept := old[f.Hash]; kept != nil && kept.Same(f) {
			d.Copies = append(d.Copies, r3dt.Copy{Old: f.Hash, Target: f.Path})
			d.Sizes.Copied += f.Size
			continue
		}
		if byHash[f.Hash] == nil {
			byHash[f.Hash] = &change{}
			changes = append(changes, byHash[f.Hash])
		}
		byHash[f.Hash].files = append(byHash[f.Hash].files, f)
	}
	return changes
}

// entries returns the files of the delta's archive, and adds them to d.
func (m *Maker) entries(d *r3dt.Delta, changes []*change) (files []*content.File) {
	folder := ".patches"
	for slices.ContainsFunc(m.New.Files, func(f *content.File) bool { return strings.HasPrefix(names.Fold(f.Path)+"/", folder+"/") }) {
		folder += "_"
	}
	patched := make(map[*content.File]*change)
	for _, c := range changes {
		if c.patch == nil {
			files = append(files, c.files...)
			continue
		}
		entry := c.patch.At(folder + "/" + strconv.Itoa(len(patched)))
		files, patched[entry] = append(files, entry), c
	}
	content.Sort(files)
	for i, f := range files {
		c := patched[f]
		if c == nil {
			d.Extracts = append(d.Extracts, i)
			continue
		}
		d.Patches = append(d.Patches, r3dt.Patch{Entry: i, Old: c.base.Hash, Targets: content.Paths(c.files)})
		d.Sizes.Patched += content.TotalSize(c.files)
	}
	// In this order the paths compress best.
	slices.SortFunc(d.Patches, func(a, b r3dt.Patch) int { return cmp.Compare(a.Targets[0], b.Targets[0]) })
	return files
}

// prove applies the delta at path to the old release and compares the result
// with the new one. The reader that it returns serves only for its tables.
func (m *Maker) prove(ctx context.Context, path string, size int64) (*r3dt.Reader, error) {
	f, err := filestat.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	written, err := r3dt.NewReader(f, size)
	if err == nil {
		err = Apply(ctx, m.Task, written, m.Old, comparer{m.New.Files})
	}
	if err == nil && len(Targets(written)) != len(m.New.Files) {
		err = fmt.Errorf("it makes %d files, not %d", len(Targets(written)), len(m.New.Files))
	}
	if err != nil {
		return nil, fmt.Errorf("the delta from %s to %s failed its check, so it was not written: %w", m.Old.Name, m.New.Name, err)
	}
	return written, nil
}

// A comparer is a Sink that holds what it is given against sorted files.
type comparer struct{ files []*content.File }

func (c comparer) Write(paths []string, r io.Reader) error {
	digest, err := cache.Sum(r)
	if err != nil {
		return err
	}
	return c.Copy(context.Background(), paths, &content.File{Digest: digest})
}

func (c comparer) Copy(_ context.Context, paths []string, made *content.File) error {
	for _, path := range paths {
		if at, found := content.Find(c.files, path); !found || !c.files[at].Same(made) {
			return fmt.Errorf("%s comes out wrong", path)
		}
	}
	return nil
}
