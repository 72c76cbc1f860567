package nx

import (
	"fmt"
	"io"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/internal/buffers"
)

// An encoder makes blocks with one codec and level. A block's note is its method.
type encoder struct {
	method method
	level  int
	recipe string
}

func newEncoder(opts formats.Options) *encoder {
	switch opts.Compression {
	case formats.Zstd:
		return &encoder{methodZstd, opts.Level, fmt.Sprintf("nx 2, %s, level %d", codec.ZstdName(), opts.Level)}
	case formats.LZ4:
		return &encoder{methodLZ4, opts.Level, fmt.Sprintf("nx 1, %s, level %d", codec.LZ4Name(), opts.Level)}
	default:
		return &encoder{method: methodCopy, recipe: "nx 1, copy"}
	}
}

func (e *encoder) block(pieces []formats.Piece) formats.Block {
	block := formats.Block{Pieces: pieces, Recipe: e.recipe}
	size := block.Size()
	block.Memory = 3 * size
	if e.method == methodZstd && e.level > quickLevel {
		block.Memory = 24 * size // the match finder's tables
	}
	block.Encode = func(w io.Writer, input io.Reader) ([]byte, error) {
		plain, err := buffers.Read(input, size)
		if err != nil {
			return nil, err
		}
		defer plain.Release()
		room := buffers.Get(codec.Bound(int(size)))
		defer room.Release()
		stored, err := e.compress(room.Bytes, plain.Bytes)
		if err != nil {
			return nil, err
		}
		m := e.method
		if len(stored) == 0 || len(stored) >= len(plain.Bytes) {
			stored, m = plain.Bytes, methodCopy
		}
		_, err = w.Write(stored)
		return []byte{byte(m)}, err
	}
	return block
}

const quickLevel = 12

func (e *encoder) compress(room, plain []byte) ([]byte, error) {
	switch e.method {
	case methodZstd:
		// The highest levels take seconds on Ogg or PNG, for a few parts in a thousand.
		if e.level > quickLevel && len(plain) > 1<<20 {
			if quick, err := codec.Probe(room, plain); err != nil || len(quick) > len(plain)-len(plain)/32 {
				return quick, err
			}
		}
		return codec.Zstd(room, plain, e.level)
	case methodLZ4:
		return codec.LZ4(room, plain, e.level)
	default:
		return plain, nil
	}
}
