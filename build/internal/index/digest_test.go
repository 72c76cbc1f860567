package index

import (
	"path/filepath"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/test/testtree"
)

// The value is from Python's hashlib, by the rule in docs/internals/releases-json.md.
func TestContentsSHA256NeverChanges(t *testing.T) {
	const want = "838fcda26c5312dab85edbcdd79ef1d1f73f5d286664dd47534b5318dbe0f448"
	tree := testtree.Tree{"b/c": "two", "a": "one", "empty": ""}
	dir := tree.Temp(t)
	var files []*content.File
	for path, data := range tree {
		f := &content.File{Path: path, Disk: filepath.Join(dir, path)}
		f.Size = int64(len(data))
		files = append(files, f)
	}
	if got, err := ContentsSHA256(t.Context(), work.Task{}, files); got != want {
		t.Errorf("got %s, %v", got, err)
	}
}
