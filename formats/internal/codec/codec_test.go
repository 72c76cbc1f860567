package codec

import (
	"bytes"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestLZ4StreamAgreesWithTheLibrary(t *testing.T) {
	for _, plain := range []string{"a", strings.Repeat("a", 70000), testtree.Text(1, 300000), testtree.Noise(1, 5000) + testtree.Noise(1, 5000)} {
		for _, level := range []int{1, 12} {
			block, err := LZ4(make([]byte, Bound(len(plain))), []byte(plain), level)
			testtree.Check(t, err)
			if got, _ := io.ReadAll(NewLZ4Reader(bytes.NewReader(block))); string(got) != plain {
				t.Errorf("%d bytes at level %d come back as %d others", len(plain), level, len(got))
			}
		}
	}
}

func TestZstdDoesNotDependOnEarlierInput(t *testing.T) {
	compress := func(plain string) string {
		frame, err := Zstd(make([]byte, Bound(len(plain))), []byte(plain), 3)
		testtree.Check(t, err)
		return string(frame)
	}
	first := compress(testtree.Text(1, 200000))
	for seed := range 5 {
		compress(testtree.Text(seed, 1000<<seed))
		if compress(testtree.Text(1, 200000)) != first {
			t.Fatal("the same input gave other bytes")
		}
	}
}

func TestUnpatchRefusesAnImpossibleSize(t *testing.T) {
	// A frame's header that states 1 GiB, with a checksum to come.
	_, err := Unpatch(nil, []byte("\x28\xb5\x2f\xfd\xa4\x00\x00\x00\x40\x01\x00\x00"))
	testtree.Refused(t, err, "claims to make")
}

func TestPatchSpendsLittleOnUnchangedBlocks(t *testing.T) {
	if !Native {
		t.Skip("the pure Go encoder finds no distant matches")
	}
	// Content that keeps changing its kind invites zstd to split blocks.
	var old []byte
	for seed := range 200 {
		old = append(old, testtree.Text(seed, 20<<10)+testtree.Noise(seed, 20<<10)...)
	}
	edited := append([]byte("an edit"), old...)
	patch, err := Patch(make([]byte, Bound(len(edited))), old, edited, 3)
	testtree.Check(t, err)
	if limit := 20 * len(edited) / (128 << 10); len(patch) > limit {
		t.Errorf("the patch has %d bytes, want at most %d", len(patch), limit)
	}
}

func TestHalvesGiveTheSameBytesOnOneCoreAndTwo(t *testing.T) {
	repeated := testtree.Noise(1, 300_000)
	plain := repeated + testtree.Text(1, 1<<20) + repeated
	var frames []string
	for _, cores := range []int{1, 2} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		frame, err := ZstdInHalves(make([]byte, Bound(len(plain))), []byte(plain), 19)
		testtree.Check(t, err)
		frames = append(frames, string(frame))
	}
	got, err := Unzstd(make([]byte, 0, len(plain)+64), []byte(frames[0]))
	if err != nil || string(got) != plain || frames[0] != frames[1] {
		t.Fatalf("the frames have %d and %d bytes, and decode to %d: %v", len(frames[0]), len(frames[1]), len(got), err)
	}
	whole, err := Zstd(make([]byte, Bound(len(plain))), []byte(plain), 19)
	if err != nil || len(frames[0]) > len(whole)+len(repeated)/2 {
		t.Errorf("the second half missed a repeat of the first: %d bytes against %d: %v", len(frames[0]), len(whole), err)
	}
}
