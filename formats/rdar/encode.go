package rdar

import (
	"bytes"
	"crypto/sha1"
	"fmt"
	"io"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/kraken"
	"github.com/r3build/r3build/internal/text/human"
)

// WolvenKit compresses nothing outside these sizes.
const (
	minCompressed = 256
	maxCompressed = 2_147_483_590
)

// encodeNote returns what the layout must know of an encoded file: its SHA-1,
// whether it is a resource, and the sizes of its segments.
func encodeNote(sum []byte, isResource bool, segments []segment) []byte {
	var b wire.Builder
	b.Bytes(sum)
	if isResource {
		b.U8(1)
	} else {
		b.U8(0)
	}
	b.U32(uint32(len(segments)))
	for _, s := range segments {
		b.U32(s.stored)
		b.U32(s.plain)
	}
	return b.Data
}

// A compressor is a library and a way to use it. With no library, it stores.
type compressor struct {
	library *kraken.Library
	level   kraken.Level
	// inParts spreads a large file over the cores, for a few more bytes.
	inParts bool
	recipe  string
}

// newCompressor is quick for options that favour rebuilds, as the dev profile's do.
func newCompressor(library *kraken.Library, opts formats.Options) *compressor {
	const quickZstd = 2
	if library == nil {
		return &compressor{recipe: "rdar 1"}
	}
	c := &compressor{library: library, level: kraken.Quick, inParts: opts.Draft}
	if !opts.Draft && (opts.Smallest || opts.Level > quickZstd) {
		c.level = kraken.Normal
	}
	c.recipe = fmt.Sprintf("rdar 1, kraken %s, level %d", library.ID, c.level)
	if c.inParts {
		c.recipe += ", in parts"
	}
	return c
}

// A fileEncoder turns one file into its segments.
type fileEncoder struct {
	*compressor
	path string
	size int64
}

// block returns a block of whole files. Its note is their notes, joined.
func (c *compressor) block(files []formats.File, pieces []formats.Piece) formats.Block {
	// The block must not keep all the files in memory, since a revised plan has others.
	paths := make([]string, len(pieces))
	for i, piece := range pieces {
		paths[i] = files[piece.File].Path
	}
	block := formats.Block{Pieces: pieces, Recipe: c.recipe}
	block.Encode = func(w io.Writer, input io.Reader) (notes []byte, _ error) {
		for i, piece := range pieces {
			e := fileEncoder{c, paths[i], piece.Size}
			note, err := e.encode(w, io.LimitReader(input, e.size))
			if err != nil {
				return nil, err
			}
			notes = append(notes, note...)
		}
		return notes, nil
	}
	if c.library != nil {
		block.Memory = 2 * pieces[0].Size
		if neverCompressed(paths[0]) {
			block.Recipe += ", only resources"
		}
	}
	return block
}

func (e fileEncoder) encode(w io.Writer, input io.Reader) ([]byte, error) {
	sum := sha1.New()
	input = io.TeeReader(input, sum)
	head := make([]byte, min(e.size, cr2wHeaderSize))
	if _, err := io.ReadFull(input, head); err != nil {
		return nil, err
	}
	input = io.MultiReader(bytes.NewReader(head), input)

	isResource := isCR2W(head)
	segments := []segment{{stored: uint32(e.size), plain: uint32(e.size)}}
	var err error
	switch {
	case isResource:
		segments, err = e.encodeResource(w, input, head)
	case e.compresses(e.size) && !neverCompressed(e.path):
		segments[0], err = e.encodePlainFile(w, input)
	}
	if err == nil {
		_, err = buffers.Copy(w, input) // the buffers, or all of a stored file
	}
	return encodeNote(sum.Sum(nil), isResource, segments), err
}

func (e fileEncoder) compresses(size int64) bool {
	return e.library != nil && minCompressed <= size && size <= maxCompressed
}

func (e fileEncoder) encodePlainFile(w io.Writer, input io.Reader) (segment, error) {
	body, err := buffers.Read(input, e.size)
	if err != nil {
		return segment{}, err
	}
	defer body.Release()
	return e.writeBody(w, body.Bytes)
}

func (e fileEncoder) encodeResource(w io.Writer, input io.Reader, head []byte) ([]segment, error) {
	damaged := func(err error) error {
		return human.Advisef("%s is a damaged CR2W resource: %w; export it again", e.path, err)
	}
	size, err := cr2wBodySize(head, e.size)
	if err != nil {
		return nil, damaged(err)
	}
	body, err := buffers.Read(input, size)
	if err != nil {
		return nil, err
	}
	defer body.Release()
	rest, err := cr2wBuffers(body.Bytes, e.size)
	if err != nil {
		return nil, damaged(err)
	}
	first, err := e.writeBody(w, body.Bytes)
	return append([]segment{first}, rest...), err
}

func (e fileEncoder) writeBody(w io.Writer, body []byte) (segment, error) {
	stored := body
	if e.compresses(int64(len(body))) {
		compress := e.library.Compress
		if e.inParts {
			compress = e.library.CompressInParts
		}
		stream, err := compress(body, e.level)
		if err != nil {
			return segment{}, fmt.Errorf("%s: %w", e.path, err)
		}
		if karkSize+len(stream) < len(body) {
			var b wire.Builder
			b.Text(karkMagic)
			b.U32(uint32(len(body)))
			b.Bytes(stream)
			stored = b.Data
		}
	}
	_, err := w.Write(stored)
	return segment{stored: uint32(len(stored)), plain: uint32(len(body))}, err
}

// copyBlock returns a block that copies an entry's segments as they are stored.
func (a *Reader) copyBlock(entry int) formats.Block {
	r := &a.records[entry]
	return formats.Block{Encode: func(w io.Writer, _ io.Reader) ([]byte, error) {
		sum := sha1.New()
		for _, s := range r.segments {
			if _, err := buffers.Copy(io.MultiWriter(w, sum), a.raw(s)); err != nil {
				return nil, err
			}
		}
		checksum := r.sha1[:]
		if r.sha1 == noChecksum && !r.segments[0].compressed() {
			checksum = sum.Sum(nil)
		}
		return encodeNote(checksum, len(r.segments) > 1 || r.segments[0].compressed(), r.segments), nil
	}}
}
