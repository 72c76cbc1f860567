package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/safefile"
)

var fold = names.Fold

// A walk is one refresh of a tree.
type walk struct {
	*Tree
	ctx      context.Context
	slots    chan struct{}
	workers  sync.WaitGroup
	changed  atomic.Bool
	reshaped atomic.Bool // folders or links came or went
}

// refresh lists again the folders that are marked. Trouble with a file is kept
// for the views that want that file.
func (t *Tree) refresh(ctx context.Context, jobs int) error {
	if !t.scanned {
		t.scanned = true
		t.loadHashes()
	}
	w := &walk{Tree: t, ctx: ctx, slots: make(chan struct{}, 2*parallel.Jobs(jobs)-1)}
	everything := t.stale
	if t.stale || t.top.dir == nil {
		t.stale = false
		w.visitRoot(everything)
	}
	if t.top.dir != nil {
		w.visit(t.top.dir, everything)
	}
	w.workers.Wait()
	if w.changed.Load() {
		t.changes++
	}
	if w.reshaped.Load() {
		t.index = nil
	}
	t.stale = ctx.Err() != nil
	return ctx.Err()
}

func (w *walk) visitRoot(recheck bool) {
	resolved, _ := filepath.Abs(w.Root)
	resolved = filestat.Resolve(resolved)
	if w.sources.Watch != nil {
		// The folder above tells when the root is replaced.
		w.sources.Watch(filepath.Dir(resolved), false)
	}
	old, all := w.top, ^uint64(0)
	stamp, err := filestat.Stat(w.Root)
	n := node{takers: all, link: resolved, isFolder: stamp.Kind == filestat.Folder}
	switch {
	case filestat.Absent(err):
		n.err = &MissingError{w.Root}
	case err != nil:
		n.err = err
	case stamp.Kind == filestat.Regular:
		n.file = w.keepFile(old.file, w.Root, "", stamp, recheck, false)
	case !n.isFolder:
		n.err = fmt.Errorf("%s is neither a file nor a folder", w.Root)
	case old.dir != nil && old.link == resolved:
		n.dir = old.dir
	default:
		n.dir = &dir{resolved: resolved, takers: all, stale: true}
	}
	w.compare(&old, &n)
	w.top = n
}

func (w *walk) visit(d *dir, everything bool) {
	everything = everything || d.staleBelow
	if !everything && !d.stale && !d.leadsToStale || w.ctx.Err() != nil {
		return
	}
	if everything || d.stale {
		w.list(d, everything)
	}
	d.stale, d.staleBelow, d.leadsToStale, d.forced = false, false, false, nil
	for i := range d.nodes {
		child := d.nodes[i].dir
		if child == nil {
			continue
		}
		if !everything && !child.stale {
			w.visit(child, false)
			continue
		}
		select {
		case w.slots <- struct{}{}:
			w.workers.Go(func() {
				w.visit(child, everything)
				<-w.slots
			})
		default:
			w.visit(child, everything)
		}
	}
}

// list reads a folder, and keeps what it knew of the names that are unchanged.
func (w *walk) list(d *dir, recheck bool) {
	if w.sources.Watch != nil {
		w.sources.Watch(d.resolved, true) // first, or what is made in between would be missed
	}
	root := strings.TrimSuffix(w.Root, string(filepath.Separator)) + string(filepath.Separator)
	entries, err := filestat.ReadDir(root + d.path)
	if filestat.Absent(err) {
		err = &content.ChangedError{File: &content.File{Disk: root + d.path}}
	}
	if (err == nil) != (d.err == nil) {
		w.changed.Store(true)
	}
	d.err = err

	var known map[string]*node
	if len(d.nodes) > 0 {
		known = make(map[string]*node, len(d.nodes))
		for i := range d.nodes {
			known[d.nodes[i].name] = &d.nodes[i]
		}
	}
	folder, nodes := fold(d.path), make([]node, len(entries))
	for i, entry := range sortEntries(root+d.path, entries) {
		n, old := &nodes[i], known[entry.Name]
		if old == nil {
			old = &node{}
		}
		delete(known, entry.Name)
		included := w.judge(d, folder, n, entry)
		switch {
		case n.takers == 0 || n.err != nil:
		case n.isFolder:
			w.keepDir(d, n, old, included)
		default:
			disk := root + d.path + n.name
			n.file = w.keepFile(old.file, disk, disk[len(root):], entry.Stamp, recheck, d.forced[n.name])
			if n.link != "" && w.sources.Watch != nil {
				w.sources.Watch(filepath.Dir(n.link), false)
			}
		}
		w.compare(old, n)
	}
	for _, gone := range known {
		w.compare(gone, &node{})
	}
	d.nodes = nodes
}

