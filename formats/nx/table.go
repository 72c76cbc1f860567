package nx

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
)

// A table lays out a planned archive and writes its header.
type table struct {
	files     []formats.File
	opts      formats.Options
	locations []location
	runs      []int
	// text compresses the pool and the user data, once.
	text func() (headerText, error)
}

type headerText struct{ pool, userData []byte }

func newTable(files []formats.File, opts formats.Options, extensions []Extension) *table {
	level := 1
	if opts.Smallest {
		level = 16 // higher levels take seconds on a long list, and gain little
	}
	text := sync.OnceValues(func() (text headerText, err error) {
		if text.pool, err = buildPool(files, level); err == nil {
			text.userData, err = buildUserData(extensions, max(level, opts.Level))
		}
		return text, err
	})
	go text() //nolint:errcheck // this only starts it early; the layout gets its error
	return &table{files: files, opts: opts, text: text}
}

func (t *table) layout(stored []formats.Stored) ([]formats.Extent, error) {
	return t.assemble(stored, func(block int) int { return block }, func(needed int64) int64 { return needed })
}

// amend leaves every earlier block in place, used or not, and appends the runs
// that are new. Readers never decode a block that no entry points at.
func (t *table) amend(stored []formats.Stored, earlier []formats.Extent) ([]formats.Extent, error) {
	if len(earlier) > 0 && len(t.files) > 0 {
		all, position := t.appendTo(earlier[1:], stored)
		room := earlier[0].Size()
		extents, err := t.assemble(all, func(block int) int { return position[block] }, func(int64) int64 { return room })
		if err == nil && extents[0].Size() == room && len(all) <= maxBlocks {
			return extents, nil
		}
	}
	return t.assemble(stored, func(block int) int { return block }, func(needed int64) int64 { return needed + needed/8 + 4*page })
}

// appendTo returns the earlier blocks followed by the new ones, and where among
// them each of stored is.
func (t *table) appendTo(earlier []formats.Extent, stored []formats.Stored) (all []formats.Stored, position []int) {
	all = make([]formats.Stored, len(earlier), len(earlier)+8)
	bySum := make(map[uint64][]int, len(earlier))
	for i := range earlier {
		all[i] = earlier[i].Stored
		bySum[all[i].Sum] = append(bySum[all[i].Sum], i)
	}
	same := func(a, b formats.Stored) bool { return a.Sum == b.Sum && a.Size == b.Size && a.Note[0] == b.Note[0] }
	position = make([]int, len(stored))
	for n, first := range t.runs[:len(t.runs)-1] {
		run, at := stored[first:t.runs[n+1]], len(all)
		for _, candidate := range bySum[run[0].Sum] {
			if end := candidate + len(run); end <= len(earlier) && slices.EqualFunc(all[candidate:end], run, same) {
				at = candidate
				break
			}
		}
		if at == len(all) {
			all = append(all, run...)
		}
		position[first] = at
	}
	return all, position
}

// assemble returns a header and then blocks. Position maps a planned block to
// its place among them, and room says how long the header should be.
func (t *table) assemble(blocks []formats.Stored, position func(int) int, room func(needed int64) int64) ([]formats.Extent, error) {
	text, err := t.text()
	if err != nil {
		return nil, err
	}
	wide := slices.ContainsFunc(t.files, func(f formats.File) bool { return f.Size > math.MaxUint32 })
	variant := uint64(0)
	if wide {
		variant = 1
	}
	h := wire.Builder{Data: make([]byte, 8, 32+entrySize(wide)*len(t.files)+4*len(blocks)+len(text.pool)+len(text.userData))}
	h.U64(variant<<62 | uint64(len(text.pool))<<38 | uint64(len(blocks))<<20 | uint64(len(t.files)))
	for i := range t.files {
		file, word := &t.files[i], uint64(i)<<18
		h.U64(file.Hash)
		if wide {
			h.U64(uint64(file.Size))
		} else {
			h.U32(uint32(file.Size))
		}
		if file.Size > 0 {
			word |= uint64(t.locations[i].offset)<<38 | uint64(position(t.locations[i].block))
		}
		h.U64(word)
	}
	extents := make([]formats.Extent, 1, 1+len(blocks))
	for _, block := range blocks {
		h.U32(uint32(block.Size)<<3 | uint32(block.Note[0]))
		extent := formats.Extent{Stored: block}
		if !t.opts.NoPadding {
			extent.Pad = wire.Pad(block.Size, page)
		}
		extents = append(extents, extent)
	}
	h.Bytes(text.pool)
	version, flags := uint32(versionXXH3), uint32(0)
	if t.opts.NoPadding {
		version = versionUnpadded
	}
	if text.userData != nil {
		flags = flagUserData
		h.Align(8)
		h.Bytes(text.userData)
	}

	needed := int64(len(h.Data))
	pages := (max(needed, room(needed)) + page - 1) / page
	if pages > maxHeaderPages {
		return nil, fmt.Errorf("the table of contents needs %d pages, and NX holds %d; split the files between targets", pages, maxHeaderPages)
	}
	start := wire.Builder{Data: h.Data[:0]}
	start.Text(magic)
	start.U32(version<<25 | uint32(bits.TrailingZeros64(uint64(t.opts.ChunkSize/minChunk)))<<20 | uint32(pages)<<4 | flags)
	extents[0] = formats.Extent{Data: h.Data, Pad: int(pages*page - needed)}
	return extents, nil
}
