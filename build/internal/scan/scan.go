// Package scan keeps a source tree in memory, with the hash of each file.
//
// Events are hints and a scan is the truth: a hint only marks a folder to be
// listed again. A SourceSet is for one goroutine, though it uses several itself.
package scan

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/pattern"
)

// maxViews is how many filters can share a tree.
const maxViews = 64

// A Tree is a folder, or one file, and what its filters take from it.
type Tree struct {
	Root string

	sources *SourceSet
	scanned bool
	filters []*Filter
	top     node
	stale   bool // the root itself must be looked at again
	changes int
	// lastCount is a guess at how many files a view has.
	lastCount int

	hashes  func() *cache.Hashes
	unsaved bool
	index   *index
}

// A node is a name in a folder. With neither file nor dir, nobody wants it.
type node struct {
	name     string
	isFolder bool
	takers   uint64 // a bit for each filter
	file     *file
	dir      *dir
	link     string // where it leads, if it is a link
	err      error
	skipped  string // why no filter was asked
}

type file struct {
	content.File
	stamp   filestat.Stamp
	hashed  bool
	settled bool // its stamp can be trusted to tell of the next change
}

type dir struct {
	parent   *dir
	path     string // from the root, with a final slash unless empty
	resolved string
	takers   uint64
	included uint64
	nodes    []node
	err      error

	// What the next refresh must do: list it, list all below it too, or
	// descend to something that is marked.
	stale, staleBelow, leadsToStale bool
	forced                          map[string]bool // names to hash again
}

// A View is the part of a tree that one filter takes.
type View struct {
	*Tree
	filter *Filter
	bit    uint64
}

// List brings the tree's listing up to date, and hashes nothing.
func (t *Tree) List(ctx context.Context, jobs int) error { return t.refresh(ctx, jobs) }

// IsFile reports whether the root was a file at the last scan.
func (t *Tree) IsFile() bool { return t.top.file != nil }

// Files scans what is stale, hashes what is new, and returns the view's files in
// order of path. A root that is a file has an empty path. The files must not be
// changed, and stay valid through later scans.
func (v View) Files(ctx context.Context, task work.Task) ([]*content.File, error) {
	if err := v.refresh(ctx, task.Jobs); err != nil {
		return nil, err
	}
	files := make([]*content.File, 0, v.lastCount)
	var unhashed []*file
	var collect func(n *node) error
	collect = func(n *node) error {
		switch {
		case n.takers&v.bit == 0:
		case n.err != nil:
			return n.err
		case n.file != nil:
			if files = append(files, &n.file.File); !n.file.hashed {
				unhashed = append(unhashed, n.file)
			}
		case n.dir.err != nil:
			return n.dir.err
		default:
			for i := range n.dir.nodes {
				if err := collect(&n.dir.nodes[i]); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err := collect(&v.top); err != nil {
		return nil, err
	}
	v.lastCount = len(files)
	return files, v.hash(ctx, task, unhashed)
}

// A MissingError means that a tree's root does not exist.
type MissingError struct{ Path string }

func (e *MissingError) Error() string {
	return fmt.Sprintf("the source %s does not exist; create it, or correct the path", e.Path)
}

// Is makes the error match fs.ErrNotExist.
func (e *MissingError) Is(target error) bool { return target == fs.ErrNotExist }

// Folders lists the folders that the view looks in.
func (v View) Folders() (folders []string) {
	v.top.dir.each(func(d *dir) {
		if d.takers&v.bit != 0 {
			folders = append(folders, filepath.Join(v.Root, d.path))
		}
	})
	return folders
}

// Once returns the files that a filter takes from root, looking again if one
// changes meanwhile.
func Once(ctx context.Context, task work.Task, root string, f *Filter) (files []*content.File, err error) {
	var sources SourceSet
	view := sources.View(root, f)
	err = content.Retry(ctx, func(*content.File) { sources.InvalidateAll() }, func() error {
		files, err = view.Files(ctx, task)
		return err
	})
	return files, err
}

// LeftOut is a file or folder that a view does not take.
type LeftOut struct{ Disk, Reason string }

// LeftOut lists what the last scan left out.
func (v View) LeftOut() (left []LeftOut) {
	v.top.dir.each(func(d *dir) {
		if d.takers&v.bit == 0 {
			return
		}
		for _, n := range d.nodes {
			if n.takers&v.bit != 0 {
				continue
			}
			disk, reason := filepath.Join(v.Root, d.path, n.name), n.skipped
			if n.isFolder {
				disk += string(filepath.Separator)
			}
			if reason == "" {
				reason = v.filter.judge(fold(d.path), fold(n.name), n.isFolder, d.included&v.bit != 0).reason()
			}
			left = append(left, LeftOut{disk, reason})
		}
	})
	return left
}

// Unmatched returns the include patterns that pick none of the view's files.
func (v View) Unmatched(files []*content.File) (unmatched []string) {
next:
	for _, rule := range v.filter.include {
		for _, f := range files {
			if (pattern.List{rule}).Selects(f.Path) {
				continue next
			}
		}
		if !rule.Negated {
			unmatched = append(unmatched, rule.Text)
		}
	}
	return unmatched
}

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
