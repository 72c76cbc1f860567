package encode

import (
	"errors"
	"io"
	"path/filepath"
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

func (c *concatenator) run(texts ...string) (*Blocks, Image) {
	job := Job{Cache: c.cache}
	plan := &formats.Plan{Layout: func(blocks []formats.Stored) (extents []formats.Extent, _ error) {
		for _, stored := range blocks {
			extents = append(extents, formats.Extent{Stored: stored})
		}
		return extents, nil
	}}
	for i, text := range texts {
		job.Files = append(job.Files, content.FromBytes(text, []byte(text), ""))
		plan.Blocks = append(plan.Blocks, formats.Block{Recipe: "concatenate", Pieces: []formats.Piece{{File: i, Size: int64(len(text))}}, Encode: c.encode})
	}
	blocks, err := find(c.t.Context(), job, plan)
	testtree.Check(c.t, err)
	testtree.Check(c.t, blocks.complete(c.t.Context()))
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
