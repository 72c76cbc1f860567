package nx

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/test/testtree"
)

const testBlock, testChunk = 8 << 10, 16 << 10

// edges has files of a block's and a chunk's size, plus and minus one.
func edges() testtree.Tree {
	tree := testtree.Tree{"empty": "", "é/地図.txt": "x", "copy/a": testtree.Text(0, 50000), "copy/b": testtree.Text(0, 50000)}
	for _, size := range []int{100, testBlock, testChunk, 2 * testChunk} {
		for _, size := range []int{size - 1, size, size + 1} {
			tree[fmt.Sprint("text/", size)] = testtree.Text(size, size)
			tree[fmt.Sprint("noise/", size)] = testtree.Noise(size, size)
		}
	}
	return tree
}

func open(t testing.TB, data []byte) *Reader {
	t.Helper()
	r, err := NewReader(bytes.NewReader(data), int64(len(data)))
	testtree.Check(t, err)
	return r
}

func TestWrite(t *testing.T) {
	tree := edges()
	dir := tree.Temp(t)
	for name, opts := range map[string]formats.Options{
		"zstd": {}, "smallest": {Level: 22, Smallest: true}, "none": {Compression: formats.None},
		"lz4": {Compression: formats.LZ4}, "lz4 high": {Compression: formats.LZ4, Level: 12},
		"block as large as a chunk": {BlockSize: testChunk}, "unpadded": {NoPadding: true},
	} {
		t.Run(name, func(t *testing.T) {
			opts.BlockSize = max(opts.BlockSize, testBlock)
			opts.ChunkSize = testChunk
			data := formattest.Write(t, Format(), tree, opts)
			formattest.Expect(t, open(t, data), tree)
			if opts.NoPadding {
				if version := data[7] >> 1; version != versionUnpadded || len(data)%page == 0 {
					t.Errorf("%d bytes of version %d", len(data), version)
				}
				return
			}
			testtree.Oracle(t, "nx", formattest.Save(t, data), "--against", dir, "--repack")
		})
	}
}

func TestIdenticalFilesAreStoredOnce(t *testing.T) {
	small, large := testtree.Noise(1, 7000), testtree.Noise(2, 50000)
	for _, smallest := range []bool{false, true} {
		opts := formats.Options{BlockSize: testBlock, ChunkSize: testChunk, Smallest: smallest}
		once := formattest.Write(t, Format(), testtree.Tree{"a": small, "b": large}, opts)
		twice := formattest.Write(t, Format(), testtree.Tree{"a": small, "b": large, "c": small, "d": large}, opts)
		if len(twice) != len(once) {
			t.Errorf("the copies take %d bytes", len(twice)-len(once))
		}
	}
}

func TestSamples(t *testing.T) {
	old := testtree.ReadDir(t, testtree.Shared(t, "samples/nx/tree_old"))
	for _, name := range []string{
		"v0_xxh64.nx", "v1.nx", "v1_lz4.nx", "v1_unfinished_frames.nx", "v1_wide_table.nx",
		"package.nx", "package.nx.zip", "reference_zstd.nx", "reference_lz4.nx",
	} {
		t.Run(name, func(t *testing.T) { formattest.Expect(t, formattest.Sample(t, "nx/"+name), old) })
	}
	formattest.Expect(t, formattest.Sample(t, "nx/empty.nx"), nil)
}

// A spy counts the reads that start at each offset.
type spy struct {
	io.ReaderAt
	mu    sync.Mutex
	reads map[int64]int
}

func (s *spy) ReadAt(p []byte, offset int64) (int, error) {
	s.mu.Lock()
	s.reads[offset]++
	s.mu.Unlock()
	return s.ReaderAt.ReadAt(p, offset)
}

func TestReadsOnlyTheBlocksThatAreNeeded(t *testing.T) {
	data := formattest.Write(t, Format(), edges(), formats.Options{BlockSize: testBlock, ChunkSize: testChunk})
	file := &spy{ReaderAt: bytes.NewReader(data), reads: make(map[int64]int)}
	r, err := NewReader(file, int64(len(data)))
	testtree.Check(t, err)
	for path, blocks := range map[string]int{"empty": 0, "text/100": 1, "noise/32769": 3} {
		clear(file.reads)
		if _, err := fs.ReadFile(r, path); err != nil || len(file.reads) != blocks {
			t.Errorf("%s took %d blocks, want %d (%v)", path, len(file.reads), blocks, err)
		}
	}
	clear(file.reads)
	_, err = formattest.Walk(t, r)
	testtree.Check(t, err)
	for i, block := range r.blocks {
		if n := file.reads[block.offset]; n != 1 {
			t.Errorf("a walk read block %d %d times", i, n)
		}
	}
}

func TestBlocksTooLargeForMemoryAreStreamed(t *testing.T) {
	tree := testtree.Tree{"a": strings.Repeat("a", wholeLimit), "b": testtree.Text(1, 5000), "c": strings.Repeat("c", 3*wholeLimit/2)}
	for _, compression := range []formats.Compression{formats.Zstd, formats.LZ4} {
		opts := formats.Options{Compression: compression, BlockSize: 64 << 20, ChunkSize: 64 << 20}
		got, err := formattest.Walk(t, open(t, formattest.Write(t, Format(), tree, opts)))
		testtree.Check(t, err)
		tree.Expect(t, got)
	}
}

