package rdar

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestReadHashes(t *testing.T) {
	// There are more files than it reads at a time.
	files := make(testtree.Tree)
	var want []uint64
	for i := range 4100 {
		path := fmt.Sprintf("a/%d.txt", i)
		files[path] = ""
		want = append(want, hashName(fmt.Sprintf(`a\%d.txt`, i)))
	}
	slices.Sort(want)
	var archive bytes.Buffer
	testtree.Check(t, Write(&archive, files.FS(), formats.Options{}))
	r := bytes.NewReader(archive.Bytes())
	if got, err := ReadHashes(r, r.Size()); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d hashes, and %v", len(got), err)
	}
	for _, size := range []int64{headerSize, r.Size() * 2 / 3} {
		if _, err := ReadHashes(r, size); !errors.Is(err, formats.ErrDamaged) {
			t.Errorf("cut at %d: %v", size, err)
		}
	}
}
