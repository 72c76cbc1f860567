// Package wire reads and writes the little-endian fields of archive tables,
// checking every length against the bytes that are really there.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/formats"
)

// Damaged returns an error that wraps formats.ErrDamaged.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %w", formats.ErrDamaged, fmt.Errorf(format, args...))
}

// ReadAt reads n bytes at offset from a file of the given size. Memory is taken
// as the bytes arrive, since a server can claim any size.
func ReadAt(r io.ReaderAt, size, offset, n int64, what string) ([]byte, error) {
	if offset < 0 || n < 0 || n > size || offset > size-n {
		return nil, Damaged("it is cut off in %s", what)
	}
	var data []byte
	for have := int64(0); have < n; have = int64(len(data)) {
		step := int(min(n-have, max(have, 4<<20)))
		data = slices.Grow(data, step)[:len(data)+step]
		got, err := r.ReadAt(data[have:], offset+have)
		if got < step {
			if errors.Is(err, io.EOF) {
				err = Damaged("it is cut off in %s", what)
			}
			return nil, err
		}
	}
	return data, nil
}

// Head returns the first n bytes of a file, or all of a shorter one.
func Head(r io.ReaderAt, size, n int64) ([]byte, error) {
	return ReadAt(r, size, 0, min(size, n), "its header")
}

// Pad returns how many bytes bring n to a multiple of step.
func Pad(n int64, step int) int { return int(-n & int64(step-1)) }

// A Cursor reads fields in turn. Past the end it gives zeros, and sets Short.
type Cursor struct {
	Data  []byte
	At    int
	Short bool
}

// Take returns the next n bytes, or nil.
func (c *Cursor) Take(n int) []byte {
	if c.Short || n < 0 || n > len(c.Data)-c.At {
		c.Short = true
		return nil
	}
	c.At += n
	return c.Data[c.At-n : c.At : c.At]
}

func (c *Cursor) number(size int) uint64 {
	var b [8]byte
	copy(b[:], c.Take(size))
	return binary.LittleEndian.Uint64(b[:])
}

// U8 reads one byte.
func (c *Cursor) U8() uint8 { return uint8(c.number(1)) }

// U32 reads four bytes.
func (c *Cursor) U32() uint32 { return uint32(c.number(4)) }

// U64 reads eight bytes.
func (c *Cursor) U64() uint64 { return c.number(8) }

// Varint reads a number that is stored in groups of seven bits, the lowest first.
// One that is not below 1<<62 counts as cut off, so that adding two cannot overflow.
func (c *Cursor) Varint() int64 {
	n, size := binary.Uvarint(c.Data[c.At:])
	if c.Short || size <= 0 || n >= 1<<62 {
		c.Short = true
		return 0
	}
	c.At += size
	return int64(n)
}

// Signed reads a Varint whose lowest bit is the sign.
func (c *Cursor) Signed() int64 {
	n := c.Varint()
	return n>>1 ^ -(n & 1)
}

// Count reads a u32 number of items, of which each needs at least size more bytes.
func (c *Cursor) Count(size int) int {
	n := int64(c.U32())
	if n*int64(size) > int64(len(c.Data)-c.At) {
		c.Short = true
		return 0
	}
	return int(n)
}

// String8 reads a length byte and that much text.
func (c *Cursor) String8() string { return string(c.Take(int(c.U8()))) }

// Align skips to a multiple of step, or to the end.
func (c *Cursor) Align(step int) { c.At = min(len(c.Data), c.At+Pad(int64(c.At), step)) }

// A Builder appends fields, and keeps the first error.
type Builder struct {
	Data []byte
	Err  error
}

// U8 appends one byte.
func (b *Builder) U8(n uint8) { b.Data = append(b.Data, n) }

// U16 appends two bytes.
func (b *Builder) U16(n uint16) { b.Data = binary.LittleEndian.AppendUint16(b.Data, n) }

// U32 appends four bytes.
func (b *Builder) U32(n uint32) { b.Data = binary.LittleEndian.AppendUint32(b.Data, n) }

// U64 appends eight bytes.
func (b *Builder) U64(n uint64) { b.Data = binary.LittleEndian.AppendUint64(b.Data, n) }

// Varint appends a number that is not negative, in groups of seven bits.
func (b *Builder) Varint(n int64) { b.Data = binary.AppendUvarint(b.Data, uint64(n)) }

// Signed appends a Varint whose lowest bit is the sign.
func (b *Builder) Signed(n int64) { b.Data = binary.AppendVarint(b.Data, n) }

// Text appends s as it is.
func (b *Builder) Text(s string) { b.Data = append(b.Data, s...) }

// Bytes appends p as it is.
func (b *Builder) Bytes(p []byte) { b.Data = append(b.Data, p...) }

// String8 appends a length byte and s. If s is too long, the error names it as what.
func (b *Builder) String8(what, s string) {
	if len(s) > 255 && b.Err == nil {
		b.Err = fmt.Errorf("the %s %q is %d bytes long, and the format holds 255; shorten it", what, s, len(s))
	}
	b.U8(uint8(len(s)))
	b.Text(s)
}

// Align appends zeros up to a multiple of step.
func (b *Builder) Align(step int) { b.Bytes(make([]byte, Pad(int64(len(b.Data)), step))) }
