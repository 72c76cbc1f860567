package nx

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// expectRepackable checks an archive's files, and the two rules of order.go.
func expectRepackable(t *testing.T, data []byte, want testtree.Tree) {
	t.Helper()
	r := open(t, data)
	formattest.Expect(t, r, want)
	isChunk := make(map[int]bool)
	for i, e := range r.Entries() {
		if e.Size >= r.chunkSize {
			for n := range r.blocksOf(run{{i}}) {
				isChunk[r.locations[i].block+n] = true
			}
		}
	}
	filled := make(map[int]int64)
	hashAt := make(map[location]uint64)
	for i, e := range r.Entries() {
		if e.Size >= r.chunkSize {
			continue
		}
		// The reader drops the location of an empty file, so take it from the table.
		word := binary.LittleEndian.Uint64(data[16+entrySize(false)*i+12:])
		at := location{block: int(word & maxBlocks), offset: int64(word >> 38)}
		if at.block >= len(r.blocks) || isChunk[at.block] {
			t.Fatalf("%s names block %d, which is not a solid block", e.Path, at.block)
		}
		if hash, seen := hashAt[at]; seen && hash == e.Hash {
			continue
		}
		if at.offset != filled[at.block] {
			t.Fatalf("%s is at %d, and the entry before it ends at %d", e.Path, at.offset, filled[at.block])
		}
		hashAt[at] = e.Hash
		filled[at.block] += e.Size
	}
}

// An edition is a tree with its planned and encoded blocks.
type edition struct {
	plan   *formats.Plan
	stored []formats.Stored
}

// A workshop runs plans by hand, so that they can be merged and amended.
type workshop struct {
	t      *testing.T
	blocks map[uint64][]byte
}

func newWorkshop(t *testing.T) *workshop { return &workshop{t, make(map[uint64][]byte)} }

// encode plans a tree. Its files that source holds too come from there.
func (w *workshop) encode(tree testtree.Tree, source *Reader, opts formats.Options, rules Rules) edition {
	var files []formats.File
	for _, path := range slices.Sorted(maps.Keys(tree)) {
		file := formats.File{Path: path, Size: int64(len(tree[path])), Hash: xxh3.HashString(tree[path])}
		if source != nil {
			entry := slices.IndexFunc(source.Entries(), func(e formats.Entry) bool { return e.Path == path && e.Hash == file.Hash })
			if entry >= 0 {
				file.Origin = &formats.Origin{Archive: source, Entry: entry}
			}
		}
		files = append(files, file)
	}
	plan, err := NewPlan(files, opts, rules)
	testtree.Check(w.t, err)
	e := edition{plan: plan}
	for _, block := range plan.Blocks {
		var input []io.Reader
		for _, piece := range block.Pieces {
			input = append(input, strings.NewReader(tree[files[piece.File].Path][piece.Offset:][:piece.Size]))
		}
		var out bytes.Buffer
		note, err := block.Encode(&out, io.MultiReader(input...))
		testtree.Check(w.t, err)
		sum := xxh3.Hash(out.Bytes())
		w.blocks[sum] = out.Bytes()
		e.stored = append(e.stored, formats.Stored{Size: int64(out.Len()), Sum: sum, Note: note})
	}
	return e
}

func (w *workshop) join(extents []formats.Extent, err error) []byte {
	testtree.Check(w.t, err)
	var data []byte
	for _, e := range extents {
		data = append(data, e.Data...)
		data = append(data, w.blocks[e.Stored.Sum]...)
		data = append(data, make([]byte, e.Pad)...)
	}
	return data
}

func (w *workshop) write(tree testtree.Tree, source *Reader, opts formats.Options, rules Rules) []byte {
	e := w.encode(tree, source, opts, rules)
	return w.join(e.plan.Layout(e.stored))
}

