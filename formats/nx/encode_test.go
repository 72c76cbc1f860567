package nx

import (
	"bytes"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestLargeBlockThatShrinksWellIsNotSplit(t *testing.T) {
	t.Parallel()
	plain := []byte(strings.Repeat(testtree.Text(1, 64<<10), 9*16))
	room := func() []byte { return make([]byte, codec.Bound(len(plain))) }
	got, err := newEncoder(formats.Options{Compression: formats.Zstd, Level: slowLevel}).compress(room(), plain)
	testtree.Check(t, err)
	whole, err := codec.Zstd(room(), plain, slowLevel)
	testtree.Check(t, err)
	if !bytes.Equal(got, whole) {
		t.Errorf("the block has %d bytes, and %d when it is compressed whole", len(got), len(whole))
	}
}
