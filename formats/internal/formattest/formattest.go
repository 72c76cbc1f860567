// Package formattest has what the tests of every format need.
package formattest

import (
	"bytes"
	"io"
	"path/filepath"
	"sync"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/test/testtree"
)

// Write returns a tree as an archive.
func Write(t testing.TB, format formats.Format, tree testtree.Tree, opts formats.Options) []byte {
	t.Helper()
	var b bytes.Buffer
	testtree.Check(t, formats.Write(&b, tree.FS(), format, opts))
	return b.Bytes()
}

// Open opens an archive of any registered format.
func Open(data []byte, opts formats.Options) (formats.Archive, error) {
	return formats.Open(bytes.NewReader(data), int64(len(data)), opts)
}

// Sample opens one of the archives that other programs wrote.
func Sample(t testing.TB, path string) formats.Archive {
	t.Helper()
	archive, err := Open([]byte(testtree.ReadFile(t, testtree.Shared(t, "samples", path))), formats.Options{})
	testtree.Check(t, err)
	return archive
}

// Save returns the path of a temporary file that holds data.
func Save(t testing.TB, data []byte) string {
	t.Helper()
	return filepath.Join(testtree.Tree{"archive": string(data)}.Temp(t), "archive")
}

// Walk returns an archive's files, as its Walk gives them.
func Walk(t testing.TB, archive formats.Archive) (testtree.Tree, error) {
	var mu sync.Mutex
	tree := make(testtree.Tree)
	err := archive.Walk(t.Context(), all(archive), 3, func(same []int, r io.Reader) error {
		data, err := io.ReadAll(r)
		mu.Lock()
		defer mu.Unlock()
		for _, i := range same {
			tree[archive.Entries()[i].Path] = string(data)
		}
		return err
	})
	return tree, err
}

func all(archive formats.Archive) []int {
	numbers := make([]int, len(archive.Entries()))
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// Expect ends the test unless both ways of reading an archive give the tree.
func Expect(t testing.TB, archive formats.Archive, want testtree.Tree) {
	t.Helper()
	got, err := testtree.Read(archive)
	testtree.Check(t, err)
	want.Expect(t, got)
	got, err = Walk(t, archive)
	testtree.Check(t, err)
	want.Expect(t, got)
}

// Exercise reads whatever data opens as. Any error will do, but a file that reads
// without one must have the size that was listed.
func Exercise(t *testing.T, data []byte) {
	archive, err := Open(data, formats.Options{})
	if err != nil {
		return
	}
	archive.Describe()
	entries := all(archive)
	_ = archive.Walk(t.Context(), entries[:min(len(entries), 100)], 1, func(same []int, r io.Reader) error {
		const enough = 4 << 20
		e := archive.Entries()[same[0]]
		if n, err := io.Copy(io.Discard, io.LimitReader(r, enough)); err == nil && n != min(e.Size, enough) {
			t.Errorf("%q gives %d bytes of %d", e.Path, n, e.Size)
		}
		return nil
	})
	for _, e := range archive.Entries()[:min(len(entries), 3)] {
		if f, err := archive.Open(e.Path); err == nil {
			_, _ = io.CopyN(io.Discard, f, 1<<20)
			f.Close()
		}
	}
}
