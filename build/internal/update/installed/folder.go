// Package installed finds out what of a mod is in a player's folder: which download,
// which version, and which of its files the player has changed. The folder may be a
// whole game, so it reads only the paths that a release names.
package installed

import (
	"context"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// A Folder is where a mod may be installed. Paths are compared without case, as games
// compare them. It remembers what it has read, and is for one goroutine.
type Folder struct {
	task work.Task
	// root is empty if files holds all that there is.
	root    string
	speller filestat.Speller
	// files is keyed by folded paths, and has nil where there is no file.
	files    map[string]*content.File
	measured map[*content.File]bool
	crcs     map[contentKey]uint32
}

type contentKey struct {
	size int64
	hash uint64
}

// At returns the folder at a path, and reads nothing.
func At(task work.Task, root string) *Folder {
	return &Folder{
		task: task, root: root,
		files: make(map[string]*content.File), measured: make(map[*content.File]bool), crcs: make(map[contentKey]uint32),
	}
}

// Of returns a folder that stands for files which have been hashed, such as those of
// an archive.
func Of(task work.Task, files []*content.File) *Folder {
	f := At(task, "")
	for _, file := range files {
		own := *file
		f.files[names.Fold(file.Path)] = &own
		f.measured[&own] = true
	}
	return f
}

// find follows links, since mod managers fill folders with them.
func (f *Folder) find(path string) *content.File {
	key := names.Fold(path)
	if file, known := f.files[key]; known || f.root == "" {
		return file
	}
	if names.CheckPath(path) != nil {
		return nil
	}
	disk := filepath.Join(f.root, filepath.FromSlash(path))
	stamp, err := filestat.Stat(disk)
	if err != nil {
		disk = filepath.Join(f.root, filepath.FromSlash(f.speller.Below(f.root, path)))
		stamp, err = filestat.Stat(disk)
	}
	f.files[key] = nil
	if err == nil && stamp.Kind == filestat.Regular {
		f.files[key] = &content.File{Path: path, Disk: disk, Executable: stamp.Executable}
		f.files[key].Size = stamp.Size
	}
	return f.files[key]
}

// Has reports whether there is a file at a path.
func (f *Folder) Has(path string) bool { return f.find(path) != nil }

// Read returns the files that are at some paths, sorted and hashed. Each is a copy that
// has its path as it was asked for.
func (f *Folder) Read(ctx context.Context, paths []string) ([]*content.File, error) {
	var unread []*content.File
	for _, path := range paths {
		if file := f.find(path); file != nil && !f.measured[file] {
			f.measured[file] = true
			unread = append(unread, file)
		}
	}
	if err := f.measure(ctx, unread); err != nil {
		return nil, err
	}
	var found []*content.File
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if file := f.find(path); file != nil {
			own := *file
			own.Path = path
			found = append(found, &own)
		}
	}
	return found, nil
}

func (f *Folder) measure(ctx context.Context, files []*content.File) error {
	if len(files) == 0 {
		return nil
	}
	advance := f.task.Progress("reading", content.TotalSize(files))
	return parallel.Do(ctx, f.task.Jobs, len(files), func(i int) error {
		defer advance(files[i].Size)
		return content.Retry(ctx, func(*content.File) {}, func() error { return files[i].Measure(ctx) })
	})
}

// crc returns the CRC-32 of a hashed file from anywhere.
func (f *Folder) crc(ctx context.Context, file *content.File) (uint32, error) {
	key := contentKey{file.Size, file.Hash}
	if crc, known := f.crcs[key]; known {
		return crc, nil
	}
	sum := crc32.NewIEEE()
	if err := file.CopyTo(ctx, sum); err != nil {
		return 0, err
	}
	f.crcs[key] = sum.Sum32()
	return sum.Sum32(), nil
}

// Every reports whether visit returns true for the path of every file. It stops at the
// first that fails, so it is quick in a game. A folder that cannot be listed fails too.
func (f *Folder) Every(visit func(path string) bool) bool {
	if f.root != "" {
		return walk(f.root, "", nil, visit)
	}
	for _, file := range f.files {
		if !visit(file.Path) {
			return false
		}
	}
	return true
}

// walk follows links to folders, except to one in the trail that leads here.
func walk(dir, prefix string, trail []os.FileInfo, visit func(path string) bool) bool {
	handle, err := os.Open(dir)
	if err != nil {
		return false
	}
	defer handle.Close()
	info, err := handle.Stat()
	if err != nil || slices.ContainsFunc(trail, func(above os.FileInfo) bool { return os.SameFile(above, info) }) {
		return err == nil
	}
	const batch = 64
	for {
		entries, _ := handle.ReadDir(batch)
		if len(entries) == 0 {
			return true
		}
		for _, entry := range entries {
			disk, path := filepath.Join(dir, entry.Name()), prefix+entry.Name()
			switch kind := kindOf(entry, disk); {
			case safefile.IsTemp(entry.Name()):
			case kind == filestat.Folder && !walk(disk, path+"/", append(trail, info), visit):
				return false
			case kind == filestat.Regular && !visit(path):
				return false
			}
		}
	}
}

// kindOf returns 0 for a link that leads nowhere.
func kindOf(entry os.DirEntry, disk string) filestat.Kind {
	if entry.Type().IsRegular() {
		return filestat.Regular
	}
	stamp, _ := filestat.Stat(disk)
	return stamp.Kind
}
