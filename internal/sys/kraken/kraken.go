// Package kraken calls the user's own Oodle Kraken library. No implementation
// may be bundled: they are all proprietary or GPL.
package kraken

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
)

const (
	oodleKraken = 8
	// overrun is room for a library that reads and writes past the end.
	overrun = 256
)

// A Level says how hard to compress.
type Level uintptr

// The levels that r3build uses.
const (
	// Quick takes about a quarter of the time, for a few more bytes in a hundred.
	Quick Level = 1
	// Normal is what WolvenKit uses.
	Normal Level = 4
)

// A Library is loaded for the life of the process.
type Library struct {
	// ID stands for the library's content, in cache keys.
	ID string

	path                 string
	oodle                bool // it has the game's functions, not WolvenKit's
	compress, decompress uintptr

	// leaked is about what compressing would have leaked here, had no helpers taken over.
	leaked  atomic.Int64
	helpers Pool
	// hasNoHelpers is set once one has failed to start.
	hasNoHelpers atomic.Bool
}

var errUndecodable = errors.New("its Kraken data does not decode")

var loaded sync.Map // from an absolute path to its *Library

// Load opens the library at path.
func Load(path string) (*Library, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if lib, ok := loaded.Load(path); ok {
		return lib.(*Library), nil
	}
	code, err := os.ReadFile(path)
	if filestat.Absent(err) {
		return nil, fmt.Errorf("the Kraken library %s does not exist; %s", path, Advice)
	}
	if err != nil {
		return nil, err
	}
	find, err := open(path)
	if err != nil {
		return nil, human.Advisef("%s cannot be loaded as a Kraken library; it must be a 64-bit library for this system: %w", path, err)
	}
	lib := &Library{
		ID:         fmt.Sprintf("%x", xxh3.Hash128(code).Bytes()),
		path:       path,
		helpers:    Pool{Library: path},
		oodle:      true,
		compress:   find("OodleLZ_Compress"),
		decompress: find("OodleLZ_Decompress"),
	}
	if lib.compress == 0 || lib.decompress == 0 {
		lib.oodle = false
		lib.compress = find("Kraken_Compress")
		lib.decompress = find("Kraken_Decompress")
	}
	if lib.compress == 0 || lib.decompress == 0 {
		return nil, fmt.Errorf("%s has neither OodleLZ_Compress and OodleLZ_Decompress nor Kraken_Compress and Kraken_Decompress; %s", path, Advice)
	}
	loaded.Store(path, lib)
	return lib, nil
}

// Advice says how to get a library.
const Advice = `the game keeps its library at bin\x64\oo2ext_7_win64.dll (on Linux, use WolvenKit's libkraken.so); ` +
	"name it with --kraken, R3BUILD_KRAKEN, or kraken = in r3build.toml"

// Compress returns the Kraken stream of plain, which must not be empty.
// WolvenKit's library leaks, so after the first few files it is run in helpers.
func (l *Library) Compress(plain []byte, level Level) ([]byte, error) {
	if l.oodle || l.leaked.Add(leakOf(plain, level)) <= maxLeaked || l.hasNoHelpers.Load() {
		return l.compressHere(plain, level)
	}
	stream, err := l.helpers.compress(plain, level)
	if err == nil {
		return stream, nil
	}
	// A leak is better than no archive, and a failure of the library's own comes again here.
	l.hasNoHelpers.Store(errors.Is(err, ErrNoHelper))
	return l.compressHere(plain, level)
}

// bound returns the most bytes that a stream of some size can have.
func bound(size int) int { return size + 274*((size+blockSize-1)/blockSize) }

func (l *Library) compressHere(plain []byte, level Level) ([]byte, error) {
	room := bound(len(plain))
	out := make([]byte, room+overrun)
	src, dst := unsafe.Pointer(&plain[0]), unsafe.Pointer(&out[0])
	var n uintptr
	if l.oodle {
		n, _, _ = purego.SyscallN(l.compress, oodleKraken, uintptr(src), uintptr(len(plain)), uintptr(dst), uintptr(level), 0, 0, 0, 0, 0)
	} else {
		n, _, _ = purego.SyscallN(l.compress, uintptr(src), uintptr(len(plain)), uintptr(dst), uintptr(level))
	}
	size := int(int32(n))
	if size <= 0 || size > room {
		return nil, fmt.Errorf("the Kraken library %s failed to compress it", l.path)
	}
	return out[:size], nil
}

// Decompress returns the size bytes that stream holds.
func (l *Library) Decompress(stream []byte, size int) ([]byte, error) {
	in := slices.Concat(stream, make([]byte, overrun))
	out := make([]byte, size+overrun)
	src, dst := unsafe.Pointer(&in[0]), unsafe.Pointer(&out[0])
	var n uintptr
	if l.oodle {
		const fuzzSafe, allPhases = 1, 3
		n, _, _ = purego.SyscallN(l.decompress, uintptr(src), uintptr(len(stream)), uintptr(dst), uintptr(size),
			fuzzSafe, 0, 0, 0, 0, 0, 0, 0, 0, allPhases)
	} else {
		n, _, _ = purego.SyscallN(l.decompress, uintptr(src), uintptr(len(stream)), uintptr(dst), uintptr(size))
	}
	if uint32(n) != uint32(size) {
		return nil, errUndecodable
	}
	return out[:size], nil
}
