//go:build cgo

package main

import (
	"bytes"
	"testing"

	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A baseline that left something out would make every ratio look worse, or better.
func TestTheArchiveHoldsTheFolder(t *testing.T) {
	tree := testtree.Tree{
		"a.txt": testtree.Text(1, 20_000), "b/a.txt": testtree.Text(2, 20_000), "empty": "",
		"one.bin": testtree.Noise(3, 30_000), "same.bin": testtree.Noise(3, 30_000),
		"chunk.dds": testtree.Text(4, 32<<10), "chunks.dds": testtree.Text(5, 100_000),
	}
	archive, err := pack(tree.FS(), 15)
	testtree.Check(t, err)
	r, err := nx.NewReader(bytes.NewReader(archive), int64(len(archive)))
	testtree.Check(t, err)
	got, err := testtree.Read(r)
	testtree.Check(t, err)
	tree.Expect(t, got)
	if copies := bytes.Count(archive, []byte(tree["one.bin"])); copies != 1 {
		t.Errorf("two equal files are stored %d times", copies)
	}
}
