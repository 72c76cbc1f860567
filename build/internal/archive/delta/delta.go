// Package delta makes and applies the differences between two releases, in two formats:
// Reloaded3's R3DT, and r3build's own compact patch. Each one is applied as a check
// before it is kept.
package delta

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// A Maker makes the delta from one release to another.
type Maker struct {
	work.Task
	Scratch  *work.Scratch
	Options  formats.Options
	Old, New *open.Release
}

// A change is content that the old release lacks, under one or more paths.
type change struct {
	files []*content.File
	// patch makes the content from base. If it is nil, the files go in whole.
	base, patch *content.File
}

// Make writes an R3DT delta to a temporary file that is to become dest, and checks
// it by applying it. The reader that it returns serves only for its tables.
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
	written, err := m.prove(ctx, file.Name())
	if err != nil {
		file.Discard()
		return nil, nil, m.failedCheck(err)
	}
	return file, written, nil
}

// compare adds the unchanged files to d as copies, and returns the changed content.
func (m *Maker) compare(d *r3dt.Delta) (changes []*change) {
	old := m.Old.ByHash()
	byHash := make(map[uint64]*change)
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
		files = append(files, entry)
		patched[entry] = c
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
	// The paths compress best when they are sorted.
	sorting.Stable(d.Patches, func(a, b r3dt.Patch) int { return cmp.Compare(a.Targets[0], b.Targets[0]) })
	return files
}

// prove applies the delta at path to the old release and compares the result
// with the new one.
func (m *Maker) prove(ctx context.Context, path string) (*r3dt.Reader, error) {
	file, err := open.Open(ctx, nil, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	written, err := r3dt.NewReader(file, file.Size)
	if err != nil {
		return nil, err
	}
	result := &comparer{files: m.New.Files}
	if err := Apply(ctx, m.Task, written, m.Old, result); err != nil {
		return nil, err
	}
	return written, result.checkComplete()
}

func (m *Maker) failedCheck(err error) error {
	return fmt.Errorf("the delta from %s to %s failed its check, so it was not written: %w", m.Old.Name, m.New.Name, err)
}
