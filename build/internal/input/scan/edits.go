package scan

// Most saves only rewrite a file that is there already. That must cost the same in a
// mod of any size, so neither is the file's folder listed nor the tree gone through.

import (
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// restamp looks at only those files of a folder that events have named. It reports
// false if the folder must be listed after all.
func (w *walk) restamp(d *dir) bool {
	found := 0
	for i := range d.nodes {
		n := &d.nodes[i]
		if !d.rehash[n.name] {
			continue
		}
		if n.file == nil || n.details != noDetails {
			return false
		}
		stamp, err := filestat.Stat(n.file.Disk)
		// The filters may think otherwise of an empty file.
		if err != nil || stamp.Kind != filestat.Regular || stamp.Size == 0 {
			return false
		}
		old := *n
		n.file = w.fileFor(old.file, old.file.Disk, old.file.Path, stamp, trustNone)
		w.noteDifference(&old, n)
		found++
	}
	return found == len(d.rehash)
}

// maxEdits is how many edited files make collecting all of them again as quick.
const maxEdits = 256

// replace puts edited files in the place of those with their paths, if the collection has them.
func (c *collection) replace(edited []*file) {
	for _, f := range edited {
		at, found := content.Find(c.files, f.Path)
		if !found {
			continue
		}
		c.files[at] = &f.File
		c.unhashed = slices.DeleteFunc(c.unhashed, func(old *file) bool { return old.Path == f.Path })
		c.unhashed = append(c.unhashed, f)
	}
}

// updateCollections brings the views' kept files in line with what the walk found.
func (w *walk) updateCollections() {
	if w.changed.Load() || len(w.edited) > maxEdits {
		clear(w.collections)
	}
	for _, c := range w.collections {
		c.replace(w.edited)
	}
}
