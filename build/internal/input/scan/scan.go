// Package scan keeps a source tree in memory, with the hash of each file.
//
// Events are hints and a scan is the truth: a hint only marks a folder or a file to be
// looked at again. A [SourceSet] holds a [Tree] for each root, and each target sees a
// tree through a [View]. A SourceSet is for one goroutine, though it uses several itself.
package scan

import (
	"context"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
)

// A viewSet has a bit for each view of a tree.
type viewSet uint64

const (
	maxViews = 64
	allViews = ^viewSet(0)
)

// A Tree is a folder, or one file, and what its filters take from it.
type Tree struct {
	Root string

	sources *SourceSet
	filters []*Filter // one for each view
	top     node
	scanned bool
	// stale is set if the next scan must look at everything, the root included.
	stale bool
	// changes counts the scans that found a difference.
	changes int

	savedHashes  func() *cache.Hashes
	hasNewHashes bool
	// index is nil until a hint needs it, and again when folders or links change.
	index *index
	// collections holds each view's files between the scans of a watch, for as long
	// as files are only edited.
	collections map[viewSet]*collection
}

// A node is a name in a folder. It has a file or a dir only if a view takes it.
type node struct {
	name    string
	takenBy viewSet
	file    *file
	*details
}

// Details are what sets a node apart from a plain file. Nearly all nodes have none,
// and share noDetails, which more than halves their size.
type details struct {
	isFolder, isEmpty bool
	dir               *dir
	// link is where it leads, if it is a link.
	link string
	// err is reported by the views that take the node, and by no others.
	err error
	// skipReason is set if no filter was asked.
	skipReason string
}

// These are never changed.
var (
	noDetails = &details{}
	absent    = &node{details: noDetails}
)

// A file is replaced when it changes, so that those handed out earlier stay as they were.
type file struct {
	content.File
	// stamp is the sum of the one that the file was listed with.
	stamp uint64
	// lastWritten is in Unix nanoseconds.
	lastWritten int64
	hashed      bool
	// settled is set if the stamp can be trusted to tell of the next change.
	settled bool
}

type dir struct {
	parent *dir
	// path is from the root, with a final slash unless it is empty.
	path string
	// resolved is the absolute path without links, by which events name it.
	resolved            string
	takenBy, includedBy viewSet
	nodes               []node
	err                 error

	// These tell the next scan to list the folder, to list all below it too, or
	// only to pass through it on the way to one that is stale.
	stale, staleBelow, leadsToStale bool
	// rehash holds the names to look at and hash again, whatever their stamps say.
	rehash map[string]bool
}

// List brings the tree's listing up to date, and hashes nothing.
func (t *Tree) List(ctx context.Context, jobs int) error { return t.refresh(ctx, jobs) }

// IsFile reports whether the root was a file at the last scan.
func (t *Tree) IsFile() bool { return t.top.file != nil }

// each visits d, which may be nil, and every folder below it.
func (d *dir) each(visit func(*dir)) {
	if d == nil {
		return
	}
	visit(d)
	for i := range d.nodes {
		d.nodes[i].dir.each(visit)
	}
}

// resolve returns the absolute path without links of one of the folder's nodes.
func (d *dir) resolve(n *node) string {
	if n.link != "" {
		return n.link
	}
	return filepath.Join(d.resolved, n.name)
}
