package deflate64

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/r3build/r3build/internal/test/testtree"
)

// pack turns a text of 0 and 1 into bytes, the lowest bit first.
func pack(bits string) []byte {
	data := make([]byte, (len(bits)+7)/8)
	for i, bit := range bits {
		data[i/8] |= byte(bit-'0') << (i % 8)
	}
	return data
}

// field gives a number's bits in the order in which the stream holds them.
func field(value, width int) string {
	bits := []byte(fmt.Sprintf("%0*b", width, value))
	slices.Reverse(bits)
	return string(bits)
}

// These are pieces of a block with the fixed codes.
const (
	lastFixedBlock = "110"
	letterA        = "10010001"
	longLength     = "11000101"
	blockEnd       = "0000000"
)

func TestLongestMatchAndFarthestDistance(t *testing.T) {
	const letterB = "10010010"
	stream := lastFixedBlock + letterB + letterA +
		longLength + field(65534-3, 16) + "00000" + // the window is now full
		longLength + field(65535, 16) + "11111" + field(1<<14-1, 14) + blockEnd
	window := "b" + strings.Repeat("a", 65535)
	got, err := io.ReadAll(NewReader(bytes.NewReader(pack(stream))))
	testtree.Check(t, err)
	if string(got) != window+window+"ba" {
		t.Errorf("got %d other bytes", len(got))
	}
}

func TestCorruptStreams(t *testing.T) {
	for name, bits := range map[string]string{
		"a match before the start": lastFixedBlock + letterA + longLength + field(0, 16) + "00001" + blockEnd,
		"an unknown kind of block": "111",
		"an unused length code":    lastFixedBlock + "11000110" + blockEnd,
		"a wrong stored length":    "10000000" + field(1, 16) + field(1, 16) + field(0, 8),
		"too many codes":           "101" + field(0, 14) + strings.Repeat(field(1, 3), 4),
	} {
		if _, err := io.ReadAll(NewReader(bytes.NewReader(pack(bits)))); !errors.Is(err, errCorrupt) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// Streams without matches mean the same in Deflate and in Deflate64.
func withoutMatches(t testing.TB, plain string, level int) []byte {
	var stream bytes.Buffer
	w, err := flate.NewWriter(&stream, level)
	testtree.Check(t, err)
	_, err = io.WriteString(w, plain)
	testtree.Check(t, err)
	testtree.Check(t, w.Close())
	return stream.Bytes()
}

func TestStoredAndHuffmanBlocks(t *testing.T) {
	// The rare bytes get codes that are too long for the look-up table.
	plain := testtree.Text(1, 250000) + testtree.Noise(1, 100) + testtree.Text(2, 150000)
	for _, level := range []int{flate.NoCompression, flate.HuffmanOnly} {
		stream := withoutMatches(t, plain, level)
		got, err := io.ReadAll(NewReader(iotest.HalfReader(bytes.NewReader(stream))))
		if err != nil || string(got) != plain {
			t.Errorf("level %d gives %d other bytes (%v)", level, len(got), err)
		}
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	plain := testtree.Text(1, 400)
	for _, level := range []int{flate.NoCompression, flate.HuffmanOnly} {
		stream := withoutMatches(t, plain, level)
		for size := range stream {
			got, err := io.ReadAll(NewReader(bytes.NewReader(stream[:size])))
			if !errors.Is(err, io.ErrUnexpectedEOF) || !strings.HasPrefix(plain, string(got)) {
				t.Fatalf("level %d, cut at %d: got %q, %v", level, size, got, err)
			}
		}
	}
}

func TestStreamsFrom7Zip(t *testing.T) {
	far := testtree.Noise(1, 60000)
	tree := testtree.Tree{"mixed": testtree.Text(1, 300000) + far + far + strings.Repeat("x", 200000) + testtree.Noise(2, 70000)}
	dir := tree.Temp(t)
	testtree.Run(t, dir, "7z", "a", "-tzip", "-mm=Deflate64", "out.zip", "mixed")
	archive, err := zip.OpenReader(filepath.Join(dir, "out.zip"))
	testtree.Check(t, err)
	defer archive.Close()
	archive.RegisterDecompressor(9, func(r io.Reader) io.ReadCloser { return io.NopCloser(NewReader(r)) })
	if method := archive.File[0].Method; method != 9 {
		t.Fatalf("7-Zip used method %d", method)
	}
	got, err := testtree.Read(archive)
	testtree.Check(t, err)
	tree.Expect(t, got)
}

func FuzzReader(f *testing.F) {
	f.Add(withoutMatches(f, testtree.Text(1, 400), flate.BestCompression))
	f.Add(withoutMatches(f, "stored", flate.NoCompression))
	f.Add(pack(lastFixedBlock + letterA + longLength + field(999, 16) + "00000" + blockEnd))
	f.Fuzz(func(t *testing.T, stream []byte) {
		read := func(r io.Reader) string {
			data, err := io.ReadAll(io.LimitReader(NewReader(r), 1<<20))
			return fmt.Sprint(string(data), err)
		}
		if read(bytes.NewReader(stream)) != read(iotest.OneByteReader(bytes.NewReader(stream))) {
			t.Error("the result depends on how the input arrives")
		}
	})
}
