// Package treesum makes the SHA-256 of a tree of files.
//
// That is the SHA-256 of a row for each file in order of path: its path, a zero byte,
// its size as a little-endian 64-bit number, and its SHA-256. Patches and signed
// indexes hold it, so it can never change.
package treesum

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"slices"
	"sync"
)

// A Tree gathers files in any order. It is safe for concurrent use, and the zero Tree
// is empty.
type Tree struct {
	mu    sync.Mutex
	files map[string]file
}

type file struct {
	size int64
	sum  []byte
}

// Add notes a file with its own SHA-256.
func (t *Tree) Add(path string, size int64, sum []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.files == nil {
		t.files = make(map[string]file)
	}
	t.files[path] = file{size, sum}
}

// Sum returns the SHA-256 of the files so far.
func (t *Tree) Sum() [sha256.Size]byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	sum := sha256.New()
	var row []byte
	for _, path := range slices.Sorted(maps.Keys(t.files)) {
		row = append(append(row[:0], path...), 0)
		row = binary.LittleEndian.AppendUint64(row, uint64(t.files[path].size))
		row = append(row, t.files[path].sum...)
		sum.Write(row)
	}
	return [sha256.Size]byte(sum.Sum(nil))
}
