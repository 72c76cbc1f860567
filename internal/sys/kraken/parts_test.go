package kraken

import (
	"bytes"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestOnlyAnOrdinaryFirstBlockIsDropped(t *testing.T) {
	rest := []byte{0x0C, 0x06, 0, 0, 0, 'x'}
	for name, test := range map[string]struct{ first, want []byte }{
		"compressed":    {[]byte{0x8C, 0x06, 0, 0, 2, 'a', 'b', 'c'}, rest},
		"stored":        {append([]byte{0xCC, 0x06}, make([]byte, blockSize)...), rest},
		"one byte":      {[]byte{0x8C, 0x06, 0x07, 0xFF, 0xFF, 'a'}, rest},
		"special":       {[]byte{0x8C, 0x06, 0x03, 0xFF, 0xFF, 'a'}, nil},
		"with checksum": {[]byte{0x8C, 0x86, 0, 0, 0, 1, 2, 3, 'a'}, nil},
		"wrong size":    {[]byte{0x8C, 0x06, 0, 0, 1, 'a', 'b', 'c'}, nil},
		"too long":      {[]byte{0x8C, 0x06, 0, 1, 0, 'a'}, nil},
		"another codec": {[]byte("plain text"), nil},
	} {
		if got := afterFirstBlock(slices.Concat(test.first, rest)); !bytes.Equal(got, test.want) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestARealLibraryDecodesWhatWasCompressedInParts(t *testing.T) {
	path := os.Getenv("R3BUILD_KRAKEN")
	if path == "" {
		t.Skip("R3BUILD_KRAKEN names no Kraken library")
	}
	library, err := Load(path)
	testtree.Check(t, err)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	text := testtree.Text(1, 3<<20)
	for name, plain := range map[string]string{
		"text": text + text + testtree.Text(2, 1_000_001), "noise": testtree.Noise(1, 7<<20) + text,
		"zeros": string(make([]byte, 7<<20)), "a short end": testtree.Text(3, 6<<20+3),
	} {
		stream, err := library.CompressInParts([]byte(plain), Quick)
		testtree.Check(t, err)
		got, err := library.Decompress(stream, len(plain))
		if err != nil || string(got) != plain {
			t.Errorf("%s does not come back: %v", name, err)
		}
		if whole, _ := library.Compress([]byte(plain), Quick); name == "text" && bytes.Equal(whole, stream) {
			t.Error("it was compressed whole")
		}
	}
}