// An entry is a name with any link followed.
type entry struct {
	filestat.Entry
	link string
	err  error
}

// sortEntries orders a folder so that whole paths come out sorted: a folder's
// name counts as if its slash followed.
func sortEntries(disk string, listed []filestat.Entry) []*entry {
	entries, sorted := make([]entry, len(listed)), make([]*entry, len(listed))
	for i, e := range listed {
		entries[i].Entry, sorted[i] = e, &entries[i]
		if e.Kind == filestat.Link {
			entries[i].follow(filepath.Join(disk, e.Name))
		}
	}
	next := func(e *entry, at int) int {
		switch {
		case at < len(e.Name):
			return int(e.Name[at])
		case e.Kind == filestat.Folder:
			return '/'
		}
		return -1
	}
	slices.SortFunc(sorted, func(a, b *entry) int {
		n := min(len(a.Name), len(b.Name))
		if order := strings.Compare(a.Name[:n], b.Name[:n]); order != 0 {
			return order
		}
		return cmp.Compare(next(a, n), next(b, n))
	})
	return sorted
}

func (e *entry) follow(disk string) {
	e.Stamp, e.err = filestat.Stat(disk)
	switch {
	case e.err == nil:
		e.link = filestat.Resolve(disk)
	case errors.Is(e.err, syscall.ELOOP):
		e.err = fmt.Errorf("%s is part of a loop of symbolic links; remove it, or exclude it", disk)
	case filestat.Absent(e.err):
		e.err = fmt.Errorf("%s is a link to something that does not exist; mend it, remove it or exclude it", disk)
	}
}

// judge fills in who takes a node, and returns who includes it.
func (t *Tree) judge(d *dir, folder string, n *node, e *entry) (included uint64) {
	*n = node{name: e.Name, isFolder: e.Kind == filestat.Folder, link: e.link, err: e.err}
	switch {
	case e.Kind == filestat.Special:
		n.skipped = "not an ordinary file"
	case safefile.IsTemp(n.name), t.sources.excludes(d, n):
		n.skipped = "r3build writes there"
	default:
		name := fold(n.name)
		for i, filter := range t.filters {
			bit := uint64(1) << i
			if d.takers&bit == 0 {
				continue
			}
			v := filter.judge(folder, name, n.isFolder, d.included&bit != 0)
			if v.takes(n.isFolder) {
				n.takers |= bit
			}
			if v.included {
				included |= bit
			}
		}
	}
	return included
}

func (d *dir) resolve(n *node) string {
	if n.link != "" {
		return n.link
	}
	return filepath.Join(d.resolved, n.name)
}

func (w *walk) keepDir(parent *dir, n, old *node, included uint64) {
	resolved := parent.resolve(n)
	for above := parent; n.link != "" && above != nil; above = above.parent {
		if names.Within(above.resolved, resolved) {
			n.err = fmt.Errorf("%s is a symbolic link that loops back to %s; remove it, or exclude it", filepath.Join(w.Root, parent.path, n.name), resolved)
			return
		}
	}
	if n.dir = old.dir; n.dir == nil || n.dir.resolved != resolved {
		n.dir = &dir{parent: parent, path: parent.path + n.name + "/", resolved: resolved, takers: n.takers, included: included, stale: true}
	}
}

// keepFile returns old if its hash still holds. A recheck also drops the hashes of
// files that were hashed too soon after they were written.
func (w *walk) keepFile(old *file, disk, path string, stamp filestat.Stamp, recheck, forced bool) *file {
	if w.sources.noChangeTimes {
		stamp.Changed, stamp.ID = 0, 0
	}
	if old != nil && old.stamp == stamp && !forced && (old.settled || !recheck || !old.hashed) {
		return old
	}
	f := &file{File: content.File{Path: path, Disk: disk, Executable: stamp.Executable}, stamp: stamp}
	if old == nil && !forced {
		f.Digest, f.hashed = w.hashes().Get(f.identity())
		f.settled = f.hashed
	}
	return f
}

// compare notes how a node differs from what was there.
func (w *walk) compare(old, n *node) {
	if old.dir != n.dir || old.link != n.link {
		w.reshaped.Store(true)
	}
	// Loading first spares the cores a fight over the flag.
	if !w.changed.Load() && (old.file != n.file || old.dir != n.dir || old.takers != n.takers || (old.err == nil) != (n.err == nil)) {
		w.changed.Store(true)
	}
}
