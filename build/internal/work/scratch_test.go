package work

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestScratchRemovesOnlyTheEmptyFoldersThatItMade(t *testing.T) {
	for _, results := range []testtree.Tree{{}, {"a/result": "kept"}} {
		dir := t.TempDir()
		s, err := NewScratch(filepath.Join(dir, "a", "b"))
		testtree.Check(t, err)
		_, err = s.Spool.Add(strings.NewReader("temporary"))
		testtree.Check(t, err)
		results.Write(t, dir)
		s.Close()

		results.Expect(t, testtree.ReadDir(t, dir))
		if entries, err := os.ReadDir(dir); err != nil || len(entries) != len(results) {
			t.Errorf("%v is left: %v", entries, err)
		}
	}
}
