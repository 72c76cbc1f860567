package scan

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
)

// An index finds the parts of a tree by the resolved paths that events use.
// Through links, one path can be in several places.
type index struct {
	dirs      map[string][]*dir
	fileLinks map[string][]linkPlace
	// linkTargets are where all the links lead, to files and to folders.
	linkTargets []string
}

// A linkPlace is where a link to a file is.
type linkPlace struct {
	dir  *dir
	name string
}

func (t *Tree) indexed() *index {
	if t.index == nil {
		t.index = &index{dirs: make(map[string][]*dir), fileLinks: make(map[string][]linkPlace)}
		t.top.dir.each(t.index.add)
	}
	return t.index
}

func (x *index) add(d *dir) {
	x.dirs[d.resolved] = append(x.dirs[d.resolved], d)
	for i := range d.nodes {
		n := &d.nodes[i]
		if n.link == "" || n.takenBy == 0 {
			continue
		}
		x.linkTargets = append(x.linkTargets, n.link)
		if n.file != nil {
			x.fileLinks[n.link] = append(x.fileLinks[n.link], linkPlace{d, n.name})
		}
	}
}

func (t *Tree) watched(set map[string]bool) {
	set[filepath.Dir(t.top.link)] = true
	for path := range t.indexed().dirs {
		set[path] = true
	}
	for path := range t.indexed().fileLinks {
		set[filepath.Dir(path)] = true
	}
}

func (t *Tree) has(path string) bool {
	if t.top.file != nil {
		return t.top.link == path
	}
	name := filepath.Base(path)
	return slices.ContainsFunc(t.indexed().dirs[filepath.Dir(path)], func(d *dir) bool {
		return slices.ContainsFunc(d.nodes, func(n node) bool { return n.file != nil && n.name == name })
	})
}

func (t *Tree) invalidateFile(disk string) {
	if rest, ok := strings.CutPrefix(filepath.Clean(disk), t.Root); ok {
		t.hint(filepath.Join(t.top.link, rest), true)
		t.hint(filestat.Resolve(disk), true)
	}
}

func (t *Tree) hint(path string, structural bool) (matters bool) {
	x := t.indexed()
	if !structural && x.dirs[path] != nil {
		return false // Windows tells of a folder whenever something in it changes
	}
	if t.mayReplaceRoot(path, structural) {
		t.stale = true
		if t.IsFile() {
			t.top.file = &file{File: t.top.file.File} // with no stamp, so it is hashed again
		}
		return true
	}
	for _, d := range x.dirs[path] {
		// It may be another folder by now, and its watch may be gone.
		d.staleBelow = true
		d.parent.mark("", true)
		matters = true
	}
	for _, at := range x.fileLinks[path] {
		at.dir.mark(at.name, true)
		matters = true
	}
	parent, name := filepath.Dir(path), filepath.Base(path)
	for _, d := range x.dirs[parent] {
		if t.mayTake(d, name) {
			d.mark(name, structural)
			matters = true
		}
	}
	if x.dirs[parent] == nil && strings.Contains(parent, "~") && names.Within(parent, t.top.link) {
		t.stale = true // Windows may have used a folder's short name
		return true
	}
	return matters
}

// mayReplaceRoot reports whether an event is about the root, or a folder above it.
func (t *Tree) mayReplaceRoot(path string, structural bool) bool {
	if structural {
		return names.Within(t.top.link, path) || names.Within(t.Root, path)
	}
	return t.IsFile() && names.Within(t.top.link, path)
}

// mayTake reports whether any filter wants a name, whatever it turns out to be.
func (t *Tree) mayTake(d *dir, name string) bool {
	as := func(stamp filestat.Stamp) node {
		n, _ := t.newNode(d, names.Fold(d.path), &entry{Entry: filestat.Entry{Name: name, Stamp: stamp}})
		return n
	}
	asFile := as(filestat.Stamp{Kind: filestat.Regular, Size: 1})
	asFolder := as(filestat.Stamp{Kind: filestat.Folder})
	if asFolder.skipReason != "" {
		return false
	}
	if asFile.takenBy != 0 {
		return true
	}
	// Editors save litter all the time, and a folder with such a name is rare.
	return asFolder.takenBy != 0 && (!IsLitter(name, false) || d.hasOrHadFolder(name))
}

func (d *dir) hasOrHadFolder(name string) bool {
	if slices.ContainsFunc(d.nodes, func(n node) bool { return n.isFolder && n.name == name }) {
		return true
	}
	stamp, _ := filestat.Stat(filepath.Join(d.resolved, name)) // what is gone has the zero stamp
	return stamp.Kind == filestat.Folder
}

// mark has the named file in a folder hashed again and, with relist, the folder listed again.
func (d *dir) mark(name string, relist bool) {
	if d == nil {
		return
	}
	if d.rehash == nil {
		d.rehash = make(map[string]bool)
	}
	d.stale = d.stale || relist
	d.rehash[name] = true
	for above := d.parent; above != nil; above = above.parent {
		above.leadsToStale = true
	}
}

func (d *dir) clearMarks() {
	d.stale = false
	d.staleBelow = false
	d.leadsToStale = false
	d.rehash = nil
}
