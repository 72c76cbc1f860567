package scan

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/filestat"
)

// A SourceSet is the trees of one project. Views of one root share a tree, and so
// one scan and one set of hashes. The zero SourceSet is empty.
type SourceSet struct {
	// Cache, if set, holds hashes that a tree's first scan may trust.
	Cache *cache.Cache
	// Watch, if set, is called with each resolved folder before it is listed,
	// from any goroutine. Whole says that what is below it matters too.
	Watch func(dir string, whole bool)
	// Now and Blind let tests control the clock and hide change times.
	Now   func() time.Time
	Blind bool

	skip   []string // resolved
	trees  []*Tree
	shared map[string]*Tree
	wholes map[string]View
	reads  int
}

// Exclude names folders and files that are never taken.
func (f *SourceSet) Exclude(paths ...string) {
	for _, path := range paths {
		f.skip = append(f.skip, filestat.Resolve(path))
	}
}

func (f *SourceSet) excludes(d *dir, n *node) bool {
	return slices.ContainsFunc(f.skip, func(path string) bool {
		// The name rules out most files without building their paths.
		return (n.isFolder || strings.HasSuffix(path, n.name)) && path == d.resolve(n)
	})
}

// View returns what a filter takes from root.
func (f *SourceSet) View(root string, filter *Filter) View {
	t := f.shared[root]
	if t == nil || len(t.filters) == maxViews || t.scanned {
		t = &Tree{Root: root, sources: f, stale: true}
		if f.shared == nil {
			f.shared = make(map[string]*Tree)
		}
		f.trees, f.shared[root] = append(f.trees, t), t
	}
	t.filters = append(t.filters, filter)
	return View{t, filter, 1 << (len(t.filters) - 1)}
}

// Whole returns the one view of a file, or of all in a folder but litter.
func (f *SourceSet) Whole(root string) View {
	root, _ = filepath.Abs(root)
	if _, ok := f.wholes[root]; !ok {
		if f.wholes == nil {
			f.wholes = make(map[string]View)
		}
		f.wholes[root] = f.View(root, &Filter{litter: litter})
	}
	return f.wholes[root]
}

// Reads counts the files that have been hashed.
func (f *SourceSet) Reads() int { return f.reads }

// inUse returns the trees that have been asked for their files.
func (f *SourceSet) inUse() []*Tree {
	return slices.DeleteFunc(slices.Clone(f.trees), func(t *Tree) bool { return !t.scanned })
}

// Refresh lists again whatever has been marked.
func (f *SourceSet) Refresh(ctx context.Context, jobs int) error {
	for _, t := range f.inUse() {
		if err := t.refresh(ctx, jobs); err != nil {
			return err
		}
	}
	return nil
}

// Invalidate has the next scan look at everything.
func (f *SourceSet) Invalidate() {
	for _, t := range f.trees {
		t.stale = true
	}
}

// Doubt has the next scan look at everything, and hash the file at disk again
// whatever its stamp says.
func (f *SourceSet) Doubt(disk string) {
	f.Invalidate()
	for _, t := range f.inUse() {
		t.doubt(disk)
	}
}

// Hint marks a resolved path to be looked at again, and reports whether it
// matters. Structural says that a name came or went.
func (f *SourceSet) Hint(path string, structural bool) (matters bool) {
	for _, t := range f.trees {
		if t.scanned && t.hint(path, structural) {
			matters = true
		}
	}
	return matters
}

// Has reports whether the last scan took a file at a resolved path.
func (f *SourceSet) Has(path string) bool {
	return slices.ContainsFunc(f.trees, func(t *Tree) bool { return t.scanned && t.has(path) })
}

// Watched adds to a set the folders that need a watch.
func (f *SourceSet) Watched(set map[string]bool) {
	for _, t := range f.inUse() {
		t.watched(set)
	}
}

// SaveHashes keeps the hashes that can be trusted, if any are new.
func (f *SourceSet) SaveHashes(c *cache.Cache) error {
	var errs []error
	for _, t := range f.trees {
		errs = append(errs, t.saveHashes(c))
	}
	return errors.Join(errs...)
}

func (f *SourceSet) now() time.Time {
	if f.Now != nil {
		return f.Now()
	}
	return time.Now()
}
