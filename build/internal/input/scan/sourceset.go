package scan

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// A SourceSet is the trees of one project. Views of one root share a tree, and so
// one scan and one set of hashes. The zero SourceSet is empty.
type SourceSet struct {
	// Cache, if set, holds hashes that a tree's first scan may trust.
	Cache *cache.Cache
	// Watch, if set, is called with each resolved folder before it is listed,
	// from any goroutine. Whole says that what is below it matters too.
	Watch func(dir string, whole bool)
	// ExactStamps asks each file for its stamp where a folder's listing may be out
	// of date; see [filestat.ListingsLag]. That is slower.
	ExactStamps bool

	// These let tests control the clock, and act as a disk that keeps no change
	// times or whose listings lag.
	clock          func() time.Time
	noChangeTimes  bool
	laggingReadDir func(path string) ([]filestat.Entry, error)

	// excluded holds resolved paths.
	excluded []string
	trees    []*Tree
	// byRoot holds the newest tree of each root, which may have room for more views.
	byRoot     map[string]*Tree
	wholeViews map[string]View
	reads      int
}

// Exclude names folders and files that are never taken.
func (s *SourceSet) Exclude(paths ...string) {
	for _, path := range paths {
		s.excluded = append(s.excluded, filestat.Resolve(path))
	}
}

func (s *SourceSet) excludes(d *dir, n *node) bool {
	if n.link != "" && !n.isFolder {
		return false // the link makes its file a source, which the guard then protects
	}
	return slices.ContainsFunc(s.excluded, func(path string) bool {
		// The name rules out most files without building their paths.
		return (n.isFolder || strings.HasSuffix(path, n.name)) && path == d.resolve(n)
	})
}

// View returns what a filter takes from root.
func (s *SourceSet) View(root string, filter *Filter) View {
	t := s.byRoot[root]
	if t == nil || len(t.filters) == maxViews || t.scanned {
		t = &Tree{Root: root, sources: s, top: *absent, stale: true, collections: make(map[viewSet]*collection)}
		if s.byRoot == nil {
			s.byRoot = make(map[string]*Tree)
		}
		s.trees = append(s.trees, t)
		s.byRoot[root] = t
	}
	t.filters = append(t.filters, filter)
	return View{t, filter, 1 << (len(t.filters) - 1)}
}

// Whole returns the one view of a file, or of all in a folder but litter.
func (s *SourceSet) Whole(root string) View {
	root, _ = filepath.Abs(root)
	if _, ok := s.wholeViews[root]; !ok {
		if s.wholeViews == nil {
			s.wholeViews = make(map[string]View)
		}
		s.wholeViews[root] = s.View(root, &Filter{})
	}
	return s.wholeViews[root]
}

// Reads counts the files that have been hashed.
func (s *SourceSet) Reads() int { return s.reads }

// inUse returns the trees that have been asked for their files.
func (s *SourceSet) inUse() []*Tree {
	return slices.DeleteFunc(slices.Clone(s.trees), func(t *Tree) bool { return !t.scanned })
}

// Refresh lists again whatever has been marked.
func (s *SourceSet) Refresh(ctx context.Context, jobs int) error {
	for _, t := range s.inUse() {
		if err := t.refresh(ctx, jobs); err != nil {
			return err
		}
	}
	return nil
}

// InvalidateAll has the next scan look at everything.
func (s *SourceSet) InvalidateAll() {
	for _, t := range s.trees {
		t.stale = true
	}
}

// InvalidateFile has the next scan look at everything, and hash the file at disk
// again whatever its stamp says.
func (s *SourceSet) InvalidateFile(disk string) {
	s.InvalidateAll()
	for _, t := range s.inUse() {
		t.invalidateFile(disk)
	}
}

// Hint marks a resolved path to be looked at again, and reports whether it
// matters. Structural says that a name came or went.
func (s *SourceSet) Hint(path string, structural bool) (matters bool) {
	for _, t := range s.trees {
		if t.scanned && t.hint(path, structural) {
			matters = true
		}
	}
	return matters
}

// Has reports whether the last scan took a file at a resolved path.
func (s *SourceSet) Has(path string) bool {
	return slices.ContainsFunc(s.trees, func(t *Tree) bool { return t.scanned && t.has(path) })
}

// Links returns the resolved paths that links in the scanned trees lead to.
func (s *SourceSet) Links() (targets []string) {
	for _, t := range s.inUse() {
		targets = append(targets, t.indexed().linkTargets...)
	}
	return targets
}

// Watched adds to a set the folders that need a watch.
func (s *SourceSet) Watched(set map[string]bool) {
	for _, t := range s.inUse() {
		t.watched(set)
	}
}

// SaveHashes keeps the hashes that can be trusted, if any are new.
func (s *SourceSet) SaveHashes(c *cache.Cache) error {
	var errs []error
	for _, t := range s.trees {
		errs = append(errs, t.saveHashes(c))
	}
	return errors.Join(errs...)
}

func (s *SourceSet) watch(dir string, whole bool) {
	if s.Watch != nil {
		s.Watch(dir, whole)
	}
}

func (s *SourceSet) now() time.Time {
	if s.clock != nil {
		return s.clock()
	}
	return time.Now()
}