func TestWideEntries(t *testing.T) {
	for size, wide := range map[int64]bool{math.MaxUint32: false, math.MaxUint32 + 1: true} {
		plan, err := NewPlan([]formats.File{{Path: "big", Size: size}}, formats.Options{ChunkSize: 128 << 20}, Rules{})
		testtree.Check(t, err)
		stored := make([]formats.Stored, len(plan.Blocks))
		for i := range stored {
			stored[i].Note = []byte{byte(methodZstd)}
		}
		extents, err := plan.Layout(stored)
		testtree.Check(t, err)
		if r := open(t, append(extents[0].Data, make([]byte, extents[0].Pad)...)); r.wide != wide || r.Entries()[0].Size != size {
			t.Errorf("%d bytes come back as %d; wide is %t", size, r.Entries()[0].Size, r.wide)
		}
	}
}

func TestLimits(t *testing.T) {
	_, err := NewPlan(make([]formats.File, maxFiles+1), formats.Options{}, Rules{})
	testtree.Refused(t, err, "1048576 files")
	_, err = NewPlan([]formats.File{{Path: "big", Size: 1 << 40}}, formats.Options{}, Rules{})
	testtree.Refused(t, err, "big", "chunk_size")
	_, err = NewPlan([]formats.File{{Path: "a", Size: 1 << 26, Hash: 1}, {Path: "b", Size: 1 << 26}}, formats.Options{ChunkSize: minChunk}, Rules{})
	testtree.Refused(t, err, "262144 blocks")
}

func TestLengthPrefixedPool(t *testing.T) {
	stored, err := compressWhole([]byte("\x01\x03ab/c"), 1)
	testtree.Check(t, err)
	if paths, err := parsePool(stored, 2); err != nil || strings.Join(paths, " ") != "a b/c" {
		t.Error(paths, err)
	}
}

func TestPoolBombIsRefused(t *testing.T) {
	stored, err := compressWhole(make([]byte, 1<<20), 1)
	testtree.Check(t, err)
	_, err = parsePool(stored, 1)
	testtree.Refused(t, err, "unpacks to more than")
}

func TestNewerVersionsAreNamed(t *testing.T) {
	data := formattest.Write(t, Format(), nil, formats.Options{})
	data[7] = 5 << 1
	_, err := formattest.Open(data, formats.Options{})
	testtree.Refused(t, err, "version 5")
}

func TestZipWrapper(t *testing.T) {
	tree := testtree.Tree{"a": "content"}
	data := formattest.Write(t, Format(), tree, formats.Options{})
	var wrapped bytes.Buffer
	testtree.Check(t, WriteZip(&wrapped, bytes.NewReader(data), int64(len(data))))
	if !bytes.HasPrefix(wrapped.Bytes()[0x28:], data) {
		t.Error("the archive is not at 0x28")
	}
	standard, err := zip.NewReader(bytes.NewReader(wrapped.Bytes()), int64(wrapped.Len()))
	testtree.Check(t, err)
	if member, err := fs.ReadFile(standard, zipMember); err != nil || !bytes.Equal(member, data) {
		t.Errorf("archive/zip reads %d bytes (%v)", len(member), err)
	}
	formattest.Expect(t, open(t, wrapped.Bytes()), tree)
}

func FuzzReader(f *testing.F) {
	tree := testtree.Tree{"a": "x", "b/c": testtree.Text(1, 1200), "b/d": testtree.Text(2, 300), "e": ""}
	for _, compression := range []formats.Compression{formats.Zstd, formats.LZ4, formats.None} {
		data := formattest.Write(f, Format(), tree, formats.Options{Compression: compression, ChunkSize: minChunk, NoPadding: true})
		var wrapped bytes.Buffer
		testtree.Check(f, WriteZip(&wrapped, bytes.NewReader(data), int64(len(data))))
		f.Add(data)
		f.Add(wrapped.Bytes())
	}
	f.Add(binary.LittleEndian.AppendUint64([]byte("NXUS\xf8\xff\x0f\x02"), 1<<62-1))
	f.Fuzz(formattest.Exercise)
}

func FuzzUserData(f *testing.F) {
	for _, payload := range []string{"", "abc", testtree.Text(1, 500)} {
		data, err := buildUserData([]Extension{{"ABCD", []byte(payload)}, {"EFGH", []byte("x")}}, 3)
		testtree.Check(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		extensions, err := parseUserData(&wire.Cursor{Data: data})
		if err != nil {
			return
		}
		rebuilt, err := buildUserData(extensions, 1)
		testtree.Check(t, err)
		if again, err := parseUserData(&wire.Cursor{Data: rebuilt}); err != nil || fmt.Sprint(again) != fmt.Sprint(extensions) {
			t.Errorf("%v comes back as %v (%v)", extensions, again, err)
		}
	})
}
