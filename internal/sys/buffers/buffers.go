// Package buffers lends large byte slices, which are costly to allocate anew.
package buffers

import (
	"io"
	"math/bits"
	"runtime"
	"sync"
)

// Slack lets a codec's worst case for a power-of-two input share its class.
func classSize(class int) int { return 1<<class + 1<<class>>6 + 1024 }

var pools [64]sync.Pool

// A Buffer is on loan until Release.
type Buffer struct {
	Bytes []byte
	class int
}

// Get lends a buffer of the given length, with any content.
func Get(size int) *Buffer {
	class := max(16, bits.Len(uint(size))-1)
	if size > classSize(class) {
		class++
	}
	b, _ := pools[class].Get().(*Buffer)
	if b == nil {
		b = &Buffer{Large(classSize(class)), class}
	}
	b.Bytes = b.Bytes[:size]
	return b
}

// Release gives the buffer back. A nil Buffer may be released.
func (b *Buffer) Release() {
	if b != nil {
		pools[b.class].Put(b)
	}
}

// Read lends a buffer that holds the next size bytes of r.
func Read(r io.Reader, size int64) (*Buffer, error) {
	b := Get(int(size))
	if _, err := io.ReadFull(r, b.Bytes); err != nil {
		b.Release()
		return nil, err
	}
	return b, nil
}

// Copy is io.Copy in large steps, without allocating.
func Copy(w io.Writer, r io.Reader) (int64, error) {
	b := Get(256 << 10)
	defer b.Release()
	// Hide the methods with which io.CopyBuffer would pass over the buffer.
	return io.CopyBuffer(struct{ io.Writer }{w}, struct{ io.Reader }{r}, b.Bytes)
}

// Large allocates a slice that is about to be filled.
func Large(size int) []byte {
	if size >= 64<<20 {
		runtime.GC() // so that one which was just dropped is used again, and not held beside it
	}
	b := make([]byte, size)
	if size >= 4<<20 {
		adviseHuge(b)
	}
	return b
}
