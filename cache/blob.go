package cache

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// A Key is the hash of everything that a blob's content depends on.
type Key [16]byte

// A Blob describes stored content. Its file holds the content, the note, the
// size, the sum, and then a hash of the key and those three.
type Blob struct {
	Size int64
	Sum  uint64 // XXH3
	Note []byte
}

const (
	trailerSize = 24
	maxNote     = 64 << 20
)

// ErrMiss means that the cache does not have a blob whole.
var ErrMiss = errors.New("cache: missing or damaged")

// Path returns the file that a blob's content starts, for reading in place.
// Such a reader must check what it reads.
func (c *Cache) Path(key Key) string {
	name := hex.EncodeToString(key[:])
	return c.path(blobsFolder, name[:1], name)
}

// seal is the checksum that ties a blob's trailer to its key.
func seal(key Key, tail []byte) uint64 { return xxh3.Hash(append(key[:], tail...)) }

// Put stores what fill writes, with the note that it returns.
func (c *Cache) Put(key Key, fill func(w io.Writer) (note []byte, err error)) (Blob, error) {
	var blob Blob
	err := c.write(c.Path(key), func(f *safefile.File) (err error) {
		if blob, err = Measure(f, fill); err != nil {
			return err
		}
		tail := append(make([]byte, 0, len(blob.Note)+trailerSize), blob.Note...)
		tail = binary.LittleEndian.AppendUint64(tail, uint64(blob.Size))
		tail = binary.LittleEndian.AppendUint64(tail, blob.Sum)
		_, err = f.Write(binary.LittleEndian.AppendUint64(tail, seal(key, tail)))
		return err
	})
	return blob, err
}

// Measure describes what fill writes to w, as Put would, and stores nothing.
func Measure(w io.Writer, fill func(w io.Writer) (note []byte, err error)) (Blob, error) {
	m := &measurer{w: w}
	note, err := fill(m)
	return Blob{Size: m.size, Sum: m.sum.Sum64(), Note: note}, err
}

type measurer struct {
	w    io.Writer
	sum  xxh3.Hasher
	size int64
}

func (m *measurer) Write(p []byte) (int, error) {
	n, err := m.w.Write(p)
	_, _ = m.sum.Write(p[:n]) // writing to a hash cannot fail
	m.size += int64(n)
	return n, err
}

// Stat describes a blob without reading its content, and counts as using it.
func (c *Cache) Stat(key Key) (Blob, bool) {
	f, err := filestat.Open(c.Path(key))
	if err != nil {
		return Blob{}, false
	}
	defer f.Close()
	end, err := f.Seek(0, io.SeekEnd)
	var trailer [trailerSize]byte
	if err != nil || end < trailerSize {
		return Blob{}, false
	}
	if _, err := f.ReadAt(trailer[:], end-trailerSize); err != nil {
		return Blob{}, false
	}
	size := int64(binary.LittleEndian.Uint64(trailer[:]))
	if size < 0 || size > end-trailerSize || end-size > maxNote {
		return Blob{}, false
	}
	tail := make([]byte, end-size-8)
	if _, err := f.ReadAt(tail, size); err != nil || seal(key, tail) != binary.LittleEndian.Uint64(trailer[16:]) {
		return Blob{}, false
	}
	_ = os.Chtimes(f.Name(), time.Time{}, time.Now()) // the time only decides what Trim removes first
	return Blob{Size: size, Sum: binary.LittleEndian.Uint64(trailer[8:]), Note: tail[:len(tail)-16]}, true
}

// Copy writes a blob's content to w. After [ErrMiss], some wrong bytes may have
// been written, though no more than the blob's size.
func (c *Cache) Copy(w io.Writer, key Key, blob Blob) error {
	f, err := filestat.Open(c.Path(key))
	if err != nil {
		return ErrMiss
	}
	defer f.Close()
	buffer := buffers.Get(256 << 10)
	defer buffer.Release()
	var sum xxh3.Hasher
	for left := blob.Size; left > 0; {
		part := buffer.Bytes[:min(left, int64(len(buffer.Bytes)))]
		if _, err := io.ReadFull(f, part); err != nil {
			return ErrMiss
		}
		_, _ = sum.Write(part) // writing to a hash cannot fail
		if _, err := w.Write(part); err != nil {
			return err
		}
		left -= int64(len(part))
	}
	if sum.Sum64() != blob.Sum {
		return ErrMiss
	}
	return nil
}

// Remove forgets a blob.
func (c *Cache) Remove(key Key) {
	_ = os.Remove(c.Path(key)) // if it stays, it is checked when read
}
