// Package testtree lets tests declare trees of files as values, make content
// from a seed, and reach the independent checkers.
package testtree

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

// A Tree maps slash-separated paths to content.
type Tree map[string]string

// Paths returns the paths in order.
func (tree Tree) Paths() []string { return slices.Sorted(maps.Keys(tree)) }

// With returns a copy with more files, or other content.
func (tree Tree) With(more Tree) Tree {
	all := make(Tree)
	maps.Copy(all, tree)
	maps.Copy(all, more)
	return all
}

// Under returns a copy that is inside a folder.
func (tree Tree) Under(folder string) Tree {
	moved := make(Tree)
	for path, data := range tree {
		moved[folder+"/"+path] = data
	}
	return moved
}

// FS returns the tree as a file system.
func (tree Tree) FS() fs.FS {
	fsys := make(fstest.MapFS)
	for path, data := range tree {
		fsys[path] = &fstest.MapFile{Data: []byte(data)}
	}
	return fsys
}

// Write puts the files in dir, and returns dir.
func (tree Tree) Write(t testing.TB, dir string) string {
	t.Helper()
	Check(t, os.MkdirAll(dir, 0o777))
	for path, data := range tree {
		disk := filepath.Join(dir, path)
		Check(t, os.MkdirAll(filepath.Dir(disk), 0o777))
		Check(t, os.WriteFile(disk, []byte(data), 0o666))
	}
	return dir
}

// Temp puts the files in a new temporary folder.
func (tree Tree) Temp(t testing.TB) string {
	t.Helper()
	return tree.Write(t, t.TempDir())
}

// Read returns every file of fsys.
func Read(fsys fs.FS) (Tree, error) {
	tree := make(Tree)
	return tree, fs.WalkDir(fsys, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(fsys, path)
		tree[path] = string(data)
		return err
	})
}

// ReadDir returns every file in a folder.
func ReadDir(t testing.TB, dir string) Tree {
	t.Helper()
	tree, err := Read(os.DirFS(dir))
	Check(t, err)
	return tree
}

// ReadFile returns a file's content.
func ReadFile(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	Check(t, err)
	return string(data)
}

// Diff describes how got differs from the tree, or returns "".
func (tree Tree) Diff(got Tree) string {
	var lines []string
	for _, path := range tree.With(got).Paths() {
		want, wanted := tree[path]
		switch data, found := got[path]; {
		case !found:
			lines = append(lines, "missing: "+path)
		case !wanted:
			lines = append(lines, "unexpected: "+path)
		case data != want:
			lines = append(lines, fmt.Sprintf("%s: got %d bytes %.40q, want %d bytes %.40q", path, len(data), data, len(want), want))
		}
	}
	return strings.Join(lines[:min(len(lines), 10)], "\n")
}

// Expect ends the test unless got is the tree.
func (tree Tree) Expect(t testing.TB, got Tree) {
	t.Helper()
	if diff := tree.Diff(got); diff != "" {
		t.Fatal(diff)
	}
}

// Age makes the files in dir an hour old, so that their stamps are trusted.
func Age(t testing.TB, dir string) {
	t.Helper()
	past := time.Now().Add(-time.Hour)
	Check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		return os.Chtimes(path, past, past)
	}))
}

// Noise returns bytes that do not compress.
func Noise(seed, size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16), byte(seed >> 24)}).Read(data) // it cannot fail
	return string(data)
}

// Text returns bytes that compress to about a third.
func Text(seed, size int) string {
	r, data := rand.New(rand.NewPCG(uint64(seed), 0)), make([]byte, 0, size+32)
	for len(data) < size {
		data = fmt.Appendf(data, "vertex %d, %d\n", r.IntN(1000), r.IntN(100))
	}
	return string(data[:size])
}
