package encode

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// A Span is a range of a file, with a hash that stands for its bytes.
type Span struct {
	offset, size int64
	id           uint64
}

// An Image describes the bytes that a file should have, and can write them.
type Image struct {
	// ID stands for all the bytes, though it is not their XXH3.
	ID   uint64
	Size int64
	// Spans cover the file in order.
	Spans []Span

	// layout is nil unless the image was made from blocks.
	layout    []formats.Extent
	writeSpan func(ctx context.Context, w io.WriterAt, i int) error
}

// HasContent reports whether the image can be written as it is.
func (im Image) HasContent() bool { return im.writeSpan != nil }

// Image returns the image of a layout of the blocks.
func (b *Blocks) Image(extents []formats.Extent) Image {
	spans := make([]Span, len(extents))
	ids := make([]byte, 0, 8*len(extents))
	var size int64
	for i := range extents {
		spans[i] = Span{size, extents[i].Size(), extentID(&extents[i])}
		size += spans[i].size
		ids = binary.LittleEndian.AppendUint64(ids, spans[i].id)
	}
	writeSpan := func(ctx context.Context, w io.WriterAt, i int) error {
		return b.writeExtent(ctx, w, spans[i].offset, &extents[i])
	}
	return Image{ID: xxh3.Hash(ids), Size: size, Spans: spans, layout: extents, writeSpan: writeSpan}
}

func extentID(e *formats.Extent) uint64 {
	sum := e.Stored.Sum
	if e.Data != nil {
		sum = xxh3.Hash(e.Data)
	}
	var key [8]byte
	binary.LittleEndian.PutUint64(key[:], sum)
	return xxh3.HashSeed(key[:], uint64(e.Pad)<<8|uint64(e.Fill))
}

func (b *Blocks) writeExtent(ctx context.Context, w io.WriterAt, offset int64, e *formats.Extent) (err error) {
	if e.Data != nil {
		_, err = w.WriteAt(e.Data, offset)
	} else if e.Stored.Size > 0 {
		err = b.WriteAt(ctx, w, offset, e.Stored)
	}
	if err == nil && e.Pad > 0 {
		_, err = w.WriteAt(bytes.Repeat([]byte{e.Fill}, e.Pad), offset+e.Size()-int64(e.Pad))
	}
	return err
}

// WholeFile returns the image of a file whose layout is not known. Only
// CopiedFrom can give it content.
func WholeFile(id uint64, size int64) Image {
	return Image{ID: id, Size: size, Spans: []Span{{0, size, id}}}
}

// Outline returns the image without its content, and so lets the plan behind that be
// freed. Only CopiedFrom can give it content again.
func (im Image) Outline() Image { return Image{ID: im.ID, Size: im.Size, Spans: im.Spans} }

// CopiedFrom returns the same image, to be copied from a file that holds it. The
// bytes are not checked, so the caller must prove that the file did not change.
func (im Image) CopiedFrom(r io.ReaderAt) Image {
	spans := im.Spans
	im.writeSpan = func(ctx context.Context, w io.WriterAt, i int) error {
		s := spans[i]
		n, err := buffers.Copy(io.NewOffsetWriter(w, s.offset), content.WithContext(ctx, io.NewSectionReader(r, s.offset, s.size)))
		if err == nil && n < s.size {
			err = io.ErrUnexpectedEOF
		}
		return err
	}
	return im
}

// Overwrite makes f hold the image. It skips the spans that f has already, and returns those
// that f then has, even if it fails.
func (im Image) Overwrite(ctx context.Context, f *safefile.File, present []Span, jobs int) ([]Span, error) {
	var missing []int
	lacks := make([]bool, len(im.Spans))
	for i, s := range im.Spans {
		for len(present) > 0 && present[0].offset+present[0].size <= s.offset {
			present = present[1:]
		}
		if len(present) == 0 || present[0] != s {
			missing = append(missing, i)
			lacks[i] = true
		}
	}
	// Systems let one writer into a file at a time. A second goroutine can read its
	// next span meanwhile, and a third would only wait.
	err := parallel.Do(ctx, min(parallel.Jobs(jobs), 2), len(missing), func(n int) error {
		err := im.writeSpan(ctx, f, missing[n])
		lacks[missing[n]] = err != nil
		return err
	})
	if err == nil {
		return im.Spans, f.Truncate(im.Size)
	}
	var written []Span
	for i, s := range im.Spans {
		if !lacks[i] {
			written = append(written, s)
		}
	}
	return written, err
}

// Stage writes the image to a new temporary file in dir, to become dest.
func (im Image) Stage(ctx context.Context, dir, dest string, jobs int) (*safefile.File, error) {
	f, err := safefile.CreateIn(dir, dest)
	if err != nil {
		return nil, err
	}
	if _, err := im.Overwrite(ctx, f, nil, jobs); err != nil {
		f.Discard()
		return nil, err
	}
	return f, nil
}
