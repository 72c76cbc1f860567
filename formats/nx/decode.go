package nx

import (
	"bufio"
	"bytes"
	"errors"
	"hash"
	"io"

	"github.com/cespare/xxhash/v2"
	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/buffers"
)

// wholeLimit is the largest block that is decoded in memory. Larger ones, up to
// a gibibyte, are streamed.
const wholeLimit = 16 << 20

// A blockReader gives the plain bytes of a block, from its start.
type blockReader struct {
	io.Reader
	whole   []byte // the plain bytes, unless they are streamed
	release func()
}

// openBlock decodes the first size bytes of a block. Its plain length is not
// stored, so it may hold more.
func (r *Reader) openBlock(index int, size int64) (*blockReader, error) {
	block := r.blocks[index]
	stored := io.NewSectionReader(r.r, block.offset, block.size)
	if size > wholeLimit || block.size > wholeLimit+page {
		return streamBlock(index, block.method, bufio.NewReaderSize(stored, 1<<20))
	}
	raw, err := buffers.Read(stored, block.size)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = wire.Damaged("it is cut off in block %d", index)
	}
	if err != nil {
		return nil, err
	}
	plain, data := raw, raw.Bytes
	if block.method != methodCopy {
		defer raw.Release()
		plain = buffers.Get(int(size))
		if data, err = decodeWhole(index, block.method, plain.Bytes, raw.Bytes); err != nil {
			return nil, err
		}
	}
	if int64(len(data)) < size {
		return nil, wire.Damaged("block %d is shorter than its files", index)
	}
	return &blockReader{bytes.NewReader(data[:size]), data, plain.Release}, nil
}

func decodeWhole(index int, m method, plain, stored []byte) ([]byte, error) {
	decode := codec.Unzstd
	if m == methodLZ4 {
		decode = codec.UnLZ4
	}
	if data, err := decode(plain, stored); err == nil {
		return data, nil
	}
	// The block holds more than is wanted, or the reference packer left its
	// frame unfinished. If it is damaged, this fails as well.
	stream, err := streamBlock(index, m, bytes.NewReader(stored))
	if err != nil {
		return nil, err
	}
	defer stream.release()
	n, err := io.ReadFull(stream, plain)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return plain[:n], err
}

func streamBlock(index int, m method, stored io.Reader) (*blockReader, error) {
	source := &watchedReader{r: stored}
	stream := &blockReader{Reader: source, release: func() {}}
	switch m {
	case methodCopy:
		return stream, nil
	case methodLZ4:
		stream.Reader = codec.NewLZ4Reader(source)
	case methodZstd:
		decoder, err := codec.NewZstdReader(source)
		if err != nil {
			return nil, err
		}
		stream.Reader, stream.release = decoder, func() { decoder.Close() }
	}
	stream.Reader = &decodeErrors{stream.Reader, source, index}
	return stream, nil
}

// watchedReader remembers a failure to read, which is no fault of the archive.
type watchedReader struct {
	r   io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (int, error) {
	n, err := w.r.Read(p)
	if err != nil && err != io.EOF {
		w.err = err
	}
	return n, err
}

// decodeErrors says of a decoder's errors which block is damaged.
type decodeErrors struct {
	decoder io.Reader
	source  *watchedReader
	block   int
}

func (d *decodeErrors) Read(p []byte) (int, error) {
	n, err := d.decoder.Read(p)
	switch {
	case err == nil || err == io.EOF: //nolint:errorlint // a wrapped one is a cut-off frame
	case d.source.err != nil:
		err = d.source.err
	default:
		err = wire.Damaged("block %d does not decode: %s", d.block, err.Error())
	}
	return n, err
}

// openEntry reads one file, decoding only its blocks.
func (r *Reader) openEntry(entry int) (io.Reader, error) {
	return r.checked(entry, r.newChunkReader(entry, nil)), nil
}

func (r *Reader) checked(entry int, content io.Reader) io.ReadCloser {
	var sum hash.Hash64 = xxh3.New()
	if r.version == versionXXH64 {
		sum = xxhash.New()
	}
	e := &r.Entries()[entry]
	return archivefs.Checked(content, e.Size, sum, func() bool { return sum.Sum64() == e.Hash })
}

// A chunkReader reads one file's blocks in turn. While it can take a slot, it
// has the next ones decoded ahead.
type chunkReader struct {
	archive *Reader
	slots   chan struct{}
	next    location
	unasked int64 // bytes of the file in the blocks from next on
	ahead   []chan chunk
	current chunk
}

type chunk struct {
	block *blockReader
	left  int64
	err   error
}

func (r *Reader) newChunkReader(entry int, slots chan struct{}) *chunkReader {
	return &chunkReader{archive: r, slots: slots, next: r.locations[entry], unasked: r.Entries()[entry].Size}
}

// take returns the work of opening the next block.
func (c *chunkReader) take() func() chunk {
	at, size := c.next, min(c.unasked, c.archive.chunkSize)
	c.next, c.unasked = location{block: at.block + 1}, c.unasked-size
	return func() chunk {
		block, err := c.archive.openBlock(at.block, at.offset+size)
		if err == nil {
			_, err = io.CopyN(io.Discard, block, at.offset)
		}
		return chunk{block, size, err}
	}
}

func (c *chunkReader) advance() {
	c.current.release()
	var open func() chunk
	if len(c.ahead) > 0 {
		result := c.ahead[0]
		c.ahead = c.ahead[1:]
		<-c.slots
		open = func() chunk { return <-result }
	} else {
		open = c.take()
	}
	for c.unasked > 0 && tryTake(c.slots) {
		result, later := make(chan chunk, 1), c.take()
		c.ahead = append(c.ahead, result)
		go func() { result <- later() }()
	}
	c.current = open()
}

func tryTake(slots chan struct{}) bool {
	select {
	case slots <- struct{}{}:
		return true
	default:
		return false
	}
}

func (c *chunk) release() {
	if c.block != nil {
		c.block.release()
		c.block = nil
	}
}

func (c *chunkReader) Read(p []byte) (int, error) {
	if c.current.left == 0 {
		if c.unasked == 0 && len(c.ahead) == 0 {
			return 0, io.EOF
		}
		c.advance()
	}
	if c.current.err != nil {
		return 0, c.current.err
	}
	n, err := c.current.block.Read(p[:min(int64(len(p)), c.current.left)])
	if c.current.left -= int64(n); c.current.left == 0 {
		err = nil
	}
	return n, err
}

func (c *chunkReader) Close() error {
	c.current.release()
	for _, result := range c.ahead {
		unread := <-result
		unread.release()
		<-c.slots
	}
	c.ahead, c.current = nil, chunk{left: 1, err: io.ErrClosedPipe}
	return nil
}
