package nx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/text/human"
)

// A Reader reads an NX archive. It implements [formats.Archive].
type Reader struct {
	files

	r          io.ReaderAt
	zipped     bool
	version    int
	chunkSize  int64
	headerSize int64
	wide       bool
	locations  []location // of each entry
	blocks     []storedBlock
	extensions []Extension
}

// files is embedded in Reader, under an unexported name, for its Open and Entries.
type files = *archivefs.FS

type storedBlock struct {
	offset, size int64
	method       method
}

// NewReader reads the table of contents of an archive, which may be the one
// member of a zip. It returns [formats.ErrUnknown] for any other kind of file.
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	head, err := wire.Head(r, size, page)
	if err != nil {
		return nil, err
	}
	nx := &Reader{r: r}
	if inner := unwrapZip(r, size, head); inner != nil {
		nx.r = inner
		nx.zipped = true
		size = inner.Size()
		head, err = wire.Head(inner, size, page)
		if err != nil {
			return nil, err
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("R3A\x00")), bytes.HasPrefix(head, []byte("\x00A3R")): // its specification and its code disagree
		return nil, errors.New("this is an R3A archive, the successor of NX, which r3build cannot read")
	case !bytes.HasPrefix(head, []byte(magic)):
		return nil, formats.ErrUnknown
	}
	if err := nx.readHeader(head, size); err != nil {
		return nil, err
	}
	return nx, nil
}

// readerOf finds the Reader that an archive is or embeds.
func readerOf(archive formats.Archive) *Reader {
	if embedder, ok := archive.(interface{ self() *Reader }); ok {
		return embedder.self()
	}
	return nil
}

func (r *Reader) self() *Reader { return r }

func (r *Reader) readHeader(head []byte, size int64) error {
	c := &wire.Cursor{Data: head, At: len(magic)}
	word := c.U32()
	r.version = int(word >> 25)
	r.chunkSize = minChunk << (word >> 20 & 31)
	r.headerSize = int64(word>>4&maxHeaderPages) * page
	switch {
	case c.Short:
		return wire.Damaged("it is cut off in its header")
	case r.version != versionXXH64 && r.version != versionXXH3 && r.version != versionUnpadded:
		return fmt.Errorf("NX version %d is not one that r3build reads (0, 1 and 127); a newer r3build may", r.version)
	case r.chunkSize > maxChunkRead:
		return wire.Damaged("its chunks of %s are over the limit of 1 GiB", human.Bytes(r.chunkSize))
	case r.headerSize == 0:
		return wire.Damaged("its header has no pages")
	}
	if r.headerSize > int64(len(head)) {
		whole, err := wire.ReadAt(r.r, size, 0, min(r.headerSize, size), "its header")
		if err != nil {
			return err
		}
		c.Data = whole
	}
	if err := r.readTable(c, size); err != nil {
		return err
	}
	if word&flagUserData == 0 {
		return nil
	}
	c.Align(8)
	var err error
	r.extensions, err = parseUserData(c)
	return err
}

func (r *Reader) readTable(c *wire.Cursor, size int64) error {
	word := c.U64()
	variant := word >> 62
	poolSize := int(word >> 38 & maxPoolStored)
	blockCount := int(word >> 20 & maxBlocks)
	fileCount := int(word & maxFiles)
	if variant > 1 {
		return fmt.Errorf("NX table variant %d is not one that r3build reads (0 and 1)", variant)
	}
	r.wide = variant == 1
	rows := &wire.Cursor{Data: c.Take(fileCount * entrySize(r.wide))}
	words := &wire.Cursor{Data: c.Take(blockCount * 4)}
	pool := c.Take(poolSize)
	if c.Short {
		return wire.Damaged("it is cut off in its table of contents")
	}
	if err := r.readBlocks(words, blockCount, size); err != nil {
		return err
	}
	paths, err := parsePool(pool, fileCount)
	if err != nil {
		return err
	}
	entries := make([]formats.Entry, fileCount)
	r.locations = make([]location, fileCount)
	for i := range entries {
		entries[i], r.locations[i], err = r.readEntry(rows, paths)
		if err != nil {
			return err
		}
	}
	r.files = archivefs.New(entries, r.openEntry)
	return nil
}

