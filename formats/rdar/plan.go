package rdar

import (
	"cmp"
	"crypto/sha1"
	"fmt"
	"hash/crc64"
	"math"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/kraken"
	"github.com/r3build/r3build/formats/internal/split"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/game/resourcetype"
	"github.com/r3build/r3build/internal/text/human"
)

// timestamp is the first of January 2021 as a FILETIME. The field holds the
// time of packing, which would make every build differ.
const timestamp = 132539328000000000

// Neighbouring small members that are stored share a block of up to this size,
// since a cache file for each would cost more than making them.
const runSize = 256 << 10

// A member is one file of the archive being written.
type member struct {
	file    int
	hash    uint64
	name    string // empty for a file that is known only by its hash
	aligned bool   // it starts on a page, unless its content is a CR2W resource
}

func plan(files []formats.File, opts formats.Options) (*formats.Plan, error) {
	members, err := sortedMembers(files)
	if err != nil {
		return nil, err
	}
	library, err := loadKraken(opts)
	if err != nil {
		return nil, err
	}
	if opts.Compression == formats.None {
		library = nil
	}
	p := &formats.Plan{
		Layout:   func(stored []formats.Stored) ([]formats.Extent, error) { return layout(members, stored) },
		Warnings: warnings(files),
	}
	for _, run := range runs(files, members, library != nil) {
		switch origin := files[run[0]].Origin; {
		case origin != nil:
			p.Blocks = append(p.Blocks, origin.Archive.(*Reader).copyBlock(origin.Entry))
		case library != nil:
			p.Blocks = append(p.Blocks, compressedBlock(files, run[0], library, krakenLevel(opts)))
		default:
			p.Blocks = append(p.Blocks, storedBlock(files, run))
		}
	}
	return p, nil
}

// krakenLevel is quick for options that favour rebuilds, as the dev profile's do.
func krakenLevel(opts formats.Options) kraken.Level {
	const quickZstd = 2
	if opts.Smallest || opts.Level > quickZstd {
		return kraken.Normal
	}
	return kraken.Quick
}

// runs returns the files of each block, in the members' order. A member that is
// compressed, copied or may need padding before it has a block to itself.
func runs(files []formats.File, members []member, compressing bool) (runs [][]int) {
	order := make([]int, len(members))
	alone := make([]bool, len(files))
	for n, m := range members {
		order[n] = m.file
		alone[m.file] = compressing || m.aligned || files[m.file].Origin != nil
	}
	for _, group := range split.Groups(files, order, runSize) {
		start := 0
		for end := 1; end <= len(group); end++ {
			if end == len(group) || alone[group[end-1]] || alone[group[end]] {
				runs = append(runs, group[start:end])
				start = end
			}
		}
	}
	return runs
}

func sortedMembers(files []formats.File) ([]member, error) {
	members := make([]member, len(files))
	for i, file := range files {
		hash, name, err := identify(file.Path)
		switch {
		case file.Origin != nil:
			// It keeps its hash, even one that its maker got wrong.
			hash = file.Hash
			if hashName(name) != hash {
				name = ""
			}
		case err != nil:
			return nil, fmt.Errorf("%s: %w; rename it", human.Printable(file.Path), err)
		case file.Size > math.MaxUint32:
			return nil, fmt.Errorf("%s is %s, and RDAR holds only files below 4 GiB; leave it out", file.Path, human.Bytes(file.Size))
		}
		members[i] = member{i, hash, name, pageAligned(file.Path)}
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Or(cmp.Compare(a.hash, b.hash), a.file-b.file) })
	for n := 1; n < len(members); n++ {
		if a, b := members[n-1], members[n]; a.hash == b.hash {
			return nil, fmt.Errorf("%s and %s have the same hash, %016x, so the game could not tell them apart; rename one",
				files[a.file].Path, files[b.file].Path, a.hash)
		}
	}
	return members, nil
}

func warnings(files []formats.File) (warnings []string) {
	var capitals, useless []string
	for _, file := range files {
		if file.Path != strings.ToLower(file.Path) {
			capitals = append(capitals, file.Path)
		}
		if !resourcetype.Known(file.Path) {
			useless = append(useless, file.Path)
		}
	}
	if len(capitals) > 0 {
		warnings = append(warnings, "paths are stored in lower case, as the game needs: "+human.Some(capitals, 3))
	}
	if len(useless) > 0 {
		warnings = append(warnings, "the game has no use for this type of file, so you may want to exclude: "+human.Some(useless, 3))
	}
	return warnings
}

func layout(members []member, stored []formats.Stored) ([]formats.Extent, error) {
	names := nameTable(members)
	extents := []formats.Extent{{}, {Data: names, Fill: filler}}
	end := int64(headerSize + len(names))
	align := func() {
		last := &extents[len(extents)-1]
		last.Pad = wire.Pad(end, page)
		end += int64(last.Pad)
	}

	// The records are written where they will stay, after room for the index's heading.
	const headingSize, recordSize, segmentSize = 28, 56, 16
	records := wire.Builder{Data: make([]byte, headingSize, headingSize+len(members)*(recordSize+segmentSize))}
	segments := wire.Builder{Data: make([]byte, 0, len(members)*segmentSize)}
	count := uint32(0)
	note := &wire.Cursor{}
	for _, m := range members {
		startsBlock := note.At == len(note.Data)
		if startsBlock {
			note = &wire.Cursor{Data: stored[0].Note}
		}
		sum := note.Take(sha1.Size)
		isResource := note.U8() == 1
		parts := note.U32()
		if m.aligned && !isResource {
			align()
		}
		if startsBlock {
			extents = append(extents, formats.Extent{Stored: stored[0], Fill: filler})
			stored = stored[1:]
		}
		records.U64(m.hash)
		records.U64(timestamp)
		records.U32(max(2, parts) - 2) // the buffers, less one
		records.U32(count)
		count += parts
		records.U32(count)
		records.U64(0) // no dependencies: they keep other mods from overriding a file
		records.Bytes(sum)
		for range parts {
			size := note.U32()
			segments.U64(uint64(end))
			segments.U32(size)
			segments.U32(note.U32())
			end += int64(size)
		}
	}
	align()

	records.Bytes(segments.Data)
	index := records.Data
	indexAt := end
	indexSize := len(index)
	if max(indexSize, len(names)) > maxTable {
		return nil, fmt.Errorf("%d files are more than r3build reads from one RDAR; split them between targets", len(members))
	}
	const tablesAt = 16
	counts := wire.Builder{Data: index[:tablesAt]}
	counts.U32(uint32(len(members)))
	counts.U32(count)
	heading := wire.Builder{Data: index[:0]}
	heading.U32(8)
	heading.U32(uint32(indexSize - 8))
	heading.U64(crc64.Checksum(index[tablesAt:], crcTable))
	extents = append(extents, formats.Extent{Data: index, Fill: filler})
	end += int64(indexSize)
	align()

	var header wire.Builder
	header.Text(magic)
	header.U32(version)
	header.U64(uint64(indexAt))
	header.U32(uint32(indexSize))
	header.Bytes(make([]byte, 12))
	header.U64(uint64(end))
	header.U32(uint32(len(names)))
	extents[0] = formats.Extent{Data: header.Data, Pad: headerSize - len(header.Data)}
	return extents, nil
}

// nameTable returns no bytes if every file goes by number.
func nameTable(members []member) []byte {
	var count, textSize int
	for _, m := range members {
		if m.name != "" {
			textSize += len(m.name) + 1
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
		if m.name != "" {
			table.Text(m.name)
			table.U8(0)
		}
	}
	return table.Data
}