// randomTree draws on few contents, so that many files are duplicates.
func randomTree(random *rand.Rand) testtree.Tree {
	sizes := []int{0, 0, 1, 7, 60, 200, minChunk - 1, minChunk, minChunk + 7, 2 * minChunk}
	extensions := []string{"txt", "xml", "nx", "toml"}
	tree := make(testtree.Tree)
	for range random.IntN(30) {
		path := fmt.Sprintf("%c/%c.%s", 'a'+random.IntN(3), 'a'+random.IntN(5), extensions[random.IntN(len(extensions))])
		tree[path] = strings.Repeat(string(rune('a'+random.IntN(3))), sizes[random.IntN(len(sizes))])
	}
	return tree
}

func TestEveryTableCanBeRepacked(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 15))
	for range testtree.Rounds(150) {
		w := newWorkshop(t)
		opts := formats.Options{Compression: formats.None, ChunkSize: minChunk, Smallest: random.IntN(2) == 0}
		rules := Rules{AnyOrder: random.IntN(3) > 0}
		if random.IntN(2) == 0 {
			rules.Alone = func(path string) bool { return strings.HasSuffix(path, "a.toml") }
			rules.Stored = func(path string) bool { return strings.HasSuffix(path, ".nx") }
		}
		tree := randomTree(random)
		first := w.encode(tree, nil, opts, rules)
		data := w.join(first.plan.Layout(first.stored))
		expectRepackable(t, data, tree)

		changed := tree.With(randomTree(random))
		merged := w.write(changed, open(t, data), opts, rules)
		expectRepackable(t, merged, changed)
		byPath := func(a, b formats.Entry) int { return strings.Compare(a.Path, b.Path) }
		if !rules.AnyOrder && !slices.IsSortedFunc(open(t, merged).Entries(), byPath) {
			t.Fatal("the entries are not in the order of their paths")
		}

		earlier, err := first.plan.Layout(first.stored)
		testtree.Check(t, err)
		second := w.encode(changed, nil, opts, rules)
		expectRepackable(t, w.join(second.plan.Amend(second.stored, earlier)), changed)
	}
}

func TestAmendingKeepsASolidBlockApartFromAnEqualChunk(t *testing.T) {
	w := newWorkshop(t)
	opts := formats.Options{ChunkSize: minChunk}
	tree := testtree.Tree{"large": strings.Repeat("a", minChunk) + "tail"}
	first := w.encode(tree, nil, opts, Rules{})
	earlier, err := first.plan.Amend(first.stored, nil)
	testtree.Check(t, err)
	tree["small"] = "tail"
	second := w.encode(tree, nil, opts, Rules{})
	expectRepackable(t, w.join(second.plan.Amend(second.stored, earlier)), tree)
}

func TestMergingLeavesOutABlockWithAGap(t *testing.T) {
	w := newWorkshop(t)
	source := open(t, w.write(testtree.Tree{"a": "xy", "b": "abcd"}, nil, formats.Options{}, Rules{}))
	// Another writer could have let the second file start inside the first.
	tree := testtree.Tree{"a": "xy", "b": "yabc"}
	source.locations[1].offset = 1
	source.Entries()[1].Hash = xxh3.HashString(tree["b"])
	expectRepackable(t, w.write(tree, source, formats.Options{}, Rules{AnyOrder: true}), tree)
}

func TestTheCheckerAcceptsEmptyFilesAndMergedSamples(t *testing.T) {
	w := newWorkshop(t)
	check := func(tree testtree.Tree, source *Reader) {
		data := w.write(tree, source, formats.Options{ChunkSize: 32 << 10}, Rules{AnyOrder: true})
		testtree.Oracle(t, "nx", formattest.Save(t, data), "--against", tree.Temp(t), "--repack")
	}
	check(testtree.Tree{"a": "", "b": ""}, nil)
	check(testtree.Tree{"a": "", "b": testtree.Noise(1, 32<<10)}, nil)
	old := testtree.ReadDir(t, testtree.Shared(t, "samples/nx/tree_old"))
	for _, name := range []string{"reference_zstd.nx", "v1.nx"} {
		check(old, readerOf(formattest.Sample(t, "nx/"+name)))
	}
}
