package codec

import (
	"bufio"
	"errors"
	"io"

	"github.com/pierrec/lz4/v4"
)

// LZ4 compresses src into dst, which has room for Bound(len(src)), as a bare
// block. Levels are on zstd's scale: above 3 they search harder.
func LZ4(dst, src []byte, level int) (out []byte, err error) {
	// A fresh compressor each time, so that no earlier input shows in the result.
	var n int
	if level <= 3 {
		n, err = new(lz4.Compressor).CompressBlock(src, dst)
	} else {
		n, err = (&lz4.CompressorHC{Level: lz4.CompressionLevel(min(level, 22) * 8)}).CompressBlock(src, dst)
	}
	return dst[:n], err
}

// UnLZ4 decodes a whole bare block into the capacity of dst.
func UnLZ4(dst, src []byte) ([]byte, error) {
	n, err := lz4.UncompressBlock(src, dst[:cap(dst)])
	return dst[:max(0, n)], err
}

// NewLZ4Reader streams the content of a bare block. The library decodes only
// whole blocks, which can be a gibibyte, or longer than their archive tells.
func NewLZ4Reader(r io.Reader) io.Reader { return &lz4Reader{in: bufio.NewReader(r)} }

type lz4Reader struct {
	in      *bufio.Reader
	history [1 << 16]byte
	written int64

	token           byte
	matchFollows    bool
	literals, match int64
	distance        uint16
}

func (z *lz4Reader) Read(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		switch {
		case z.literals > 0:
			if p[n], err = z.in.ReadByte(); err != nil {
				return n, err
			}
			z.literals--
		case z.match > 0:
			p[n] = z.history[uint16(z.written)-z.distance]
			z.match--
		default:
			err = z.nextRun()
			continue
		}
		z.history[uint16(z.written)] = p[n]
		z.written++
		n++
	}
	return n, err
}

// nextRun reads the length of the next literals or match, which alternate.
func (z *lz4Reader) nextRun() (err error) {
	z.matchFollows = !z.matchFollows
	if z.matchFollows {
		z.token, err = z.in.ReadByte()
		if err == nil {
			z.literals, err = z.length(z.token >> 4)
		}
		return err
	}
	var distance [2]byte
	if _, err := io.ReadFull(z.in, distance[:]); err != nil {
		return err
	}
	z.distance = uint16(distance[0]) | uint16(distance[1])<<8
	if z.distance == 0 || int64(z.distance) > z.written {
		return errors.New("lz4: a match starts before the data")
	}
	z.match, err = z.length(z.token & 15)
	z.match += 4
	return err
}

func (z *lz4Reader) length(nibble byte) (n int64, err error) {
	n = int64(nibble)
	for more := nibble == 15; more && err == nil; {
		var b byte
		b, err = z.in.ReadByte()
		n += int64(b)
		more = b == 255
	}
	return n, err
}
