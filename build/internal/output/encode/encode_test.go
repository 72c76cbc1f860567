package encode

import (
	"errors"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A concatenator is a format that puts each file in a block, followed by a suffix.
type concatenator struct {
	t       *testing.T
	cache   *cache.Cache
	suffix  string
	encoded atomic.Int64
}

func newConcatenator(t *testing.T) *concatenator {
	c, err := cache.Open(t.TempDir())
	testtree.Check(t, err)
	return &concatenator{t: t, cache: c, suffix: ";"}
}

func (c *concatenator) encode(w io.Writer, r io.Reader) ([]byte, error) {
	c.encoded.Add(1)
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(append(data, c.suffix...))
	return nil, err
}

func (c *concatenator) plan(files []formats.File, _ formats.Options) (*formats.Plan, error) {
	plan := &formats.Plan{Layout: func(blocks []formats.Stored) (extents []formats.Extent, _ error) {
		for _, stored := range blocks {
			extents = append(extents, formats.Extent{Stored: stored})
		}
		return extents, nil
	}}
	plan.Revise = func(files []formats.File, _ []int) *formats.Plan {
		revised, _ := c.plan(files, formats.Options{})
		return revised
	}
	for i, f := range files {
		plan.Blocks = append(plan.Blocks, formats.Block{Recipe: "concatenate", Pieces: []formats.Piece{{File: i, Size: f.Size}}, Encode: c.encode})
	}
	return plan, nil
}

func (c *concatenator) run(texts ...string) (*Blocks, Image) { return c.runJob(Job{}, texts) }

func (c *concatenator) runJob(job Job, texts []string) (*Blocks, Image) {
	job.Cache = c.cache
	for _, text := range texts {
		job.Files = append(job.Files, content.FromBytes(text, []byte(text), ""))
	}
	blocks, err := Archive(c.t.Context(), job, formats.Format{Plan: c.plan}, formats.Options{}, nil)
	testtree.Check(c.t, err)
	image, err := blocks.Canonical()
	testtree.Check(c.t, err)
	return blocks, image
}

func write(t *testing.T, image Image) (string, error) {
	dir := t.TempDir()
	f, err := image.Stage(t.Context(), dir, filepath.Join(dir, "out"), 1)
	if err != nil {
		return "", err
	}
	testtree.Check(t, f.Commit())
	return testtree.ReadFile(t, dir, "out"), nil
}

func TestEachContentIsEncodedOnce(t *testing.T) {
	c := newConcatenator(t)
	_, first := c.run("a", "b", "a")
	_, second := c.run("b", "c", "a")
	got, err := write(t, second)
	if err != nil || got != "b;c;a;" || c.encoded.Load() != 3 || first.ID == second.ID {
		t.Errorf("got %q and %v after %d blocks", got, err, c.encoded.Load())
	}
}

func TestBlockThatTheCacheLostIsMadeAgain(t *testing.T) {
	c := newConcatenator(t)
	blocks, image := c.run("a", "b")
	c.cache.Remove(blocks.Keys[1])
	if got, err := write(t, image); err != nil || got != "a;b;" {
		t.Errorf("got %q and %v", got, err)
	}
	c.cache.Remove(blocks.Keys[1])
	c.suffix = "!"
	if got, err := write(t, image); !errors.Is(err, ErrUnstable) {
		t.Errorf("a block that came out differently gave %q and %v", got, err)
	}
}

func TestOverwritingSkipsTheSpansThatAreThere(t *testing.T) {
	c := newConcatenator(t)
	_, old := c.run("a", "b", "c", "d")
	_, next := c.run("a", "x", "c")
	dir := t.TempDir()
	f, err := old.Stage(t.Context(), dir, filepath.Join(dir, "out"), 1)
	testtree.Check(t, err)
	// The marks show which spans are written again.
	_, err = f.WriteAt([]byte("A;B;C;"), 0)
	testtree.Check(t, err)
	_, err = next.Overwrite(t.Context(), f, old.Spans, 1)
	testtree.Check(t, err)
	testtree.Check(t, f.Commit())
	if got := testtree.ReadFile(t, dir, "out"); got != "A;x;C;" {
		t.Errorf("got %q", got)
	}
}

// There are few texts, so blocks keep becoming equal to others, and ceasing to be.
func TestRevisedBlocksAreThoseOfAFreshPlan(t *testing.T) {
	c, random := newConcatenator(t), rand.New(rand.NewPCG(1, 2))
	all, texts := []string{"a", "b", "c", "dd"}, []string{"a", "a", "b", "b", "a"}
	blocks, _ := c.run(texts...)
	for step := range testtree.Rounds(200) {
		changed := random.Perm(len(texts))[:1+random.IntN(3)]
		for _, i := range changed {
			texts[i] = all[random.IntN(len(all))]
		}
		earlier := blocks
		var image Image
		blocks, image = c.runJob(Job{Earlier: earlier, Changed: changed}, texts)
		if got, err := write(t, image); err != nil || got != strings.Join(texts, ";")+";" || len(blocks.fresh) != len(changed) {
			t.Fatalf("step %d made %d blocks of %q anew, and gave %q: %v", step, len(blocks.fresh), texts, got, err)
		}
		for _, key := range slices.Concat(earlier.Keys, blocks.Keys) {
			if blocks.Has(key) != slices.Contains(blocks.Keys, key) {
				t.Fatalf("step %d is wrong about which blocks it has", step)
			}
		}
	}
}
