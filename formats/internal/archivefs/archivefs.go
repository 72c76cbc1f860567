// Package archivefs has what every archive reader needs around its own way of
// opening one entry: a file system, a walk, and the checking of content.
package archivefs

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// An FS presents a list of entries as a tree.
type FS struct {
	entries []formats.Entry
	open    func(entry int) (io.Reader, error)

	once   sync.Once
	byPath []int // the entries with valid paths, sorted
}

// New returns the tree of entries. Their content comes from open.
func New(entries []formats.Entry, open func(entry int) (io.Reader, error)) *FS {
	return &FS{entries: entries, open: open}
}

// Entries returns the list.
func (f *FS) Entries() []formats.Entry { return f.entries }

// Walk visits each of the numbered entries on its own.
func (f *FS) Walk(ctx context.Context, entries []int, jobs int, visit formats.Visitor) error {
	return parallel.Do(ctx, jobs, len(entries), func(n int) error {
		content, err := f.open(entries[n])
		if err == nil {
			err = visit(entries[n:n+1], content)
			release(content)
		}
		return Blame(f.entries[entries[n]].Path, err)
	})
}

// Blame names the entry in an error that names no file yet.
func Blame(entry string, err error) error {
	_, named := errors.AsType[*fs.PathError](err)
	if err == nil || named {
		return err
	}
	return &fs.PathError{Op: "read", Path: entry, Err: err}
}

func release(content io.Reader) {
	if closer, ok := content.(io.Closer); ok {
		closer.Close()
	}
}

func (f *FS) index() {
	for i, entry := range f.entries {
		if fs.ValidPath(entry.Path) && entry.Path != "." {
			f.byPath = append(f.byPath, i)
		}
	}
	slices.SortStableFunc(f.byPath, func(a, b int) int { return strings.Compare(f.entries[a].Path, f.entries[b].Path) })
}

func (f *FS) search(name string) (int, bool) {
	return slices.BinarySearchFunc(f.byPath, name, func(i int, name string) int { return strings.Compare(f.entries[i].Path, name) })
}

// Open implements fs.FS.
func (f *FS) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	f.once.Do(f.index)
	if at, found := f.search(name); found {
		content, err := f.open(f.byPath[at])
		if err != nil {
			return nil, Blame(name, err)
		}
		size := f.entries[f.byPath[at]].Size
		return &file{content, info{name: path.Base(name), size: size}}, nil
	}
	children := f.children(strings.TrimPrefix(name+"/", "./"))
	if len(children) == 0 && name != "." {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return &folder{info{name: path.Base(name), isDir: true}, children}, nil
}

func (f *FS) children(prefix string) (children []fs.DirEntry) {
	start, _ := f.search(prefix)
	for _, i := range f.byPath[start:] {
		rest, inside := strings.CutPrefix(f.entries[i].Path, prefix)
		if !inside {
			break
		}
		child := info{name: rest, size: f.entries[i].Size}
		if name, _, isDir := strings.Cut(rest, "/"); isDir {
			child = info{name: name, isDir: true}
		}
		if len(children) == 0 || children[len(children)-1].Name() != child.name {
			children = append(children, fs.FileInfoToDirEntry(child))
		}
	}
	return children
}

type info struct {
	name  string
	size  int64
	isDir bool
}

func (i info) Name() string       { return i.name }
func (i info) Size() int64        { return i.size }
func (i info) IsDir() bool        { return i.isDir }
func (i info) ModTime() time.Time { return time.Time{} }
func (i info) Sys() any           { return nil }
func (i info) Mode() fs.FileMode {
	if i.isDir {
		return fs.ModeDir | 0o555
	}
	return 0o444
}

type file struct {
	io.Reader
	info info
}

func (f *file) Stat() (fs.FileInfo, error) { return f.info, nil }

func (f *file) Close() error {
	release(f.Reader)
	return nil
}

type folder struct {
	info   info
	unread []fs.DirEntry
}

func (d *folder) Stat() (fs.FileInfo, error) { return d.info, nil }
func (d *folder) Close() error               { return nil }
func (d *folder) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: d.info.name, Err: errors.New("is a folder")}
}

func (d *folder) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(d.unread) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(d.unread) {
		n = len(d.unread)
	}
	entries := d.unread[:n:n]
	d.unread = d.unread[n:]
	return entries, nil
}
