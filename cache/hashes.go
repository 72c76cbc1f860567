package cache

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/buffers"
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
	data    []byte
	offsets map[uint64]int
}

// LoadHashes returns the table that was saved under a name, or an empty one.
func (c *Cache) LoadHashes(name string) *Hashes {
	h := &Hashes{data: c.Load("hashes " + name)}
	h.offsets = make(map[uint64]int, len(h.data)/24)
	for at := 8; at < len(h.data); {
		length := digestLength(h.data[at:])
		if length == 0 {
			break
		}
		h.offsets[binary.LittleEndian.Uint64(h.data[at-8:])] = at
		at += length + 8
	}
	return h
}

// SaveHashes keeps a table under a name.
func (c *Cache) SaveHashes(name string, h *Hashes) error { return c.Save("hashes "+name, h.data) }

// Get looks up a file.
func (h *Hashes) Get(identity uint64) (Digest, bool) {
	at, ok := h.offsets[identity]
	if !ok {
		return Digest{}, false
	}
	return ParseDigest(h.data[at:])
}

// Add records a file.
func (h *Hashes) Add(identity uint64, d Digest) {
	if h.offsets == nil {
		h.offsets = make(map[uint64]int)
	}
	h.data = binary.LittleEndian.AppendUint64(h.data, identity)
	h.offsets[identity] = len(h.data)
	h.data, _ = d.AppendBinary(h.data)
}