// readBlocks works out where each block is, since the table gives only sizes.
func (r *Reader) readBlocks(words *wire.Cursor, count int, archiveSize int64) error {
	r.blocks = make([]storedBlock, count)
	at := r.headerSize
	for i := range r.blocks {
		word := words.U32()
		b := storedBlock{offset: at, size: int64(word >> 3), method: method(word & 7)}
		if int(b.method) >= len(methodNames) {
			return wire.Damaged("block %d has the unknown codec %d", i, b.method)
		}
		at += b.size
		if at > archiveSize {
			return wire.Damaged("it is cut off: block %d ends at byte %d, and the file at %d", i, at, archiveSize)
		}
		if r.version != versionUnpadded {
			at += int64(wire.Pad(at, page))
		}
		r.blocks[i] = b
	}
	return nil
}

func entrySize(wide bool) int {
	if wide {
		return 24
	}
	return 20
}

func (r *Reader) readEntry(rows *wire.Cursor, paths []string) (formats.Entry, location, error) {
	entry := formats.Entry{Hash: rows.U64()}
	if r.wide {
		entry.Size = int64(rows.U64())
	} else {
		entry.Size = int64(rows.U32())
	}
	word := rows.U64()
	at := location{block: int(word & maxBlocks), offset: int64(word >> 38)}
	path := int(word >> 18 & maxFiles)
	if path >= len(paths) {
		return entry, at, wire.Damaged("an entry has path number %d of %d", path, len(paths))
	}
	entry.Path = paths[path]
	switch {
	case entry.Size == 0:
		at = location{}
	case entry.Size < 0 || entry.Size > int64(len(r.blocks)-at.block)*r.chunkSize:
		return entry, at, wire.Damaged("%q needs blocks that are not there", entry.Path)
	case entry.Size > r.chunkSize && at.offset != 0:
		return entry, at, wire.Damaged("%q is cut into chunks but does not start its block", entry.Path)
	}
	return entry, at, nil
}

// Extension returns the payload of the user data with the given ID, which may
// be stored reversed.
func (r *Reader) Extension(id string) ([]byte, bool) {
	for _, e := range r.extensions {
		reversed := string([]byte{e.ID[3], e.ID[2], e.ID[1], e.ID[0]})
		if e.ID == id || reversed == id {
			return e.Data, true
		}
	}
	return nil, false
}

// Describe implements [formats.Archive].
func (r *Reader) Describe() formats.Description {
	d := formats.Description{Format: "nx", Hash: formats.XXH3}
	if r.version == versionXXH64 {
		d.Hash = formats.XXH64
	}
	add := func(name, value string) { d.Facts = append(d.Facts, formats.Fact{Name: name, Value: value}) }
	add("version", strconv.Itoa(r.version))
	if r.version == versionUnpadded {
		add("padding", "none, which the reference reader refuses")
	}
	if r.zipped {
		add("wrapper", "zip")
	}
	add("header", fmt.Sprintf("%s, %d-byte entries", human.Bytes(r.headerSize), entrySize(r.wide)))
	add("chunk size", human.Bytes(r.chunkSize))
	add("blocks", strconv.Itoa(len(r.blocks)))
	var counts, sizes [len(methodNames)]int64
	for _, b := range r.blocks {
		counts[b.method]++
		sizes[b.method] += b.size
	}
	for m, name := range methodNames {
		if counts[m] > 0 {
			add(name+" blocks", fmt.Sprintf("%d, %s", counts[m], human.Bytes(sizes[m])))
		}
	}
	for _, e := range r.extensions {
		add("user data "+e.ID, human.Bytes(int64(len(e.Data))))
	}
	return d
}
