package scan

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestEditListsNoFolder(t *testing.T) {
	f := newFixture(t, tree{"a": "1", "sub/b": "2", "sub/c": "3"})
	f.expect(tree{"a": "1", "sub/b": "2", "sub/c": "3"}, 3)
	f.sources.laggingReadDir = func(path string) ([]filestat.Entry, error) {
		t.Errorf("%s was listed", path)
		return filestat.ReadDir(path)
	}
	for _, text := range []string{"never read", "edited"} {
		f.write(tree{"sub/b": text})
		f.sources.Hint(f.path("sub/b"), false)
		testtree.Check(t, f.sources.Refresh(t.Context(), 1))
	}
	f.expect(tree{"a": "1", "sub/b": "edited", "sub/c": "3"}, 1)
}

// Two views are read at different times, so that one falls behind by several scans.
func TestHintedViewsAgreeWithAFreshScan(t *testing.T) {
	f := newFixture(t, tree{"keep": "1"})
	filters := []*Filter{{}, newFilter(t, []string{"*.a"}, nil)}
	views := []View{f.sources.View(f.root, filters[0]), f.sources.View(f.root, filters[1])}
	describe := func(files []*content.File, err error) (lines []string) {
		testtree.Check(t, err)
		for _, file := range files {
			lines = append(lines, fmt.Sprint(file.Path, file.Size, file.Hash))
		}
		// Gathering sorts and filters the list that it gets, in place.
		slices.Reverse(files)
		return lines
	}
	// An empty file of the last name is litter, and another is not.
	paths := []string{"x.a", "y.b", "sub/x.a", "sub/y.b", "sub/4913"}
	testtree.Check(t, os.Mkdir(f.path("sub"), 0o777))
	random := rand.New(rand.NewPCG(1, 2))
	for step := range testtree.Rounds(600) {
		path := paths[random.IntN(len(paths))]
		existed := filestat.Exists(f.path(path))
		removes := existed && random.IntN(8) == 0
		if removes {
			testtree.Check(t, os.Remove(f.path(path)))
		} else {
			f.write(tree{path: strings.Repeat(fmt.Sprint(step), random.IntN(4))})
		}
		// An event for an edit may be read before the one that tells of the new name.
		f.sources.Hint(f.path(path), (removes || !existed) && random.IntN(2) == 0)
		i := random.IntN(len(views) + 1)
		if i == len(views) {
			continue
		}
		got := describe(views[i].Files(t.Context(), work.Task{}))
		if want := describe(Once(t.Context(), work.Task{}, f.root, filters[i])); !slices.Equal(got, want) {
			t.Fatalf("step %d, view %d: got %q, want %q", step, i, got, want)
		}
	}
}
