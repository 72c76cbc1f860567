package mix

import (
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/amend"
	"github.com/r3build/r3build/formats/internal/wire"
)

// A table lays out a planned archive and writes its index.
type table struct {
	files   []formats.File
	members []member
	groups  []group
	variant string
	names   wire.Builder
}

func paddedSize(size int64) int64 { return size + int64(wire.Pad(size, alignment)) }

func (t *table) tablesSize() int64 {
	const countSize, rowSize = 4, 12
	return int64(countSize + rowSize*len(t.members) + len(t.names.Data))
}

// size returns the length of the archive without gaps.
func (t *table) size() int64 {
	size := headerSize + t.tablesSize()
	for i := range t.files {
		size += paddedSize(t.files[i].Size)
	}
	return size
}

// layout puts the members back to back in the order of their keys, as the game's own maps have them.
func (t *table) layout(stored []formats.Stored) ([]formats.Extent, error) {
	return t.amend(stored, nil)
}

// amend leaves the blocks where they were, since the game takes the members' data in any order.
func (t *table) amend(stored []formats.Stored, earlier []formats.Extent) ([]formats.Extent, error) {
	blocks := make([]formats.Extent, len(stored))
	for i, block := range stored {
		blocks[i].Stored = block
	}
	runs := make([]amend.Run, len(t.groups))
	for i, g := range t.groups {
		runs[i].Extents, blocks = blocks[:g.blocks], blocks[g.blocks:]
	}
	places := amend.Arrange(runs, earlier, headerSize)
	end := amend.End(places, headerSize)
	if earlier != nil && end+t.tablesSize() > maxSize {
		return t.layout(stored)
	}
	index := t.index(places)
	var header wire.Builder
	header.Text(t.variant)
	header.U32(uint32(end))
	header.U32(uint32(end) + uint32(len(index)))
	header.U32(0)
	extents := append([]formats.Extent{{Data: header.Data}}, amend.Extents(places, runs, 0)...)
	return append(extents, formats.Extent{Data: index}, formats.Extent{Data: t.names.Data}), nil
}

func (t *table) index(places []amend.Place) []byte {
	offsets := make([]int64, len(t.groups))
	for _, p := range places {
		if p.Run != amend.Gap {
			offsets[p.Run] = p.Offset
		}
	}
	var index wire.Builder
	index.U32(uint32(len(t.members)))
	members := t.members
	for i, g := range t.groups {
		at := offsets[i]
		for _, m := range members[:g.members] {
			size := t.files[m.file].Size
			index.U32(m.key)
			index.U32(uint32(at))
			index.U32(uint32(size))
			at += paddedSize(size)
		}
		members = members[g.members:]
	}
	return index.Data
}
