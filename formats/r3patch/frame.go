package r3patch

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/formats/r3patch/internal/window"
)

const (
	// minTarget is the least that any window but the last makes. With maxSpans, it
	// keeps the work of applying a patch in proportion to what the patch makes.
	minTarget = 1 << 20
	maxSpans  = 1 << 16
)

// A frame says where a window's target and source are in the two streams.
type frame struct {
	target span
	// source is in the order of the old stream, without overlap.
	source []span
}

// marshal returns the bytes that go before a window's script and leftover.
func (f *frame) marshal(coded window.Coded) []byte {
	var b wire.Builder
	b.Varint(f.target.size())
	b.Varint(int64(len(f.source)))
	var end int64
	for _, s := range f.source {
		b.Varint(s.start - end)
		b.Varint(s.size())
		end = s.end
	}
	b.Varint(int64(len(coded.Script)))
	b.Varint(int64(len(coded.Leftover)))
	return b.Data
}

// A frameReader reads a patch's windows in turn, and checks every size.
type frameReader struct {
	r                *bufio.Reader
	oldSize, newSize int64

	frame frame
	coded window.Coded
	data  []byte
	err   error
}

var errFrame = wire.Damaged("a window does not fit the sizes in its table")

// done reports whether the windows so far make the whole new stream.
func (r *frameReader) done() bool { return r.frame.target.end == r.newSize }

// number reads a number that must be from low to high. After an error it returns 0.
func (r *frameReader) number(low, high int64) int64 {
	if r.err != nil {
		return 0
	}
	head, err := r.r.Peek(binary.MaxVarintLen64)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
		return 0
	}
	c := wire.Cursor{Data: head}
	n := c.Varint()
	if c.Short || n < low || n > high {
		r.err = errFrame
		return 0
	}
	_, r.err = r.r.Discard(c.At)
	return n
}

// next reads a window into frame and coded.
func (r *frameReader) next() error {
	start := r.frame.target.end
	left := r.newSize - start
	size := r.number(min(left, minTarget), min(left, window.MaxTarget))
	r.frame = frame{target: span{start, start + size}, source: r.frame.source[:0]}
	var end int64
	room := int64(window.MaxSource)
	for range r.number(0, maxSpans) {
		start := end + r.number(0, r.oldSize-end)
		end = start + r.number(1, min(room, r.oldSize-start))
		room -= end - start
		r.frame.source = append(r.frame.source, span{start, end})
	}
	script := r.number(0, size)
	total := int(script + r.number(0, size-script))
	if r.err != nil {
		return r.err
	}
	if total > max(cap(r.data), minTarget) {
		r.data = make([]byte, 0, min(r.newSize, window.MaxTarget)) // once, to leave no garbage
	}
	r.data = slices.Grow(r.data[:0], total)[:total]
	r.coded = window.Coded{Script: r.data[:script], Leftover: r.data[script:]}
	_, err := io.ReadFull(r.r, r.data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errFrame
	}
	return err
}
