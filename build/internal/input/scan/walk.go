package scan

// A walk keeps the file and dir values of all that is unchanged, and makes new ones
// for the rest. So comparing pointers tells whether a tree has changed, and a file
// that keeps its value keeps its hash.

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// A walk is one refresh of a tree.
type walk struct {
	*Tree
	ctx     context.Context
	started time.Time
	// slots has room for each goroutine that may be started.
	slots   chan struct{}
	workers sync.WaitGroup
	// changed is set by any difference but the files in edited, which have only new content.
	changed atomic.Bool
	mu      sync.Mutex
	edited  []*file
	// reshaped is set if folders or links came or went.
	reshaped atomic.Bool
}

// A trust says which of a file's earlier hashes an unchanged stamp vouches for.
type trust uint8

const (
	// trustAny is for a folder that is listed because of another file's event. This
	// file would have had an event of its own.
	trustAny trust = iota
	// trustSettled is for a scan that no event guides.
	trustSettled
	// trustNone is for a file that an event names.
	trustNone
)

func trustFor(everything bool) trust {
	if everything {
		return trustSettled
	}
	return trustAny
}

// refresh lists again the folders that are marked. Trouble with a file is kept
// for the views that want that file.
func (t *Tree) refresh(ctx context.Context, jobs int) error {
	if !t.scanned {
		t.scanned = true
		t.loadHashes()
	}
	w := &walk{Tree: t, ctx: ctx, started: t.sources.now(), slots: make(chan struct{}, 2*parallel.Jobs(jobs)-1)}
	everything := t.stale
	if everything || t.top.dir == nil {
		w.visitRoot(trustFor(everything))
	}
	if t.top.dir != nil {
		w.visit(t.top.dir, everything)
	}
	w.workers.Wait()
	if ctx.Err() == nil && t.top.err == nil {
		t.savedHashes = noHashes // each file that they could be of use to has its own by now
	}
	if w.changed.Load() || len(w.edited) > 0 {
		t.changes++
	}
	w.updateCollections()
	if w.reshaped.Load() {
		t.index = nil
	}
	t.stale = ctx.Err() != nil // a walk that was cut short has missed some folders
	return ctx.Err()
}

func (w *walk) visitRoot(trusted trust) {
	absolute, _ := filestat.Abs(w.Root) // if that fails, so does Stat
	resolved := filestat.Resolve(absolute)
	// The folder above tells when the root is replaced.
	w.sources.watch(filepath.Dir(resolved), false)
	old := w.top
	stamp, err := filestat.Stat(w.Root)
	n := node{takenBy: allViews, details: &details{link: resolved, isFolder: stamp.Kind == filestat.Folder}}
	switch {
	case filestat.Absent(err):
		n.err = newMissingError(w.Root)
	case err != nil:
		n.err = err
	case stamp.Kind == filestat.Regular:
		n.file = w.fileFor(old.file, w.Root, "", stamp, trusted)
	case !n.isFolder:
		n.err = fmt.Errorf("%s is neither a file nor a folder", w.Root)
	case old.dir != nil && old.link == resolved:
		n.dir = old.dir
	default:
		n.dir = &dir{resolved: resolved, takenBy: allViews, stale: true}
	}
	w.noteDifference(&old, &n)
	w.top = n
}

// visit lists the stale folders in and below d or, with everything, all of them.
func (w *walk) visit(d *dir, everything bool) {
	everything = everything || d.staleBelow
	mustList := everything || d.stale
	hasEdits := len(d.rehash) > 0
	if !mustList && !hasEdits && !d.leadsToStale || w.ctx.Err() != nil {
		return
	}
	if mustList || hasEdits && !w.restamp(d) {
		w.list(d, trustFor(everything))
	}
	d.clearMarks()
	for i := range d.nodes {
		child := d.nodes[i].dir
		switch {
		case child == nil:
		case everything || child.stale:
			w.visitInParallel(child, everything)
		default:
			w.visit(child, false)
		}
	}
}

// visitInParallel uses a new goroutine if there is a slot for one.
func (w *walk) visitInParallel(d *dir, everything bool) {
	select {
	case w.slots <- struct{}{}:
		w.workers.Go(func() {
			w.visit(d, everything)
			<-w.slots
		})
	default:
		w.visit(d, everything)
	}
}

