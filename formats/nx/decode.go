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
	"github.com/r3build/r3build/internal/sys/buffers"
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
	plain := raw
	data := raw.Bytes
	if block.method != methodCopy {
		defer raw.Release()
		plain = buffers.Get(int(size))
		data, err = decodeWhole(index, block.method, plain.Bytes, raw.Bytes)
		if err != nil {
			return nil, err
		}
	}
	if int64(len(data)) < size {
		return nil, wire.Damaged("block %d is shorter than its files", index)
	}
	return &blockReader{Reader: bytes.NewReader(data[:size]), whole: data, release: plain.Release}, nil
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
		stream.Reader = decoder
		stream.release = func() { decoder.Close() }
	}
	stream.Reader = &decodeErrors{stream.Reader, source, index}
	return stream, nil
}

// A watchedReader remembers a failure to read, so that a fault of the disk or the
// network is not reported as damage to the archive.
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

// decodeErrors turns a decoder's errors into ones that name the damaged block.
type decodeErrors struct {
	decoder io.Reader
	source  *watchedReader
	block   int
}

func (d *decodeErrors) Read(p []byte) (int, error) {
	n, err := d.decoder.Read(p)
	switch {
	case err == nil || err == io.EOF: //nolint:errorlint // a wrapped EOF means that the frame is cut off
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

// A chunkReader reads one file's blocks in turn. It decodes later blocks in the
// background, one for each of the shared slots that it can take without waiting.
type chunkReader struct {
	archive *Reader
	slots   chan struct{}
	next    location
	pending int64 // bytes of the file in the blocks from next on
	ahead   []chan chunk
	current chunk
}

type chunk struct {
	block *blockReader
	left  int64
	err   error
}

func (r *Reader) newChunkReader(entry int, slots chan struct{}) *chunkReader {
	return &chunkReader{archive: r, slots: slots, next: r.locations[entry], pending: r.Entries()[entry].Size}
}

// nextOpener moves on by one block, and returns a function that opens that block.
func (c *chunkReader) nextOpener() func() chunk {
	at := c.next
	size := min(c.pending, c.archive.chunkSize)
	c.next = location{block: at.block + 1}
	c.pending -= size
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
		open = c.nextOpener()
	}
	c.decodeAhead()
	c.current = open()
}

// decodeAhead starts on later blocks for as long as a slot is free.
func (c *chunkReader) decodeAhead() {
	for c.pending > 0 {
		select {
		case c.slots <- struct{}{}:
		default:
			return
		}
		open := c.nextOpener()
		result := make(chan chunk, 1)
		c.ahead = append(c.ahead, result)
		go func() { result <- open() }()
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
		if c.pending == 0 && len(c.ahead) == 0 {
			return 0, io.EOF
		}
		c.advance()
	}
	if c.current.err != nil {
		return 0, c.current.err
	}
	n, err := c.current.block.Read(p[:min(int64(len(p)), c.current.left)])
	c.current.left -= int64(n)
	if c.current.left == 0 {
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
	c.ahead = nil
	c.current = chunk{left: 1, err: io.ErrClosedPipe} // so that a later Read fails
	return nil
}
