package zip

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"
	"github.com/ulikunitz/xz/lzma"

	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/internal/deflate64"
	"github.com/r3build/r3build/formats/internal/wire"
)

// A decompressor returns the plain bytes of a member of the given size.
type decompressor func(stored *bufio.Reader, size int64) (io.Reader, error)

// A method is a way in which a zip compresses a member.
type method struct {
	name       string
	decompress decompressor // nil for one that r3build can only name
}

var methods = map[uint16]method{
	1:           {"Shrink", nil},
	6:           {"Implode", nil},
	zip.Deflate: {"Deflate", func(r *bufio.Reader, _ int64) (io.Reader, error) { return flate.NewReader(r), nil }},
	9:           {"Deflate64", func(r *bufio.Reader, _ int64) (io.Reader, error) { return deflate64.NewReader(r), nil }},
	12:          {"BZip2", func(r *bufio.Reader, _ int64) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	14:          {"LZMA", newLZMAReader},
	20:          {"zstd", newZstdReader}, // the number that it had at first
	93:          {"zstd", newZstdReader},
	95:          {"XZ", newXZReader},
	96:          {"WinZip's JPEG method", nil},
	97:          {"WavPack", nil},
	98:          {"PPMd", nil},
}

// checkReadable says why a member's content cannot be decoded, if it cannot.
func checkReadable(member *zip.File) error {
	const flagEncrypted = 1
	m, known := methods[member.Method]
	switch {
	case member.Flags&flagEncrypted != 0:
		return errors.New("it is encrypted; unpack the zip with another tool")
	case member.Method == zip.Store || m.decompress != nil:
		return nil
	case known:
		return fmt.Errorf("it is compressed with %s (zip method %d), which r3build does not read; unpack the zip with 7-Zip", m.name, member.Method)
	}
	return fmt.Errorf("it uses zip method %d, which r3build does not read; unpack the zip with another tool", member.Method)
}

func newZstdReader(r *bufio.Reader, _ int64) (io.Reader, error) { return codec.NewZstdReader(r) }

// maxDictionary bounds the memory that one LZMA member can ask for. It is what
// 7-Zip's highest level uses. A stream that refers further back fails to decode.
const maxDictionary = 256 << 20

func dictionarySize(claimed, size int64) int64 {
	return max(lzma.MinDictCap, min(claimed, size, maxDictionary))
}

// newLZMAReader turns zip's header for LZMA into that of an .lzma file, which is
// what the library reads.
func newLZMAReader(r *bufio.Reader, size int64) (io.Reader, error) {
	var own struct {
		Version        uint16
		PropertiesSize uint16
		Properties     uint8
		Dictionary     uint32
	}
	if err := binary.Read(r, binary.LittleEndian, &own); err != nil {
		return nil, err
	}
	if own.PropertiesSize != 5 {
		return nil, errors.New("its header is wrong")
	}
	var header wire.Builder
	header.U8(own.Properties)
	header.U32(uint32(dictionarySize(int64(own.Dictionary), size)))
	header.U64(uint64(size))
	return lzma.NewReader(bufio.NewReader(io.MultiReader(bytes.NewReader(header.Data), r)))
}

// An xzReader reads the LZMA2 blocks of an XZ stream. The library's own reader is
// not used, because it allocates whatever dictionary a block asks for. The
// stream's checksums are skipped, since the zip has its own.
type xzReader struct {
	stored    countingReader
	size      int64
	checkSize int64
	block     io.Reader
}

func newXZReader(r *bufio.Reader, size int64) (io.Reader, error) {
	x := &xzReader{stored: countingReader{r: r}, size: size}
	var header [12]byte
	if _, err := io.ReadFull(&x.stored, header[:]); err != nil {
		return nil, err
	}
	if string(header[:6]) != xzSignature {
		return nil, errors.New("its header is wrong")
	}
	if check := header[7] & 15; check > 0 {
		x.checkSize = 4 << ((check - 1) / 3)
	}
	return x, x.startBlock()
}

func (x *xzReader) startBlock() error {
	header := make([]byte, 4, 1024)
	if _, err := io.ReadFull(&x.stored, header); err != nil {
		return err
	}
	if header[0] == 0 {
		return io.EOF // the index follows the last block
	}
	header = header[:4*(int(header[0])+1)]
	if _, err := io.ReadFull(&x.stored, header[4:]); err != nil {
		return err
	}
	if moreFilters := header[1] & 3; moreFilters != 0 {
		return errors.New("it uses a filter besides LZMA2")
	}
	config := lzma.Reader2Config{DictCap: int(dictionarySize(x.size, x.size))}
	var err error
	x.block, err = config.NewReader2(&x.stored)
	return err
}

func (x *xzReader) Read(p []byte) (int, error) {
	for {
		n, err := x.block.Read(p)
		switch {
		case err != io.EOF:
			return n, err
		case n > 0:
			return n, nil
		}
		padding := int64(wire.Pad(x.stored.count, 4))
		if _, err := io.CopyN(io.Discard, &x.stored, padding+x.checkSize); err != nil {
			return 0, err
		}
		if err := x.startBlock(); err != nil {
			return 0, err
		}
	}
}

// A countingReader counts its bytes, and remembers a failure to read them.
type countingReader struct {
	r     io.Reader
	count int64
	err   error
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.count += int64(n)
	if err != nil && err != io.EOF {
		c.err = err
	}
	return n, err
}

// A decoder reads a compressed member. It reports its decompressor's errors as
// damage, unless the cause was the disk or the network.
type decoder struct {
	method method
	stored *countingReader
	plain  io.Reader
}

func newDecoder(member *zip.File, stored io.Reader) (io.Reader, error) {
	// The reads are large, since each may be a request to a server.
	const readSize = 256 << 10
	d := &decoder{method: methods[member.Method], stored: &countingReader{r: stored}}
	buffered := bufio.NewReaderSize(d.stored, int(min(member.CompressedSize64, readSize)))
	plain, err := d.method.decompress(buffered, int64(member.UncompressedSize64))
	if err != nil {
		return nil, d.explain(err)
	}
	d.plain = plain
	return d, nil
}

func (d *decoder) Read(p []byte) (int, error) {
	n, err := d.plain.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // a wrapped EOF means that the data is cut off
		err = d.explain(err)
	}
	return n, err
}

func (d *decoder) explain(err error) error {
	if d.stored.err != nil {
		return d.stored.err
	}
	return wire.Damaged("its %s data does not decode: %s", d.method.name, err.Error())
}

func (d *decoder) Close() error {
	if closer, ok := d.plain.(io.Closer); ok {
		closer.Close()
	}
	return nil
}
