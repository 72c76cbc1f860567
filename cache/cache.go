// Package cache remembers work between runs: the hashes of source files, and
// compressed blocks and converted files by their content.
//
// Everything in it is checked when it is read. What is missing, damaged or from
// another version is a miss, and so costs time but never correctness. Several
// processes and projects may share one cache.
package cache

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// The cache's folder may be one of the user's own, so all that r3build keeps,
// and may delete, is in one folder of it. Its name holds the layout's version.
const (
	home = "r3build-cache-1"

	blobsFolder = "blobs"
	notesFolder = "notes"
	locksFolder = "locks"
	tempFolder  = "tmp"
)

// A Cache is safe for concurrent use.
type Cache struct{ dir string }

// Peek returns the cache in dir, for reading, and touches nothing.
func Peek(dir string) *Cache { return &Cache{filepath.Join(dir, home)} }

// Open returns the cache in dir, which it creates if need be.
func Open(dir string) (*Cache, error) {
	c := Peek(dir)
	if err := os.MkdirAll(c.path(locksFolder), 0o777); err != nil {
		return nil, err
	}
	safefile.Sweep(c.path(tempFolder))
	return c, nil
}

func (c *Cache) path(names ...string) string {
	return filepath.Join(append([]string{c.dir}, names...)...)
}

// TempFolder makes a folder that the caller removes, or else a later Open.
func (c *Cache) TempFolder() (string, error) { return safefile.TempFolder(c.path(tempFolder)) }

// write puts a file in the cache, whole or not at all.
func (c *Cache) write(path string, fill func(f *safefile.File) error) error {
	f, err := safefile.CreateIn(c.path(tempFolder), path)
	if err != nil {
		return err
	}
	err = fill(f)
	if err == nil {
		err = f.Commit()
	}
	if err != nil {
		f.Discard()
	}
	return err
}

// Trim removes what was used least recently, until at most limit bytes are left.
func (c *Cache) Trim(limit int64) error {
	const blobRank, noteRank = 0, 1
	type item struct {
		path string
		filestat.Stamp
		// rank puts blobs before notes, which are small and spare much reading.
		rank int
	}
	var items []item
	var total int64
	folders := []string{c.path(notesFolder)}
	for digit := range 16 {
		folders = append(folders, c.path(blobsFolder, fmt.Sprintf("%x", digit)))
	}
	for _, folder := range folders {
		rank := blobRank
		if folder == c.path(notesFolder) {
			rank = noteRank
		}
		entries, err := filestat.ReadDir(folder)
		if err != nil && !filestat.Absent(err) {
			return err
		}
		for _, entry := range entries {
			items = append(items, item{filepath.Join(folder, entry.Name), entry.Stamp, rank})
			total += entry.Size
		}
	}
	if total <= limit {
		return nil
	}
	sorting.Stable(items, func(a, b item) int { return cmp.Or(a.rank-b.rank, cmp.Compare(a.Modified, b.Modified)) })
	for _, it := range items {
		if total <= limit || it.rank == noteRank && total <= minNotes {
			break
		}
		if os.Remove(it.path) == nil {
			total -= it.Size
		}
	}
	return nil
}

// minNotes is how much of the notes outlives any limit. It holds the hashes of
// some hundred thousand files.
const minNotes = 16 << 20

// Clear removes everything but the locks, which others may hold.
func (c *Cache) Clear() error {
	var errs []error
	for _, folder := range []string{blobsFolder, notesFolder} {
		if err := safefile.RemoveAll(c.path(folder)); !errors.Is(err, fs.ErrNotExist) {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

// Vacate removes the cache's folders if nothing is left in them.
func (c *Cache) Vacate() {
	for _, folder := range []string{c.path(tempFolder), c.path(locksFolder), c.dir, filepath.Dir(c.dir)} {
		if info, err := os.Lstat(folder); err == nil && info.IsDir() {
			_ = os.Remove(folder) // it fails for a folder that is in use
		}
	}
}
