package rdar

import (
	"bytes"
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc64"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/kraken"
	"github.com/r3build/r3build/internal/sys/sysmem"
	"github.com/r3build/r3build/internal/text/human"
)

// A Reader reads an RDAR archive. It implements [formats.Archive]. A file with
// no known name is called by its hash in decimal, and ".bin".
type Reader struct {
	files

	r           io.ReaderAt
	size        int64
	kraken      *kraken.Library
	records     []record
	description formats.Description
}

// files lends Reader its Open, Entries and Walk.
type files = *archivefs.FS

type record struct {
	hash     uint64
	sha1     [sha1.Size]byte
	segments []segment
}

// noChecksum is what WolvenKit has written in place of a file's SHA-1 since 2023.
var noChecksum = sha1.Sum(nil)

// NewReader reads the index and names of an archive. It returns
// [formats.ErrUnknown] for any other kind of file.
func NewReader(r io.ReaderAt, size int64, opts formats.Options) (*Reader, error) {
	head, err := wire.Head(r, size, headerSize)
	if err != nil {
		return nil, err
	}
	c := &wire.Cursor{Data: head}
	if string(c.Take(4)) != magic {
		return nil, formats.ErrUnknown
	}
	found := c.U32()
	indexAt := int64(c.U64())
	indexSize := int64(c.U32())
	c.Take(12) // debug data
	total := c.U64()
	namesSize := int64(c.U32())
	switch {
	case len(head) < headerSize:
		return nil, wire.Damaged("it is cut off in its header")
	case found != version:
		return nil, fmt.Errorf("RDAR version %d is not the one that r3build reads (%d)", found, version)
	case max(indexSize, namesSize) > maxTable:
		return nil, wire.Damaged("its tables are over the limit of %s", human.Bytes(maxTable))
	}

	a := &Reader{r: r, size: size, description: formats.Description{Format: "rdar", Hash: formats.NameFNV64}}
	a.kraken, err = loadKraken(opts)
	if err != nil {
		return nil, err
	}
	if total != uint64(size) {
		a.fault("its header gives its size as %d bytes, but it is %d", total, size)
	}
	a.fact("version", strconv.Itoa(version))
	if err := a.readIndex(indexAt, indexSize); err != nil {
		return nil, err
	}
	names, err := a.readNames(namesSize)
	if err != nil {
		return nil, err
	}
	a.files = archivefs.New(a.listEntries(names), a.openEntry)
	return a, nil
}

func (a *Reader) fault(format string, args ...any) {
	a.description.Faults = append(a.description.Faults, wire.Damaged(format, args...))
}

func (a *Reader) fact(name, value string) {
	a.description.Facts = append(a.description.Facts, formats.Fact{Name: name, Value: value})
}

// Describe implements [formats.Archive].
func (a *Reader) Describe() formats.Description { return a.description }

func (a *Reader) readIndex(at, size int64) error {
	index, err := wire.ReadAt(a.r, a.size, at, size, "its index")
	if err != nil {
		return err
	}
	c := &wire.Cursor{Data: index}
	c.Take(8)
	crc := c.U64()
	fileCount := c.Count(recordSize)
	segmentCount := c.Count(segmentSize)
	dependencies := c.Count(8)
	rows := &wire.Cursor{Data: c.Take(fileCount * recordSize)}
	segmentRows := &wire.Cursor{Data: c.Take(segmentCount * segmentSize)}
	if c.Short {
		return wire.Damaged("its index holds less than it counts")
	}
	if crc != crc64.Checksum(index[16:], crcTable) {
		a.fault("its index does not match its CRC")
	}

	segments := make([]segment, segmentCount)
	compressed := 0
	for i := range segments {
		s := segment{int64(segmentRows.U64()), segmentRows.U32(), segmentRows.U32()}
		if s.offset < 0 || s.offset > a.size-int64(s.stored) {
			return wire.Damaged("segment %d lies past the end of the file", i)
		}
		segments[i] = s
		if s.compressed() {
			compressed++
		}
	}
	a.records = make([]record, fileCount)
	used := 0
	sorted := true
	for i := range a.records {
		r := &a.records[i]
		r.hash = rows.U64()
		rows.Take(12) // the time, and the count of inline buffers
		start, end := int(rows.U32()), int(rows.U32())
		rows.Take(8) // dependencies
		copy(r.sha1[:], rows.Take(sha1.Size))
		used += end - start
		if start >= end || end > segmentCount || used > segmentCount {
			return wire.Damaged("file %016x has segments that are not there", r.hash)
		}
		r.segments = segments[start:end]
		sorted = sorted && (i == 0 || a.records[i-1].hash < r.hash)
	}
	a.fact("segments", fmt.Sprintf("%d, %d compressed", segmentCount, compressed))
	a.fact("dependencies", strconv.Itoa(dependencies))
	if !sorted {
		a.fact("order", "not sorted by hash")
	}
	return nil
}

