package nx

import (
	"fmt"
	"io"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/internal/sys/buffers"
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
		recipe := fmt.Sprintf("nx 4, %s, level %d", codec.ZstdName(), opts.Level)
		return &encoder{method: methodZstd, level: opts.Level, recipe: recipe}
	case formats.LZ4:
		recipe := fmt.Sprintf("nx 1, %s, level %d", codec.LZ4Name(), opts.Level)
		return &encoder{method: methodLZ4, level: opts.Level, recipe: recipe}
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
		used := e.method
		if len(stored) == 0 || len(stored) >= len(plain.Bytes) {
			stored = plain.Bytes
			used = methodCopy
		}
		_, err = w.Write(stored)
		return []byte{byte(used)}, err
	}
	return block
}

// quickLevel is the highest zstd level that needs little time and memory.
const quickLevel = 12

// slowLevel is the first at which a large block takes several seconds.
const slowLevel = 19

func (e *encoder) compress(room, plain []byte) ([]byte, error) {
	switch e.method {
	case methodZstd:
		return e.compressZstd(room, plain)
	case methodLZ4:
		return codec.LZ4(room, plain, e.level)
	default:
		return plain, nil
	}
}

// compressZstd lets a quick trial decide how much work a large block deserves.
func (e *encoder) compressZstd(room, plain []byte) ([]byte, error) {
	if e.level <= quickLevel || len(plain) <= 1<<20 {
		return codec.Zstd(room, plain, e.level)
	}
	// On data that is compressed already, such as Ogg or PNG, the highest levels
	// take seconds and save a few parts in a thousand.
	quick, err := codec.Probe(room, plain)
	if err != nil || len(quick) > len(plain)-len(plain)/32 {
		return quick, err
	}
	// After one edit there is one block to make, and it would leave a core idle for
	// seconds. Sounds and the like lose little by being split. Text and programs
	// shrink far more, by matches that a split would cut off, so they stay whole.
	if e.level >= slowLevel && len(plain) > 8<<20 && len(quick) > len(plain)/2 {
		return codec.ZstdInHalves(room, plain, e.level)
	}
	return codec.Zstd(room, plain, e.level)
}
