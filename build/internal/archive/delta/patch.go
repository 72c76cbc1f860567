package delta

import (
	"bytes"
	"context"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/sys/sysmem"
	"github.com/r3build/r3build/internal/text/human"
)

const (
	// quickLevel is for the trial that shows whether a patch is worth more time.
	quickLevel = 3
	// A patch gets the profile's level only if its two files together are within this
	// size, because the highest levels are slow even on the old file's bytes.
	thoroughLimit = 48 << 20
	// largeLevel is the highest level for files beyond that limit.
	largeLevel = 9
	// rowCost is what a patch costs in the delta's tables beyond an added file.
	rowCost = 16
)

// findPatches gives each change the smallest patch that is worth having: first
// from the old file at its path, then from the old file most like it.
func (m *Maker) findPatches(ctx context.Context, changes []*change) error {
	byPath := make(map[string]*content.File, len(m.Old.Files))
	for _, f := range m.Old.Files {
		byPath[names.Fold(f.Path)] = f
	}
	var wanted []*content.File
	bases := make([]*content.File, len(changes))
	for i, c := range changes {
		wanted = append(wanted, c.files...)
		for _, f := range slices.Backward(c.files) {
			if old := byPath[names.Fold(f.Path)]; old != nil {
				bases[i] = old
			}
		}
	}
	if err := m.New.Decode(ctx, wanted, m.Jobs); err != nil {
		return err
	}
	if err := m.tryBases(ctx, changes, bases); err != nil {
		return err
	}

	var poor []*change
	for _, c := range changes {
		if c.mayHaveBetterBase() {
			poor = append(poor, c)
		}
	}
	bases, err := m.findSimilar(ctx, poor)
	if err != nil {
		return err
	}
	for i, c := range poor {
		tried := byPath[names.Fold(c.files[0].Path)]
		if tried != nil && bases[i] != nil && tried.Same(bases[i]) {
			bases[i] = nil
		}
	}
	return m.tryBases(ctx, poor, bases)
}

// mayHaveBetterBase reports whether the change has no patch yet, or a large one.
func (c *change) mayHaveBetterBase() bool {
	size := c.files[0].Size
	if size < minSimilar || size >= r3dt.MaxPatched {
		return false
	}
	return c.patch == nil || c.patch.Size > max(size/8, 1<<10)
}

// tryBases patches each change from its base, if it has one.
func (m *Maker) tryBases(ctx context.Context, changes []*change, bases []*content.File) error {
	var needed []*content.File
	var total int64
	for i, base := range bases {
		f := changes[i].files[0]
		switch {
		case base == nil:
		case base.Size+f.Size > r3dt.MaxPatched:
			m.Warn("too-large-to-patch", "%s goes in whole: together with its old version, it is over the %s that a delta can patch", f.Path, human.Bytes(r3dt.MaxPatched))
			bases[i] = nil
		case base.Size == 0 || f.Size == 0:
			bases[i] = nil
		default:
			needed = append(needed, base)
			total += f.Size
		}
	}
	if len(needed) == 0 {
		return nil
	}
	if err := m.Old.Decode(ctx, needed, m.Jobs); err != nil {
		return err
	}
	budget := sysmem.Available()/4*3 + 1
	memory := semaphore.NewWeighted(budget)
	advance := m.Progress("patching", total)
	return parallel.Do(ctx, m.Jobs, len(changes), func(i int) error {
		if bases[i] == nil {
			return nil
		}
		both := bases[i].Size + changes[i].files[0].Size
		zstdTables := min(24*both, 700<<20)
		need := min(budget, 2*both+zstdTables)
		if err := memory.Acquire(ctx, need); err != nil {
			return err
		}
		defer memory.Release(need)
		defer advance(changes[i].files[0].Size)
		return m.tryBase(ctx, changes[i], bases[i])
	})
}

// tryBase gives a change the patch from base, unless it has a smaller one.
func (m *Maker) tryBase(ctx context.Context, c *change, base *content.File) error {
	var data [2][]byte
	files := [2]*content.File{base, c.files[0]}
	err := parallel.Do(ctx, m.Jobs, 2, func(i int) (err error) {
		data[i], err = files[i].Bytes(ctx)
		return err
	})
	if err != nil {
		return err
	}
	patch, err := parallel.Abandonable(ctx, func() ([]byte, error) { return bestPatch(data[0], data[1], m.Options) })
	if err != nil || patch == nil {
		return err
	}
	if c.patch != nil && c.patch.Size <= int64(len(patch)) {
		return nil
	}
	c.base = base
	c.patch, err = m.Scratch.Spool.Add(bytes.NewReader(patch))
	return err
}

// bestPatch returns nil if the new file costs no more without the old one.
func bestPatch(oldFile, newFile []byte, opts formats.Options) ([]byte, error) {
	level := opts.Level
	if len(oldFile)+len(newFile) > thoroughLimit {
		level = min(level, largeLevel)
	}
	patch, err := r3dt.MakePatch(oldFile, newFile, quickLevel)
	if err != nil {
		return nil, err
	}
	// A higher level cannot gain much on a patch that is under a thousandth of its
	// file. But a very repetitive file may be as small with no patch at all.
	if len(patch) < len(newFile)/1000 {
		repetitive, err := looksRepetitive(newFile, len(patch))
		if err != nil || !repetitive {
			return patch, err
		}
	}
	alone, err := r3dt.MakePatch(nil, newFile, quickLevel)
	if err != nil || !worthIt(len(patch), len(alone)) {
		return nil, err
	}
	if level <= quickLevel {
		return patch, nil
	}
	thorough, err := r3dt.MakePatch(oldFile, newFile, level)
	if err == nil && len(thorough) < len(patch) {
		patch = thorough
	}
	return patch, err
}

// looksRepetitive reports whether a file might compress alone to less than
// limit. It compresses only the file's start, which nearly always rules that out.
func looksRepetitive(file []byte, limit int) (bool, error) {
	start, err := r3dt.MakePatch(nil, file[:min(len(file), max(16*limit, 64<<10))], 1)
	return len(start) <= limit, err
}

// worthIt compares a patch with its file compressed alone. An added file shares
// its block with others, where a small one shrinks far more than it does alone,
// while a patch does not shrink at all.
func worthIt(patch, alone int) bool {
	return patch+rowCost < alone-min(alone/2, 256)-alone/32
}