// readNames returns the known names by their hashes.
func (a *Reader) readNames(size int64) (map[uint64]string, error) {
	table, err := wire.ReadAt(a.r, a.size, headerSize, size, "its names")
	if err != nil || size == 0 {
		return nil, err
	}
	c := &wire.Cursor{Data: table}
	signature := string(c.Take(4))
	c.Take(4) // the table's version
	plainSize := c.U32()
	storedSize := c.U32()
	c.Take(4) // the count of names
	text := c.Take(int(storedSize))
	switch {
	case c.Short || signature != namesMagic || storedSize > plainSize || plainSize > maxTable:
		a.fault("its name table cannot be read")
		return nil, nil
	case storedSize < plainSize && a.kraken == nil:
		a.description.Warnings = append(a.description.Warnings, "its list of names is compressed, so files go by number; "+ErrNoKraken.Error())
		return nil, nil
	case storedSize < plainSize:
		text, err = a.decompress(text, plainSize)
		if err != nil {
			a.fault("its name table: %w", err)
			return nil, nil
		}
	}
	names := make(map[uint64]string, len(a.records))
	for _, r := range a.records {
		names[r.hash] = ""
	}
	for name := range strings.SplitSeq(string(text), "\x00") {
		hash := hashName(name)
		if _, wanted := names[hash]; wanted {
			names[hash], _ = charmap.ISO8859_1.NewDecoder().String(name)
		}
	}
	return names, nil
}

func (a *Reader) listEntries(names map[uint64]string) []formats.Entry {
	entries := make([]formats.Entry, len(a.records))
	named := 0
	for i, r := range a.records {
		e := formats.Entry{Path: strings.ReplaceAll(names[r.hash], `\`, "/"), Hash: r.hash, Size: int64(r.segments[0].plain)}
		if e.Path == "" {
			e.Path = strconv.FormatUint(r.hash, 10) + ".bin"
		} else {
			named++
		}
		for _, buffer := range r.segments[1:] {
			e.Size += int64(buffer.stored)
		}
		if r.segments[0].compressed() && a.kraken == nil {
			e.Unreadable = ErrNoKraken
		}
		entries[i] = e
	}
	a.fact("names", fmt.Sprintf("%d of %d known", named, len(entries)))
	return entries
}

func (a *Reader) raw(s segment) io.Reader { return io.NewSectionReader(a.r, s.offset, int64(s.stored)) }

// openEntry decodes the body, and appends the buffers as they are stored.
func (a *Reader) openEntry(i int) (io.Reader, error) {
	r := &a.records[i]
	size := a.Entries()[i].Size
	parts := make([]io.Reader, len(r.segments))
	for n, s := range r.segments {
		parts[n] = a.raw(s)
	}
	if first := r.segments[0]; first.compressed() {
		body, err := a.decodeSegment(first)
		if err != nil {
			return nil, err
		}
		parts[0] = bytes.NewReader(body)
		size += int64(len(body)) - int64(first.plain)
	}
	sum := sha1.New()
	return archivefs.Checked(io.MultiReader(parts...), size, sum, func() bool {
		return r.sha1 == noChecksum || bytes.Equal(sum.Sum(nil), r.sha1[:])
	}), nil
}

func (a *Reader) decodeSegment(s segment) ([]byte, error) {
	if a.kraken == nil {
		return nil, ErrNoKraken
	}
	stored, err := wire.ReadAt(a.r, a.size, s.offset, int64(s.stored), "a segment")
	if err != nil {
		return nil, err
	}
	if len(stored) <= karkSize || string(stored[:4]) != karkMagic {
		return nil, wire.Damaged("a compressed segment does not start with KARK")
	}
	// In some old mods the index gives another size, and the one after KARK is right.
	body, err := a.decompress(stored[karkSize:], binary.LittleEndian.Uint32(stored[4:]))
	if err != nil {
		return nil, wire.Damaged("%w", err)
	}
	return body, nil
}

func (a *Reader) decompress(stream []byte, size uint32) ([]byte, error) {
	// Each 256 KiB takes a few bytes at least.
	if int64(size) > int64(len(stream))<<16 || size > 16<<20 && int64(size) > sysmem.Available()/4 {
		return nil, errors.New("its Kraken data claims a size of " + human.Bytes(int64(size)) + ", more than it or the memory can hold")
	}
	return a.kraken.Decompress(stream, int(size))
}
