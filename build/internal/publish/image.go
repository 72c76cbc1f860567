// Package publish writes an archive beside its final place, ready to be renamed.
//
// Writing a large archive takes longer than a save may, so a Twin keeps a spare
// copy in which only the bytes that differ are written before the two swap.
package publish

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/buffers"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/safefile"
)

// A span is a range of a file, with a hash that stands for its bytes.
type span struct {
	offset, size int64
	id           uint64
}

// An Image is the bytes that a file should have.
type Image struct {
	// ID stands for all the bytes, though it is not their XXH3.
	ID   uint64
	Size int64

	spans []span
	fill  func(ctx context.Context, w io.WriterAt, i int) error
}

// A BlockWriter writes a stored block at an offset.
type BlockWriter func(ctx context.Context, w io.WriterAt, offset int64, stored formats.Stored) error

// NewImage returns the image of a layout.
func NewImage(extents []formats.Extent, writeBlock BlockWriter) Image {
	im := Image{spans: make([]span, len(extents))}
	ids := make([]byte, 0, 8*len(extents))
	for i := range extents {
		e := &extents[i]
		sum := e.Stored.Sum
		if e.Data != nil {
			sum = xxh3.Hash(e.Data)
		}
		var key [8]byte
		binary.LittleEndian.PutUint64(key[:], sum)
		im.spans[i] = span{im.Size, e.Size(), xxh3.HashSeed(key[:], uint64(e.Pad)<<8|uint64(e.Fill))}
		im.Size += e.Size()
		ids = binary.LittleEndian.AppendUint64(ids, im.spans[i].id)
	}
	im.ID = xxh3.Hash(ids)
	spans := im.spans
	im.fill = func(ctx context.Context, w io.WriterAt, i int) (err error) {
		e, at := &extents[i], spans[i].offset
		if e.Data != nil {
			_, err = w.WriteAt(e.Data, at)
		} else if e.Stored.Size > 0 {
			err = writeBlock(ctx, w, at, e.Stored)
		}
		if err == nil && e.Pad > 0 {
			_, err = w.WriteAt(bytes.Repeat([]byte{e.Fill}, e.Pad), at+e.Size()-int64(e.Pad))
		}
		return err
	}
	return im
}

// Whole returns the image of a file whose layout is not known. Only From can
// give it content.
func Whole(id uint64, size int64) Image {
	return Image{ID: id, Size: size, spans: []span{{0, size, id}}}
}

// From returns the same image, to be copied from a file that holds it.
func (im Image) From(r io.ReaderAt) Image {
	spans := im.spans
	im.fill = func(ctx context.Context, w io.WriterAt, i int) error {
		s := spans[i]
		n, err := buffers.Copy(io.NewOffsetWriter(w, s.offset), content.WithContext(ctx, io.NewSectionReader(r, s.offset, s.size)))
		if err == nil && n < s.size {
			err = io.ErrUnexpectedEOF
		}
		return err
	}
	return im
}

// writeTo makes f hold the image, given the spans that it holds already.
func (im Image) writeTo(ctx context.Context, f *safefile.File, held []span, jobs int) error {
	var missing []int
	for i, s := range im.spans {
		for len(held) > 0 && held[0].offset+held[0].size <= s.offset {
			held = held[1:]
		}
		if len(held) == 0 || held[0] != s {
			missing = append(missing, i)
		}
	}
	// Systems let one writer into a file at a time; a second reads meanwhile.
	err := parallel.Do(ctx, min(parallel.Jobs(jobs), 2), len(missing), func(n int) error { return im.fill(ctx, f, missing[n]) })
	if err != nil {
		return err
	}
	return f.Truncate(im.Size)
}

// Stage writes the image to a new temporary file in dir, to become dest.
func (im Image) Stage(ctx context.Context, dir, dest string, jobs int) (*safefile.File, error) {
	f, err := safefile.CreateIn(dir, dest)
	if err != nil {
		return nil, err
	}
	if err := im.writeTo(ctx, f, nil, jobs); err != nil {
		f.Discard()
		return nil, err
	}
	return f, nil
}