// list reads a folder, and keeps what it knew of the names that are unchanged.
func (w *walk) list(d *dir, trusted trust) {
	w.sources.watch(d.resolved, true) // first, or what is made in between would be missed
	root := strings.TrimSuffix(w.Root, string(filepath.Separator)) + string(filepath.Separator)
	entries, err := w.sources.readFolder(root + d.path)
	if filestat.Absent(err) {
		err = &content.ChangedError{File: &content.File{Disk: root + d.path}}
	}
	if (err == nil) != (d.err == nil) {
		w.changed.Store(true)
	}
	d.err = err

	unseen := d.nodesByName()
	folded := names.Fold(d.path)
	nodes := make([]node, len(entries))
	for i, e := range entries {
		old := unseen[e.Name]
		if old == nil {
			old = absent
		}
		delete(unseen, e.Name)
		n := &nodes[i]
		var includedBy viewSet
		*n, includedBy = w.newNode(d, folded, e)
		switch {
		case n.takenBy == 0 || n.err != nil:
		case n.isFolder:
			n.dir, n.err = w.dirFor(old.dir, d, n, includedBy)
		default:
			disk := root + d.path + n.name
			n.file = w.fileFor(old.file, disk, disk[len(root):], e.Stamp, d.trustIn(n.name, trusted))
			n.name = n.file.Disk[len(disk)-len(n.name):] // so that the two share their bytes
			if n.link != "" {
				w.sources.watch(filepath.Dir(n.link), false)
			}
		}
		w.noteDifference(old, n)
	}
	for _, gone := range unseen {
		w.noteDifference(gone, absent)
	}
	d.nodes = nodes
}

func (d *dir) nodesByName() map[string]*node {
	if len(d.nodes) == 0 {
		return nil
	}
	byName := make(map[string]*node, len(d.nodes))
	for i := range d.nodes {
		byName[d.nodes[i].name] = &d.nodes[i]
	}
	return byName
}

func (d *dir) trustIn(name string, otherwise trust) trust {
	if d.rehash[name] {
		return trustNone
	}
	return otherwise
}

// newNode asks the filters about an entry of d, whose folded path is given.
func (t *Tree) newNode(d *dir, folded string, e *entry) (n node, includedBy viewSet) {
	n = node{name: e.Name, details: noDetails}
	if e.Kind != filestat.Regular || e.Size == 0 || e.link != "" || e.err != nil {
		n.details = &details{isFolder: e.Kind == filestat.Folder, isEmpty: e.Size == 0, link: e.link, err: e.err}
	}
	switch {
	case e.Kind == filestat.Special:
		return n.skipped("not an ordinary file"), 0
	case safefile.IsTemp(n.name), t.sources.excludes(d, &n):
		return n.skipped("r3build writes there"), 0
	}
	c := n.candidate(folded)
	for i, filter := range t.filters {
		bit := viewSet(1) << i
		if d.takenBy&bit == 0 {
			continue
		}
		v := filter.judge(c, d.includedBy&bit != 0)
		if v.takes() {
			n.takenBy |= bit
		}
		if v.included {
			includedBy |= bit
		}
	}
	return n, includedBy
}

func (n node) skipped(reason string) node {
	own := *n.details
	own.skipReason = reason
	n.details = &own
	return n
}

func (n *node) candidate(foldedFolder string) candidate {
	return candidate{folder: foldedFolder, name: names.Fold(n.name), isFolder: n.isFolder, isEmpty: n.isEmpty}
}

// dirFor returns old if the node still leads to that folder, and else a new dir.
func (w *walk) dirFor(old, parent *dir, n *node, includedBy viewSet) (*dir, error) {
	resolved := parent.resolve(n)
	for above := parent; n.link != "" && above != nil; above = above.parent {
		if names.Within(above.resolved, resolved) {
			disk := filepath.Join(w.Root, parent.path, n.name)
			return nil, fmt.Errorf("%s is a symbolic link that loops back to %s; remove it, or exclude it", disk, resolved)
		}
	}
	if old != nil && old.resolved == resolved {
		return old, nil
	}
	return &dir{parent: parent, path: parent.path + n.name + "/", resolved: resolved, takenBy: n.takenBy, includedBy: includedBy, stale: true}, nil
}

// fileFor returns old if its hash still holds, and else a new file.
func (w *walk) fileFor(old *file, disk, path string, stamp filestat.Stamp, trusted trust) *file {
	if w.sources.noChangeTimes {
		stamp.Changed = 0
		stamp.ID = 0
	}
	if old != nil && old.stamp == stamp.Sum() && old.Executable == stamp.Executable && old.deserves(trusted) {
		return old
	}
	f := &file{File: content.File{Path: path, Disk: disk, Executable: stamp.Executable}, stamp: stamp.Sum(), lastWritten: lastWritten(stamp, w.started)}
	if old == nil && trusted != trustNone {
		f.Digest, f.hashed = w.savedHashes().Get(f.identity())
		f.settled = f.hashed // only settled files' hashes are saved
	}
	if !f.hashed {
		f.Size = stamp.Size
	}
	return f
}

func (f *file) deserves(trusted trust) bool {
	return trusted == trustAny || trusted == trustSettled && (f.settled || !f.hashed)
}

// noteDifference records how a node differs from what was there.
func (w *walk) noteDifference(old, n *node) {
	if old.dir != n.dir || old.link != n.link {
		w.reshaped.Store(true)
	}
	isSameKind := (old.file == nil) == (n.file == nil) && (old.err == nil) == (n.err == nil)
	switch {
	case w.changed.Load(): // asking first spares the cores a fight over the flag
	case !isSameKind || old.dir != n.dir || old.takenBy != n.takenBy:
		w.changed.Store(true)
	case old.file != n.file:
		w.mu.Lock()
		defer w.mu.Unlock()
		w.edited = append(w.edited, n.file)
	}
}
