package window

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/internal/test/testtree"
)

// effort codes a window, and returns its size and how many bytes a high level was given.
// That level is not really run, which would take seconds.
func effort(t *testing.T, target, source []byte) (size, sorted int) {
	zstdAfter = func(dst, prefix, src []byte, level, reach int) ([]byte, error) {
		if level > middleLevel {
			sorted += len(prefix) + len(src)
		}
		return codec.ZstdAfter(dst, prefix, src, min(level, quickLevel), reach)
	}
	t.Cleanup(func() { zstdAfter = codec.ZstdAfter })
	e := Encoder{Level: 19, Reach: 16 << 20}
	coded, err := e.Encode(target, source, nil)
	testtree.Check(t, err)
	made := make([]byte, len(target))
	testtree.Check(t, new(Decoder).Decode(made, source, coded))
	if !bytes.Equal(made, target) {
		t.Error("the window does not make its target")
	}
	return coded.size(), sorted
}

func TestEffortGoesWhereItPays(t *testing.T) {
	const blockSize = 3 << 10
	source := []byte(testtree.Noise(1, 5<<20))
	blocks := slices.Collect(slices.Chunk(source, blockSize))
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(blocks), func(i, j int) { blocks[i], blocks[j] = blocks[j], blocks[i] })

	// Zstd's quick level does about as well here as the script, so a high one looks promising.
	if _, sorted := effort(t, slices.Concat(blocks...), source); sorted > 0 {
		t.Errorf("for reordered blocks, a high level was given %d bytes", sorted)
	}

	// Most of the source is unused, as in the last window of a reordered file.
	blocks = blocks[:len(blocks)/4]
	reordered := slices.Concat(blocks...)
	for name, added := range map[string]string{"nothing": "", "a word": testtree.Text(2, 100), "a page": testtree.Text(2, 3000)} {
		size, sorted := effort(t, append(slices.Clone(reordered), added...), source)
		if sorted > 0 || size > 6*len(blocks)+len(added) {
			t.Errorf("with %s added, %d blocks took %d bytes, and a high level was given %d", name, len(blocks), size, sorted)
		}
	}
	if _, sorted := effort(t, append(reordered, testtree.Text(2, 100<<10)...), source); sorted == 0 {
		t.Error("much new text was not given a high level")
	}
}
