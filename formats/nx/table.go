package nx

import (
	"encoding/binary"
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
	locations []location // of each file, among the planned blocks
	runStarts []int
	order     []int32 // the file of each entry
	// wide is set if a file's size needs 64 bits.
	wide bool
	// sections compresses the pool and the user data the first time it is called.
	sections func() (headerSections, error)
}

// headerSections are the parts of the header that do not depend on the blocks.
type headerSections struct{ pool, userData []byte }

// manyFiles is where the pool's buffers get too large to hold while blocks are planned.
const manyFiles = 200_000

func newTable(files []formats.File, opts formats.Options, extensions []Extension) *table {
	level := 1
	if opts.Smallest {
		level = 16 // higher levels take seconds on a long list, and gain little
	}
	sections := sync.OnceValues(func() (headerSections, error) {
		pool, err := buildPool(files, level)
		if err != nil {
			return headerSections{}, err
		}
		userData, err := buildUserData(extensions, max(level, opts.Level))
		return headerSections{pool, userData}, err
	})
	// This only starts the work early. The layout gets its error.
	if len(files) < manyFiles {
		go sections() //nolint:errcheck // see above
	} else {
		_, _ = sections()
	}
	wide := slices.ContainsFunc(files, func(f formats.File) bool { return f.Size > math.MaxUint32 })
	return &table{files: files, opts: opts, wide: wide, sections: sections}
}

// An arrangement is the blocks of an archive in the order in which they are written.
type arrangement struct {
	blocks []formats.Stored
	// moved maps the first planned block of each run to its place in blocks. It
	// is nil if every block is where the plan put it.
	moved []int
}

func (a *arrangement) position(planned int) int {
	if a.moved == nil {
		return planned
	}
	return a.moved[planned]
}

// layout returns the canonical archive, with the shortest header.
func (t *table) layout(stored []formats.Stored) ([]formats.Extent, error) {
	header, err := t.header(arrangement{blocks: stored})
	if err != nil {
		return nil, err
	}
	return t.extents(header, int64(len(header)), stored)
}

// header returns the header without its padding. Its page count is still zero.
func (t *table) header(a arrangement) ([]byte, error) {
	sections, err := t.sections()
	if err != nil {
		return nil, err
	}
	var variant uint64
	if t.wide {
		variant = 1
	}
	capacity := 32 + entrySize(t.wide)*len(t.files) + 4*len(a.blocks) + len(sections.pool) + len(sections.userData)
	h := wire.Builder{Data: make([]byte, 0, capacity)}
	h.Text(magic)
	h.U32(t.headerWord(sections.userData != nil))
	h.U64(variant<<62 | uint64(len(sections.pool))<<38 | uint64(len(a.blocks))<<20 | uint64(len(t.files)))
	h.Data = t.appendEntries(h.Data, &a)
	for _, block := range a.blocks {
		h.U32(uint32(block.Size)<<3 | uint32(block.Note[0]))
	}
	h.Bytes(sections.pool)
	if sections.userData != nil {
		h.Align(8)
		h.Bytes(sections.userData)
	}
	return h.Data, nil
}

// headerWord returns the word after the magic, without the page count.
func (t *table) headerWord(hasUserData bool) uint32 {
	version := uint32(versionXXH3)
	if t.opts.NoPadding {
		version = versionUnpadded
	}
	chunkShift := uint32(bits.TrailingZeros64(uint64(t.opts.ChunkSize / minChunk)))
	word := version<<25 | chunkShift<<20
	if hasUserData {
		word |= flagUserData
	}
	return word
}

// appendEntries does without a [wire.Builder], since it runs for each file at each save.
func (t *table) appendEntries(data []byte, a *arrangement) []byte {
	for _, i := range t.order {
		file, at := &t.files[i], t.locations[i]
		data = binary.LittleEndian.AppendUint64(data, file.Hash)
		if t.wide {
			data = binary.LittleEndian.AppendUint64(data, uint64(file.Size))
		} else {
			data = binary.LittleEndian.AppendUint32(data, uint32(file.Size))
		}
		data = binary.LittleEndian.AppendUint64(data, uint64(at.offset)<<38|uint64(i)<<18|uint64(a.position(at.block)))
	}
	return data
}

// extents returns the header, padded to at least room bytes, and then the blocks.
func (t *table) extents(header []byte, room int64, blocks []formats.Stored) ([]formats.Extent, error) {
	pages := (room + page - 1) / page
	if pages > maxHeaderPages {
		return nil, fmt.Errorf("the table of contents needs %d pages, and NX holds %d; split the files between targets", pages, maxHeaderPages)
	}
	word := header[len(magic):]
	binary.LittleEndian.PutUint32(word, binary.LittleEndian.Uint32(word)|uint32(pages)<<4)

	first := formats.Extent{Data: header, Pad: int(pages*page) - len(header)}
	return append([]formats.Extent{first}, t.blockExtents(blocks)...), nil
}

func (t *table) blockExtents(blocks []formats.Stored) []formats.Extent {
	extents := make([]formats.Extent, len(blocks))
	for i, block := range blocks {
		switch {
		case isGap(block):
			extents[i].Pad = int(block.Size)
		case t.opts.NoPadding:
			extents[i].Stored = block
		default:
			extents[i] = formats.Extent{Stored: block, Pad: wire.Pad(block.Size, page)}
		}
	}
	return extents
}
