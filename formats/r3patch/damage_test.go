package r3patch

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/formats/r3patch/internal/window"
	"github.com/r3build/r3build/internal/fs/sieve"
	"github.com/r3build/r3build/internal/test/testtree"
)

// sample returns releases whose patch has every kind of row, a script and a leftover.
func sample() (old, latest tree) {
	old = tree{"game": program(1, 60, 0), "kept": "kept", "kept too": "", "moved": "moved", "text": testtree.Text(1, 900)}
	latest = old.With(tree{"game": program(1, 60, 9), "here": "moved", "new": testtree.Text(2, 200), "twin": testtree.Text(2, 200)})
	delete(latest, "moved")
	return old, latest
}

// sealed adds the checksum, as someone who forges a patch would.
func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint64(slices.Clone(body), xxh3.Hash(body))
}

func TestCutOrChangedPatchesDoNotOpen(t *testing.T) {
	t.Parallel()
	old, latest := sample()
	patch := write(t, old, latest, Options{})
	for at := len(signature) + 1; at < len(patch); at++ {
		changed := slices.Clone(patch)
		changed[at] ^= 1
		for _, damaged := range [][]byte{patch[:at], changed} {
			if _, err := open(damaged); !errors.Is(err, formats.ErrDamaged) {
				t.Fatalf("at %d: %v", at, err)
			}
		}
	}
	patch[len(signature)]++
	_, err := open(patch)
	testtree.Refused(t, err, "format 2", "newer r3build")
}

func TestForgedPatchesNeverGiveWrongFiles(t *testing.T) {
	t.Parallel()
	old, latest := sample()
	body := unpacked(t, write(t, old, latest, Options{}))
	for at := range body {
		forged := slices.Clone(body)
		forged[at] ^= 1 << (at % 8)
		if made, err := apply(sealed(forged), old); err == nil {
			latest.Expect(t, made)
		}
	}
}

// unpacked returns a patch without its checksum and with its table uncompressed, so
// that changing a byte reaches the parser.
func unpacked(t testing.TB, patch []byte) []byte {
	r, err := open(patch)
	testtree.Check(t, err)
	windows, err := io.ReadAll(r.windows)
	testtree.Check(t, err)
	return assemble(t, r.table, windows)
}

func assemble(t testing.TB, table *table, windows []byte) []byte {
	plain, err := table.marshal()
	testtree.Check(t, err)
	var b wire.Builder
	b.Text(signature)
	b.U8(version)
	b.Varint(int64(len(plain)))
	b.Varint(int64(len(plain)))
	return slices.Concat(b.Data, plain, windows)
}

func TestCraftedPatches(t *testing.T) {
	t.Parallel()
	file := func(size int64) []row { return []row{{path: "a", outcome: made, size: size}} }
	for name, c := range map[string]struct {
		rows  []row
		frame *frame
		words string
	}{
		"a path outside":      {rows: []row{{path: "../a", outcome: made}}, words: "outside the folder"},
		"an absolute path":    {rows: []row{{path: "/a", outcome: made}}, words: "outside the folder"},
		"a drive":             {rows: []row{{path: `C:\a`, outcome: made}}, words: "unsafe path"},
		"one path twice":      {rows: []row{{path: "a", outcome: made}, {path: "A", outcome: made}}, words: "only in case"},
		"a copy of nothing":   {rows: []row{{path: "a", outcome: copied, size: 1}}, words: "malformed"},
		"its own twin":        {rows: []row{{path: "a", outcome: twin}}, words: "malformed"},
		"a negative size":     {rows: file(-1), words: "malformed"},
		"a size with no data": {rows: file(1 << 49), words: "does not fit"},
		"a huge window":       {rows: file(1 << 40), frame: &frame{target: span{0, window.MaxTarget + 1}}, words: "does not fit"},
		"a tiny window":       {rows: file(1 << 40), frame: &frame{target: span{0, 1}}, words: "does not fit"},
		"a source beyond":     {rows: file(5), frame: &frame{span{0, 5}, []span{{0, 5}}}, words: "does not fit"},
		"a window too many":   {frame: &frame{}, words: "more after"},
		"a wrong SHA-256":     {rows: file(0), words: "SHA-256"},
	} {
		var windows []byte
		if c.frame != nil {
			windows = c.frame.marshal(window.Coded{})
		}
		crafted := &table{kept: sieve.New(nil), rows: c.rows, oldSum: new(stream).sum()}
		if _, err := apply(sealed(assemble(t, crafted, windows)), nil); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTablesAreBounded(t *testing.T) {
	t.Parallel()
	var latest []File
	for i := range 10 {
		latest = append(latest, FileOf(string(rune('a'+i))+strings.Repeat("/a", 2000), nil))
	}
	if err := Write(t.Context(), io.Discard, Header{}, nil, latest, Options{}); !errors.Is(err, ErrTooManyChanges) {
		t.Errorf("got %v", err)
	}
}

func FuzzApply(f *testing.F) {
	old, latest := sample()
	f.Add(unpacked(f, write(f, old, latest, Options{})))
	f.Add(unpacked(f, write(f, old, old.With(tree{"text": "short"}), Options{})))
	files := filesOf(old)
	f.Fuzz(func(t *testing.T, body []byte) {
		r, err := open(sealed(body))
		if err != nil {
			return
		}
		if _, size := r.table.streamSizes(); size > 1<<20 {
			t.Skip("it states a size that takes long")
		}
		_ = r.Apply(t.Context(), files, func([]string, io.Reader) error { return nil }, Options{Jobs: 1})
	})
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte(program(1, 40, 0)), []byte(program(1, 40, 3)))
	f.Add([]byte("MZ"+testtree.Text(1, 3000)), bytes.Repeat([]byte("MZ"), 2000))
	f.Fuzz(func(t *testing.T, old, latest []byte) {
		roundTrip(t, tree{"a": string(old)}, tree{"a": string(latest)})
	})
}
