package rdar

import (
	"crypto/sha1"
	"fmt"
	"hash/crc64"
	"slices"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/amend"
	"github.com/r3build/r3build/formats/internal/wire"
)

// timestamp is the first of January 2021 as a FILETIME. The field holds the
// time of packing, which would make every build differ.
const timestamp = 132539328000000000

// A table lays out a planned archive and writes its index.
type table struct {
	members []member
	names   []byte
	// firsts holds the first member of each block.
	firsts []int
}

// layout puts the blocks back to back in the order of the records, as WolvenKit does.
func (t *table) layout(stored []formats.Stored) ([]formats.Extent, error) {
	extents := make([]formats.Extent, 2, len(stored)+3)
	extents[1] = formats.Extent{Data: t.names, Fill: filler}
	end := int64(headerSize + len(t.names))
	align := func() {
		last := &extents[len(extents)-1]
		last.Pad += wire.Pad(end, page)
		end += int64(wire.Pad(end, page))
	}
	offsets := make([]int64, len(stored))
	for i, block := range stored {
		if t.startsOnPage(i, block) {
			align()
		}
		offsets[i] = end
		extents = append(extents, formats.Extent{Stored: block, Fill: filler})
		end += block.Size
	}
	align()
	return t.finish(extents, stored, offsets, end)
}

// amend leaves the blocks where they were. The records stay sorted, and readers find each
// one's data by its offsets alone.
func (t *table) amend(stored []formats.Stored, earlier []formats.Extent) ([]formats.Extent, error) {
	blocks, runs := make([]formats.Extent, len(stored)), make([]amend.Run, len(stored))
	for i, block := range stored {
		blocks[i] = formats.Extent{Stored: block, Fill: filler}
		runs[i].Extents = blocks[i : i+1]
		if t.startsOnPage(i, block) {
			runs[i].Align = page
		}
	}
	names := formats.Extent{Data: t.names, Pad: amend.Room(earlier, 1, len(t.names)) - len(t.names), Fill: filler}
	start := headerSize + names.Size()
	places := amend.Arrange(runs, earlier, start)
	offsets := make([]int64, len(stored))
	for _, p := range places {
		if p.Run != amend.Gap {
			offsets[p.Run] = p.Offset
		}
	}
	end := amend.End(places, start)
	padding := formats.Extent{Pad: wire.Pad(end, page), Fill: filler}
	extents := slices.Concat([]formats.Extent{{}, names}, amend.Extents(places, runs, filler), []formats.Extent{padding})
	return t.finish(extents, stored, offsets, end+padding.Size())
}

// startsOnPage reports whether a block is a sound or a video, which the game streams.
func (t *table) startsOnPage(i int, block formats.Stored) bool {
	isResource := block.Note[sha1.Size] == 1
	return t.members[t.firsts[i]].aligned && !isResource
}

// finish fills in the first extent, which is the header, and adds the index at an offset.
func (t *table) finish(extents []formats.Extent, stored []formats.Stored, offsets []int64, indexAt int64) ([]formats.Extent, error) {
	index := t.index(stored, offsets)
	if max(len(index), len(t.names)) > maxTable {
		return nil, fmt.Errorf("%d files are more than r3build reads from one RDAR; split them between targets", len(t.members))
	}
	last := formats.Extent{Data: index, Pad: wire.Pad(int64(len(index)), page), Fill: filler}
	var header wire.Builder
	header.Text(magic)
	header.U32(version)
	header.U64(uint64(indexAt))
	header.U32(uint32(len(index)))
	header.Bytes(make([]byte, 12))
	header.U64(uint64(indexAt + last.Size()))
	header.U32(uint32(len(t.names)))
	extents[0] = formats.Extent{Data: header.Data, Pad: headerSize - len(header.Data)}
	return append(extents, last), nil
}

// index returns the records and segments of blocks that lie at some offsets.
func (t *table) index(stored []formats.Stored, offsets []int64) []byte {
	// Both tables are written where they will stay, after room for the index's heading.
	const headingSize, tablesAt = 28, 16
	segmentsAt := headingSize + len(t.members)*recordSize
	room := make([]byte, segmentsAt, segmentsAt+countSegments(stored)*segmentSize)
	records, segments := wire.Builder{Data: room[:headingSize]}, wire.Builder{Data: room}
	members, count := t.members, uint32(0)
	for i, block := range stored {
		at := offsets[i]
		for note := (wire.Cursor{Data: block.Note}); note.At < len(note.Data); members = members[1:] {
			sum := note.Take(sha1.Size)
			note.U8() // whether it is a resource
			parts := note.U32()
			records.U64(members[0].hash)
			records.U64(timestamp)
			records.U32(max(2, parts) - 2) // the buffers, less one
			records.U32(count)
			count += parts
			records.U32(count)
			records.U64(0) // no dependencies: they keep other mods from overriding a file
			records.Bytes(sum)
			for range parts {
				size := note.U32()
				segments.U64(uint64(at))
				segments.U32(size)
				segments.U32(note.U32())
				at += int64(size)
			}
		}
	}
	index := segments.Data
	counts := wire.Builder{Data: index[:tablesAt]}
	counts.U32(uint32(len(t.members)))
	counts.U32(count)
	heading := wire.Builder{Data: index[:0]}
	heading.U32(8)
	heading.U32(uint32(len(index) - 8))
	heading.U64(crc64.Checksum(index[tablesAt:], crcTable))
	return index
}

func countSegments(stored []formats.Stored) (count int) {
	for _, block := range stored {
		for note := (wire.Cursor{Data: block.Note}); note.At < len(note.Data); {
			note.Take(sha1.Size + 1)
			parts := int(note.U32())
			note.Take(parts * 8)
			count += parts
		}
	}
	return count
}

// nameTable returns no bytes if every file goes by number.
func nameTable(members []member, names []string) []byte {
	var count, textSize int
	for _, name := range names {
		if name != "" {
			textSize += len(name) + 1
			count++
		}
	}
	if count == 0 {
		return []byte{}
	}
	const headingSize = 20
	table := wire.Builder{Data: make([]byte, 0, headingSize+textSize)}
	table.Text(namesMagic)
	table.U32(1)
	table.U32(uint32(textSize))
	table.U32(uint32(textSize))
	table.U32(uint32(count))
	for _, m := range members {
		if name := names[m.file]; name != "" {
			table.Text(name)
			table.U8(0)
		}
	}
	return table.Data
}
