package cache

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/sys/buffers"
)

// PartSize is the span of each hash in Digest.Parts.
const PartSize = 64 << 10

// A Digest identifies a file's content.
type Digest struct {
	Size int64
	Hash uint64 // XXH3
	// Parts, for a file larger than PartSize, holds the XXH3 of each part. They
	// let any range be keyed by its content, and checked when it is read alone.
	Parts []uint64
}

// Sum returns the digest of all that r gives.
func Sum(r io.Reader) (Digest, error) {
	buffer := buffers.Get(4 * PartSize)
	defer buffer.Release()
	var d Digest
	var whole *xxh3.Hasher
	for {
		n, err := fill(r, buffer.Bytes)
		if err != nil && !errors.Is(err, io.EOF) {
			return Digest{}, err
		}
		data := buffer.Bytes[:n]
		d.Size += int64(n)
		if d.Size <= PartSize {
			d.Hash = xxh3.Hash(data)
			return d, nil
		}
		if whole == nil {
			whole = xxh3.New()
		}
		_, _ = whole.Write(data) // writing to a hash cannot fail
		for ; len(data) > 0; data = data[min(len(data), PartSize):] {
			d.Parts = append(d.Parts, xxh3.Hash(data[:min(len(data), PartSize)]))
		}
		if err != nil {
			d.Hash = whole.Sum64()
			return d, nil
		}
	}
}

// fill is like io.ReadFull, but returns io.EOF for a short read. An
// io.ErrUnexpectedEOF can then only come from r, where it means damage.
func fill(r io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var got int
		got, err = r.Read(buffer[n:])
		n += got
	}
	return n, err
}

// AppendBinary implements encoding.BinaryAppender.
func (d *Digest) AppendBinary(b []byte) ([]byte, error) {
	b = binary.LittleEndian.AppendUint64(b, uint64(d.Size))
	b = binary.LittleEndian.AppendUint64(b, d.Hash)
	for _, part := range d.Parts {
		b = binary.LittleEndian.AppendUint64(b, part)
	}
	return b, nil
}

// digestLength returns how many bytes the digest that starts b takes, or 0.
func digestLength(b []byte) int {
	if len(b) < 16 {
		return 0
	}
	size, parts := binary.LittleEndian.Uint64(b), uint64(0)
	if size > PartSize {
		parts = (size-1)/PartSize + 1
	}
	if parts > uint64(len(b)-16)/8 {
		return 0
	}
	return 16 + 8*int(parts)
}

// ParseDigest reads what AppendBinary wrote, from the start of b.
func ParseDigest(b []byte) (Digest, bool) {
	length := digestLength(b)
	if length == 0 {
		return Digest{}, false
	}
	d := Digest{Size: int64(binary.LittleEndian.Uint64(b)), Hash: binary.LittleEndian.Uint64(b[8:])}
	if length > 16 {
		d.Parts = make([]uint64, (length-16)/8)
	}
	for i := range d.Parts {
		d.Parts[i] = binary.LittleEndian.Uint64(b[16+8*i:])
	}
	return d, true
}

// Hashes maps the identities of files to their digests. An identity is a hash
// of a file's path and of all that would tell of a change to it. The zero value
// is empty.
type Hashes struct {
	// data holds each identity, followed by its digest.
	data []byte
	// slots is an open-addressed table of where each digest is in data, counted in
	// words. It takes a quarter of the memory of a map, and is filled faster.
	slots []uint32
	count int
}

const wordSize = 8

// LoadHashes returns the table that was saved under a name, or an empty one.
func (c *Cache) LoadHashes(name string) *Hashes {
	h := &Hashes{data: c.Load("hashes " + name)}
	h.reindex(len(h.data) / (3 * wordSize))
	return h
}

// reindex makes the slots anew, with room for at least some entries.
func (h *Hashes) reindex(room int) {
	h.slots = make([]uint32, 1<<bits.Len(uint(2*room)))
	h.count = 0
	for at := wordSize; at < len(h.data); {
		length := digestLength(h.data[at:])
		if length == 0 {
			break
		}
		h.index(at)
		at += length + wordSize
	}
}

func (h *Hashes) index(digestAt int) {
	*h.slot(h.identityBefore(digestAt)) = uint32(digestAt / wordSize)
	h.count++
}

func (h *Hashes) identityBefore(digestAt int) uint64 {
	return binary.LittleEndian.Uint64(h.data[digestAt-wordSize:])
}

// slot returns the slot of an identity, or else the empty one that it would get.
func (h *Hashes) slot(identity uint64) *uint32 {
	// Multiplying spreads identities that are close together.
	for i := identity * 0x9e3779b97f4a7c15 >> 32; ; i++ {
		slot := &h.slots[i&uint64(len(h.slots)-1)]
		if *slot == 0 || h.identityBefore(int(*slot)*wordSize) == identity {
			return slot
		}
	}
}

// SaveHashes keeps a table under a name.
func (c *Cache) SaveHashes(name string, h *Hashes) error { return c.Save("hashes "+name, h.data) }

// Get looks up a file.
func (h *Hashes) Get(identity uint64) (Digest, bool) {
	if h.count == 0 {
		return Digest{}, false
	}
	at := int(*h.slot(identity)) * wordSize
	if at == 0 {
		return Digest{}, false
	}
	return ParseDigest(h.data[at:])
}

// Add records a file.
func (h *Hashes) Add(identity uint64, d Digest) {
	if 2*h.count >= len(h.slots) {
		h.reindex(h.count + 1)
	}
	h.data = binary.LittleEndian.AppendUint64(h.data, identity)
	at := len(h.data)
	h.data, _ = d.AppendBinary(h.data)
	h.index(at)
}
