package align

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	shortKey = 8  // the bytes that find a match in code
	longKey  = 32 // the bytes that find one in text, where short keys repeat too often

	longStride = 16
	// maxEntries bounds an index's memory. A larger source is sampled more thinly.
	maxEntries = 4 << 20
)

// An index finds the places in the source where a key's bytes occur. It holds
// every stride-th place, in a chain for each hash value.
type index struct {
	stride int
	shift  uint
	// Entries are numbered from 1, so that 0 ends a chain.
	heads []uint32
	next  []uint32
}

func (x *index) build(source []byte, keySize, stride int) {
	entries := max(0, len(source)-keySize+stride) / stride
	tableBits := max(8, bits.Len(uint(entries))-2)
	x.stride = stride
	x.shift = uint(64 - tableBits)
	x.heads = slices.Grow(x.heads[:0], 1<<tableBits)[:1<<tableBits]
	x.next = slices.Grow(x.next[:0], entries+1)[:entries+1]
	clear(x.heads)
	for entry := 1; entry <= entries; entry++ {
		head := &x.heads[hash(source[x.place(uint32(entry)):], keySize)>>x.shift]
		x.next[entry] = *head
		*head = uint32(entry)
	}
}

// first returns the entry that begins the chain for the key at the start of data.
func (x *index) first(data []byte, keySize int) uint32 {
	if len(data) < keySize {
		return 0
	}
	return x.heads[hash(data, keySize)>>x.shift]
}

func (x *index) place(entry uint32) int { return int(entry-1) * x.stride }

func hash(data []byte, keySize int) uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := binary.LittleEndian.Uint64(data) * odd
	for at := 8; at < keySize; at += 8 {
		h = (bits.RotateLeft64(h, 29) + binary.LittleEndian.Uint64(data[at:])) * odd
	}
	return h
}

// CommonPrefix returns how many bytes a and b share at their start.
func CommonPrefix(a, b []byte) int {
	size := min(len(a), len(b))
	n := 0
	for ; n+8 <= size; n += 8 {
		differing := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:])
		if differing != 0 {
			return n + bits.TrailingZeros64(differing)/8
		}
	}
	for n < size && a[n] == b[n] {
		n++
	}
	return n
}
