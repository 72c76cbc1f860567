package scan

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
)

// An index finds the parts of a tree by the resolved paths that events use.
// Through links, one path can be in several places.
type index struct {
	dirs  map[string][]*dir
	links map[string][]place // to files
	// linkTargets are where all the links lead, to files and to folders.
	linkTargets []string
}

type place struct {
	dir  *dir
	name string
}

func (t *Tree) indexed() *index {
	if t.index == nil {
		x := &index{dirs: make(map[string][]*dir), links: make(map[string][]place)}
		t.top.dir.each(func(d *dir) {
			x.dirs[d.resolved] = append(x.dirs[d.resolved], d)
			for i := range d.nodes {
				n := &d.nodes[i]
				if n.link == "" || n.takers == 0 {
					continue
				}
				x.linkTargets = append(x.linkTargets, n.link)
				if n.file != nil {
					x.links[n.link] = append(x.links[n.link], place{d, n.name})
				}
			}
		})
		t.index = x
	}
	return t.index
}

func (t *Tree) watched(set map[string]bool) {
	set[filepath.Dir(t.top.link)] = true
	for path := range t.indexed().dirs {
		set[path] = true
	}
	for path := range t.indexed().links {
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
	if (structural || t.top.file != nil) && names.Within(t.top.link, path) || structural && names.Within(t.Root, path) {
		if t.stale = true; t.top.file != nil {
			t.top.file = &file{File: t.top.file.File} // with no stamp, so it is hashed again
		}
		return true
	}
	for _, d := range x.dirs[path] {
		// It may be another folder by now, and its watch may be gone.
		d.staleBelow, matters = true, true
		d.parent.mark("")
	}
	for _, at := range x.links[path] {
		at.dir.mark(at.name)
		matters = true
	}
	parent, name := filepath.Dir(path), filepath.Base(path)
	for _, d := range x.dirs[parent] {
		if t.mayTake(d, name) {
			d.mark(name)
			matters = true
		}
	}
	if x.dirs[parent] == nil && strings.Contains(parent, "~") && names.Within(parent, t.top.link) {
		t.stale = true // Windows may have used a folder's short name
		return true
	}
	return matters
}

// mayTake reports whether any filter wants a name, whichever kind it turns out to be.
func (t *Tree) mayTake(d *dir, name string) bool {
	var asFile, asFolder node
	t.judge(d, fold(d.path), &asFile, &entry{Entry: filestat.Entry{Name: name}})
	t.judge(d, fold(d.path), &asFolder, &entry{Entry: filestat.Entry{Name: name, Stamp: filestat.Stamp{Kind: filestat.Folder}}})
	return asFolder.skipped == "" && asFile.takers|asFolder.takers != 0
}

// mark has a folder listed again, and the named file in it hashed again.
func (d *dir) mark(name string) {
	if d == nil {
		return
	}
	if d.forced == nil {
		d.forced = make(map[string]bool)
	}
	d.stale, d.forced[name] = true, true
	for above := d.parent; above != nil; above = above.parent {
		above.leadsToStale = true
	}
}
