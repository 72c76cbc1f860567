package scan

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
)

// A View is the part of a tree that one filter takes.
type View struct {
	*Tree
	filter *Filter
	bit    viewSet
}

func (v View) in(set viewSet) bool { return set&v.bit != 0 }

// Files scans what is stale, hashes what is new, and returns the view's files in
// order of path. A root that is a file has an empty path. The files must not be
// changed, and stay valid through later scans.
func (v View) Files(ctx context.Context, task work.Task) ([]*content.File, error) {
	if err := v.refresh(ctx, task.Jobs); err != nil {
		return nil, err
	}
	found, err := v.collection()
	if err != nil {
		return nil, err
	}
	if err := v.hash(ctx, task, found.unhashed); err != nil {
		return nil, err
	}
	found.unhashed = nil
	if v.sources.Watch == nil {
		return found.files, nil
	}
	v.collections[v.bit] = found
	return append(make([]*content.File, 0, len(found.files)+spareFiles), found.files...), nil
}

// spareFiles is room for the package.toml that gathering may add.
const spareFiles = 1

func (v View) collection() (*collection, error) {
	if kept := v.collections[v.bit]; kept != nil {
		// Another view may have hashed them since.
		kept.unhashed = slices.DeleteFunc(kept.unhashed, func(f *file) bool { return f.hashed })
		return kept, nil
	}
	found := &collection{files: make([]*content.File, 0, v.mostFiles()+spareFiles)}
	return found, v.collect(&v.top, found)
}

// mostFiles counts the names in the view's folders.
func (v View) mostFiles() (count int) {
	v.top.dir.each(func(d *dir) {
		if v.in(d.takenBy) {
			count += len(d.nodes)
		}
	})
	return count
}

// A collection is the files of a view, in order of path.
type collection struct {
	files    []*content.File
	unhashed []*file
}

func (v View) collect(n *node, into *collection) error {
	switch {
	case !v.in(n.takenBy):
		return nil
	case n.err != nil:
		return n.err
	case n.file != nil:
		into.files = append(into.files, &n.file.File)
		if !n.file.hashed {
			into.unhashed = append(into.unhashed, n.file)
		}
		return nil
	case n.dir.err != nil:
		return n.dir.err
	}
	for i := range n.dir.nodes {
		if err := v.collect(&n.dir.nodes[i], into); err != nil {
			return err
		}
	}
	return nil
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

// Folders lists the folders that the view looks in.
func (v View) Folders() (folders []string) {
	v.top.dir.each(func(d *dir) {
		if v.in(d.takenBy) {
			folders = append(folders, filepath.Join(v.Root, d.path))
		}
	})
	return folders
}

// Unmatched returns the include patterns that pick none of the view's files.
func (v View) Unmatched(files []*content.File) []string { return v.filter.Unmatched(files) }

// LeftOut is a file or folder that is not taken. A folder's paths end in a slash.
type LeftOut struct {
	// Path is from the root. Disk is empty for what is in an archive.
	Path, Disk string
	Verdict    Verdict

	isNotableLitter bool
}

// LeftOut lists what the last scan left out.
func (v View) LeftOut() (all []LeftOut) {
	v.top.dir.each(func(d *dir) {
		if !v.in(d.takenBy) {
			return
		}
		for i := range d.nodes {
			if !v.in(d.nodes[i].takenBy) {
				all = append(all, v.describeLeftOut(d, &d.nodes[i]))
			}
		}
	})
	return all
}

// LeftOutOfAll lists what some views leave out, and none of them takes anything of.
// Each path is there once, with the verdict that counts.
func LeftOutOfAll(views []View) (all []LeftOut) {
	at := make(map[string]int)
	for _, view := range views {
		for _, left := range view.LeftOut() {
			if i, isListed := at[left.Disk]; !isListed {
				at[left.Disk] = len(all)
				all = append(all, left)
			} else if left.Verdict.Cause > all[i].Verdict.Cause {
				all[i] = left
			}
		}
	}
	for _, view := range views {
		var taken collection
		_ = view.collect(&view.top, &taken) // Files has reported it
		for _, f := range taken.files {
			disk := filepath.FromSlash(f.Disk)
			delete(at, disk)
			for end := len(disk); end > 0; {
				end = strings.LastIndexByte(disk[:end], filepath.Separator)
				delete(at, disk[:end+1])
			}
		}
	}
	return slices.DeleteFunc(all, func(left LeftOut) bool {
		_, isLeftOut := at[left.Disk]
		return !isLeftOut
	})
}

func (v View) describeLeftOut(d *dir, n *node) LeftOut {
	left := LeftOut{Path: d.path + n.name, Disk: filepath.Join(v.Root, d.path, n.name), Verdict: Verdict{Unusable, n.skipReason}}
	if n.isFolder {
		left.Path += "/"
		left.Disk += string(filepath.Separator)
	}
	if n.skipReason == "" {
		judged := v.filter.judge(n.candidate(names.Fold(d.path)), v.in(d.includedBy))
		left.Verdict = judged.verdict()
		left.isNotableLitter = judged.isNotableLitter()
	}
	return left
}

// Litter lists what only a default rule left out of the last scan, apart from
// version-control folders.
func (v View) Litter() (litter []LeftOut) {
	for _, left := range v.LeftOut() {
		if left.isNotableLitter {
			litter = append(litter, left)
		}
	}
	return litter
}

// Explain tells what the view would make of a file at an absolute path. It reads nothing
// that a scan changes, so any goroutine may call it.
func (v View) Explain(disk string) Verdict {
	root, path := names.Fold(v.Root), names.Fold(disk)
	switch {
	case path == root:
		return Verdict{Cause: Taken}
	case !names.Within(path, root):
		return Verdict{Cause: Outside}
	}
	rest, _ := filepath.Rel(root, path) // it is below the root
	judged, _ := v.filter.judgePath(filepath.ToSlash(rest), false)
	return judged.verdict()
}
