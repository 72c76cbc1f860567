package formats_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/test/testtree"
)

// amend returns a tree's archive and its layout, which is amended from the earlier one if there is one.
func amend(t *testing.T, format formats.Format, tree testtree.Tree, earlier []formats.Extent) ([]byte, []formats.Extent) {
	plan, err := format.Plan(filesOf(tree), smallBlocks)
	testtree.Check(t, err)
	return run(t, plan, tree, earlier)
}

var smallBlocks = formats.Options{BlockSize: 64 << 10, ChunkSize: 128 << 10}

func filesOf(tree testtree.Tree) (files []formats.File) {
	for _, path := range tree.Paths() {
		files = append(files, formats.File{Path: path, Size: int64(len(tree[path])), Hash: xxh3.HashString(tree[path])})
	}
	return files
}

func run(t *testing.T, plan *formats.Plan, tree testtree.Tree, earlier []formats.Extent) ([]byte, []formats.Extent) {
	files := filesOf(tree)
	blocks := make(map[uint64][]byte)
	var stored []formats.Stored
	for _, block := range plan.Blocks {
		var input []io.Reader
		for _, piece := range block.Pieces {
			input = append(input, strings.NewReader(tree[files[piece.File].Path][piece.Offset:][:piece.Size]))
		}
		var out bytes.Buffer
		note, err := block.Encode(&out, io.MultiReader(input...))
		testtree.Check(t, err)
		blocks[xxh3.Hash(out.Bytes())] = out.Bytes()
		stored = append(stored, formats.Stored{Size: int64(out.Len()), Sum: xxh3.Hash(out.Bytes()), Note: note})
	}
	layout, err := plan.Layout(stored)
	if earlier != nil {
		layout, err = plan.Amend(stored, earlier)
	}
	testtree.Check(t, err)
	var data []byte
	for _, e := range layout {
		data = append(append(append(data, e.Data...), blocks[e.Stored.Sum]...), bytes.Repeat([]byte{e.Fill}, e.Pad)...)
	}
	return data, layout
}

// withoutOrderOfData runs the RDAR oracle but for its rule that the data lies back to back in the order of the records.
const withoutOrderOfData = `import sys; sys.dont_write_bytecode = True; sys.path.insert(0, sys.argv.pop(1)); import check_rdar as c
c.Archive.check_layout = lambda self: None
sys.exit(c.main())`

func TestAmendingMovesNothingThatDidNotChange(t *testing.T) {
	for _, test := range []struct {
		format formats.Format
		oracle func(t *testing.T, archive, dir string)
	}{
		{nx.Format(), func(t *testing.T, archive, dir string) {
			testtree.Oracle(t, "nx", archive, "--against", dir, "--repack")
		}},
		{mix.Format(), func(t *testing.T, archive, dir string) {
			testtree.Oracle(t, "mix", archive, "--lenient", "--against", dir)
		}},
		{rdar.Format(), func(t *testing.T, archive, dir string) {
			testtree.Run(t, "", "python3", "-c", withoutOrderOfData, testtree.Shared(t, "oracles"), "--strict", "--quiet", "--loose", dir, archive)
		}},
	} {
		t.Run(test.format.Name, func(t *testing.T) {
			t.Parallel()
			random, large := rand.New(rand.NewPCG(1, 25)), testtree.Noise(0, 1<<20+5)
			tree := testtree.Tree{"m.xbm": large}
			data, layout := amend(t, test.format, tree, nil)
			moves, rounds := 0, testtree.Rounds(31)
			for round := range rounds {
				for range 1 + random.IntN(8) {
					path := fmt.Sprintf("%s %d.%s", strings.Repeat("n", 60), random.IntN(150), []string{"mesh", "wem"}[random.IntN(2)])
					tree[path] = testtree.Noise(random.IntN(50), []int{0, 9, 5000, 40_000}[random.IntN(4)])
					if random.IntN(5) == 0 {
						delete(tree, path)
					}
				}
				was := bytes.Index(data, []byte(large[:64]))
				data, layout = amend(t, test.format, tree, layout)
				if bytes.Index(data, []byte(large[:64])) != was {
					moves++
				}
				if round%6 != 0 {
					continue
				}
				archive, err := formattest.Open(data, formats.Options{})
				testtree.Check(t, err)
				if faults := archive.Describe().Faults; len(faults) > 0 {
					t.Fatal(faults)
				}
				formattest.Expect(t, archive, tree)
			}
			// The large file lies first, so it has to make way once when the header grows.
			lean, _ := amend(t, test.format, tree, nil)
			if moves > 1 || len(data) > 2*len(lean) {
				t.Errorf("the large file moved %d times, and %d bytes became %d", moves, len(lean), len(data))
			}
			test.oracle(t, formattest.Save(t, data), tree.Temp(t))
		})
	}
}

func TestARevisedPlanGivesTheRightFiles(t *testing.T) {
	for _, format := range []formats.Format{nx.Format(), mix.Format(), rdar.Format()} {
		t.Run(format.Name, func(t *testing.T) {
			t.Parallel()
			random, tree := rand.New(rand.NewPCG(2, 25)), make(testtree.Tree)
			// Few contents make for duplicates, and some files are empty or need several blocks.
			content := func() string {
				return testtree.Noise(random.IntN(12), []int{0, 7, 300, 301, 2000, 2001, 9000, 140_000}[random.IntN(8)])
			}
			for i := range 30 {
				tree[fmt.Sprintf("%d.%s", 100+i, []string{"x.mesh", "x.wem"}[i%2])] = content()
			}
			tree = tree.Under("a")
			opts := smallBlocks
			opts.Settings = map[string]string{mix.SettingNames: "paths"}
			plan, err := format.Plan(filesOf(tree), opts)
			testtree.Check(t, err)
			revisions, rounds := 0, 80
			var data []byte
			for range rounds {
				changed := random.Perm(len(tree))[:1+random.IntN(2)]
				for _, i := range changed {
					tree[tree.Paths()[i]] = content()
				}
				if plan = plan.Revise(filesOf(tree), changed); plan == nil {
					plan, err = format.Plan(filesOf(tree), opts)
					testtree.Check(t, err)
					continue
				}
				revisions++
				data, _ = run(t, plan, tree, nil)
				archive, err := formattest.Open(data, formats.Options{})
				testtree.Check(t, err)
				formattest.Expect(t, archive, tree)
				if format.Solid && revisions%8 == 0 {
					testtree.Oracle(t, "nx", formattest.Save(t, data), "--repack")
				}
			}
			if revisions < rounds/8 {
				t.Errorf("only %d of %d plans were revised", revisions, rounds)
			}
		})
	}
}
