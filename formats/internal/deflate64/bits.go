package deflate64

import (
	"encoding/binary"
	"errors"
	"io"
)

// A bitReader gives the bits of a stream, the lowest of each byte first.
//
// Past the end of the stream it gives zeros and its count goes negative. Callers
// can therefore take several fields and then ask once whether they were there.
type bitReader struct {
	r      io.Reader
	buffer []byte
	unread []byte
	err    error // why nothing follows unread

	bits  uint64
	count int
}

// refill makes at least 56 bits available, unless the stream ends first.
func (b *bitReader) refill() {
	if len(b.unread) < 8 {
		b.refillSlowly()
		return
	}
	// Bits above the count are loaded again next time, with the same values.
	b.bits |= binary.LittleEndian.Uint64(b.unread) << (b.count & 63)
	whole := (63 - b.count) / 8
	b.unread = b.unread[whole:]
	b.count += 8 * whole
}

func (b *bitReader) refillSlowly() {
	for b.count < 56 {
		if len(b.unread) == 0 {
			if b.err != nil {
				return
			}
			var n int
			n, b.err = io.ReadAtLeast(b.r, b.buffer, 1)
			b.unread = b.buffer[:n]
			continue
		}
		b.bits |= uint64(b.unread[0]) << b.count
		b.unread = b.unread[1:]
		b.count += 8
	}
}

// take removes n bits that refill has made available.
func (b *bitReader) take(n uint8) int {
	value := b.bits & (1<<(n&63) - 1)
	b.bits >>= n & 63
	b.count -= int(n)
	return int(value)
}

// read is refill and then take.
func (b *bitReader) read(n uint8) int {
	b.refill()
	return b.take(n)
}

// overrun returns an error if more bits were taken than the stream has.
func (b *bitReader) overrun() error {
	switch {
	case b.count >= 0:
		return nil
	case errors.Is(b.err, io.EOF):
		return io.ErrUnexpectedEOF
	}
	return b.err
}
