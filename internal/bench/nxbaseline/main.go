//go:build cgo

// Command nxbaseline packs a folder by the method of the reference NX packer, as a peer for
// the benchmark. That packer needs .NET, whose start-up would be measured too.
//
//	nxbaseline FOLDER ARCHIVE
//
// Files are sorted by size, grouped by extension, and poured into solid blocks. A file
// that is larger than a block is cut into chunks, and equal files in blocks are stored once.
// Every core compresses with libzstd's own settings for the level. It shares no code
// with r3build, so that a change there cannot move the baseline.
package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io/fs"
	"log"
	"os"
	"path"
	"runtime"
	"slices"

	"github.com/DataDog/zstd"
	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"
)

// These are the settings of a release: the level that Reloaded3 asks for, and blocks of 16 MiB.
const (
	level     = 22
	pathLevel = 16
	chunkBits = 24
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: nxbaseline FOLDER ARCHIVE")
	}
	archive, err := pack(os.DirFS(os.Args[1]), chunkBits)
	if err == nil {
		err = os.WriteFile(os.Args[2], archive, 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// A file has its content at an offset in a block, or in the blocks from that one on.
type file struct {
	path string
	data []byte
	place
}

type place struct{ block, offset int }

// A block is compressed unless that makes it no smaller.
type block struct {
	data         []byte
	isCompressed bool
}

func pack(folder fs.FS, chunkBits int) ([]byte, error) {
	files, err := readFiles(folder)
	if err != nil {
		return nil, err
	}
	blocks := pour(files, 1<<chunkBits)
	var group errgroup.Group
	group.SetLimit(runtime.NumCPU())
	for _, b := range blocks {
		group.Go(b.compress)
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	archive, err := header(files, blocks, chunkBits)
	for _, b := range blocks {
		archive = padded(append(archive, b.data...))
	}
	return archive, err
}

// readFiles returns the files in the order of their paths.
func readFiles(folder fs.FS) (files []*file, _ error) {
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		data, err := fs.ReadFile(folder, path)
		files = append(files, &file{path: path, data: data})
		return err
	})
	slices.SortFunc(files, func(a, b *file) int { return cmp.Compare(a.path, b.path) })
	return files, err
}

// packingOrder has the smallest files first, and then brings those of one extension together.
func packingOrder(files []*file) []*file {
	order := slices.Clone(files)
	slices.SortStableFunc(order, func(a, b *file) int { return len(a.data) - len(b.data) })
	firsts := make(map[string]int)
	for i, f := range slices.Backward(order) {
		firsts[path.Ext(f.path)] = i
	}
	slices.SortStableFunc(order, func(a, b *file) int { return firsts[path.Ext(a.path)] - firsts[path.Ext(b.path)] })
	return order
}

// pour gives each file its place. A solid block holds less than a chunk.
func pour(files []*file, chunkSize int) (blocks []*block) {
	stored := make(map[xxh3.Uint128]place)
	solid := -1
	for _, f := range packingOrder(files) {
		if len(f.data) >= chunkSize {
			f.block = len(blocks)
			for chunk := range slices.Chunk(f.data, chunkSize) {
				blocks = append(blocks, &block{data: chunk})
			}
			continue
		}
		content := xxh3.Hash128(f.data)
		if earlier, isStored := stored[content]; isStored {
			f.place = earlier
			continue
		}
		if solid < 0 || len(blocks[solid].data)+len(f.data) >= chunkSize {
			solid = len(blocks)
			blocks = append(blocks, &block{data: make([]byte, 0, chunkSize)})
		}
		f.place = place{solid, len(blocks[solid].data)}
		stored[content] = f.place
		blocks[solid].data = append(blocks[solid].data, f.data...)
	}
	return blocks
}

func (b *block) compress() error {
	smaller, err := zstd.CompressLevel(nil, b.data, level)
	if err == nil && len(smaller) < len(b.data) {
		b.data, b.isCompressed = smaller, true
	}
	return err
}

const pageSize = 4096

func padded(data []byte) []byte { return append(data, make([]byte, -len(data)&(pageSize-1))...) }

// header returns the pages before the first block, in version 1 of the format.
func header(files []*file, blocks []*block, chunkBits int) ([]byte, error) {
	var paths bytes.Buffer
	for _, f := range files {
		paths.WriteString(f.path + "\x00")
	}
	pool, err := zstd.CompressLevel(nil, paths.Bytes(), pathLevel)
	if err != nil {
		return nil, err
	}
	le := binary.LittleEndian
	h := []byte("NXUS\x00\x00\x00\x00")
	h = le.AppendUint64(h, uint64(len(pool))<<38|uint64(len(blocks))<<20|uint64(len(files)))
	for i, f := range files {
		if i >= 1<<20-1 || uint64(len(f.data)) >= 1<<32 {
			return nil, errors.New("the baseline takes at most a million files, of under 4 GiB each")
		}
		h = le.AppendUint64(h, xxh3.Hash(f.data))
		h = le.AppendUint32(h, uint32(len(f.data)))
		h = le.AppendUint64(h, uint64(f.offset)<<38|uint64(i)<<18|uint64(f.block))
	}
	for _, b := range blocks {
		word := uint32(len(b.data)) << 3
		if b.isCompressed {
			word |= 1
		}
		h = le.AppendUint32(h, word)
	}
	h = padded(append(h, pool...))
	const version, smallestChunkBits = 1, 9
	le.PutUint32(h[4:], uint32(version<<25|(chunkBits-smallestChunkBits)<<20|len(h)/pageSize<<4))
	return h, nil
}
