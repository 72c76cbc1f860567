// Package mirror keeps a set of files in a folder that it shares with others.
// It touches only what changed, and removes only what its record says it wrote.
// Both the output folder and each place deployed to are mirrors.
package mirror

import (
	"context"
	"io"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/safefile"
)

// A Mirror is for one goroutine, and one process at a time.
type Mirror struct {
	Root string
	// Guest is set in a folder that is not r3build's. A file that is in the way
	// is then kept as a backup, and one of ours that was changed is not removed.
	Guest bool
	// Exists tells whether a target is still configured. The files of one that
	// is not go with the next Sync.
	Exists func(target string) bool

	record record
	syncs  int
	swept  bool
}

// New returns the mirror of root whose record is the file at recordPath. Label
// names root in the record, for people.
func New(root, recordPath, label string) *Mirror {
	return &Mirror{Root: root, Exists: func(string) bool { return true }, record: record{path: recordPath, destination: label}}
}

// An Item is a file that should be in the mirror.
type Item struct {
	Path string
	Size int64
	// Hash is the content's XXH3 or, if Opaque, another number that stands for it.
	Hash   uint64
	Opaque bool

	// The content is File, or else what Stage writes in dir to become dest.
	File  *content.File
	Stage func(ctx context.Context, dir, dest string) (Staged, error)
}

// Staged is a temporary file that is ready to be put in place.
type Staged interface {
	Name() string
	Close() error
	Commit() error
	Discard()
}

// Files returns an item for each file, with prefix before its path.
func Files(prefix string, files []*content.File) []Item {
	items := make([]Item, len(files))
	for i, f := range files {
		items[i] = Item{Path: prefix + f.Path, Size: f.Size, Hash: f.Hash, File: f}
	}
	return items
}

// StageWith returns an item's Stage that has fill write the file.
func StageWith(fill func(ctx context.Context, w io.Writer) error) func(context.Context, string, string) (Staged, error) {
	return func(ctx context.Context, dir, dest string) (Staged, error) {
		f, err := safefile.CreateIn(dir, dest)
		if err != nil {
			return nil, err
		}
		if err := fill(ctx, f); err != nil {
			f.Discard()
			return nil, err
		}
		return f, nil
	}
}

// Changes tells what a Sync did. Its paths are the system's.
type Changes struct {
	Written, Removed []string
	// Backups pairs each file that was in the way with where it now is.
	Backups [][2]string
	// Left holds files that are no longer wanted, but that someone has changed.
	Left []string
	// Held holds files that another program has open. A later Sync tries again.
	Held []string
}

// Add takes in what a later Sync did.
func (c *Changes) Add(later Changes) {
	c.Written, c.Removed = append(c.Written, later.Written...), append(c.Removed, later.Removed...)
	c.Backups, c.Left, c.Held = append(c.Backups, later.Backups...), append(c.Left, later.Left...), later.Held
}

func (m *Mirror) disk(path string) string { return filepath.Join(m.Root, filepath.FromSlash(path)) }

// Doubt has the next Sync look at every file again.
func (m *Mirror) Doubt() {
	for _, c := range m.record.claims {
		c.seen = false
	}
}

// Holds reports whether an item is in place, untouched since it was written.
func (m *Mirror) Holds(path string, hash uint64) bool {
	if m.record.load() != nil {
		return false
	}
	c := m.record.claims[path]
	if c == nil || c.Hash != hash {
		return false
	}
	stamp, err := filestat.Stat(m.disk(path))
	return err == nil && stamp.Sum() == c.Stamp
}

// Clear removes everything that the mirror wrote.
func (m *Mirror) Clear(ctx context.Context) (Changes, error) {
	m.Exists = func(string) bool { return false }
	return m.Sync(ctx, "", nil, 1)
}
