package notify

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestOneHandleHearsAllAndBlocksNoRename(t *testing.T) {
	dir, q := t.TempDir(), NewQueue()
	b := newRecursive(q, 64<<10)
	defer b.Close()
	testtree.Check(t, b.Add(dir, true))
	await := func(path string) {
		t.Helper()
		testtree.Eventually(t, func() string {
			if events, _ := q.Take(); !slices.ContainsFunc(events, func(e Event) bool { return e.Path == filepath.Join(dir, path) }) {
				return "no event for " + path
			}
			return ""
		})
	}
	for _, folder := range []string{"a", "a/b"} {
		testtree.Check(t, os.Mkdir(filepath.Join(dir, folder), 0o777))
		await(folder)
		testtree.Check(t, b.Add(filepath.Join(dir, folder), true))
	}
	testtree.Tree{"a/b/file": "x"}.Write(t, dir)
	await("a/b/file")
	testtree.Check(t, os.Rename(filepath.Join(dir, "a"), filepath.Join(dir, "z")))
	await("z")
	if len(b.watches) != 1 {
		t.Errorf("it holds %d folders open", len(b.watches))
	}
}

func TestOverflowIsReported(t *testing.T) {
	dir, q := t.TempDir(), NewQueue()
	b := newRecursive(q, 16)
	defer b.Close()
	testtree.Check(t, b.Add(dir, true))
	testtree.Tree{"a name that is longer than the buffer": ""}.Write(t, dir)
	testtree.Eventually(t, func() string {
		if _, lost := q.Take(); !lost {
			return "nothing was lost"
		}
		return ""
	})
}
