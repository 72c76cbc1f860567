// Package unpack writes folders from strangers' archives. Files are gathered in
// a temporary folder, through os.Root, and only then moved into place.
package unpack

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"sync"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// CheckPaths refuses paths that lead outside a folder, or that could not exist
// side by side in one on every system.
func CheckPaths(paths []string) error {
	set := names.Set{FoldersMerge: true}
	for _, path := range paths {
		if err := set.Add(path); err != nil {
			return fmt.Errorf("an unsafe path: %w", err)
		}
	}
	return nil
}

// A Folder is being filled. It is safe for concurrent use.
type Folder struct {
	Dir string
	// dest is what the folder will become, which messages name.
	dest string
	root *os.Root

	madeFolders sync.Map
	// mu guards files, the paths that have been written.
	mu    sync.Mutex
	files []string
}

// New makes an empty temporary folder in dir, to become dest.
func New(dir, dest string) (*Folder, error) {
	temp, err := safefile.TempFolder(dir)
	if err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(temp)
	if err != nil {
		_ = os.Remove(temp) // a later run removes what this leaves
		return nil, err
	}
	return &Folder{Dir: temp, dest: dest, root: root}, nil
}

// Discard removes the temporary folder, if it is still there.
func (f *Folder) Discard() {
	f.root.Close()
	_ = safefile.RemoveAll(f.Dir) // a later run removes what this leaves
}

// Write puts what r gives at each of the paths, which passed CheckPaths.
func (f *Folder) Write(paths []string, r io.Reader) error {
	if err := f.writeOne(paths[0], r); err != nil || len(paths) == 1 {
		return err
	}
	first, err := f.root.Open(paths[0])
	if err != nil {
		return err
	}
	defer first.Close()
	for _, path := range paths[1:] {
		if err := f.writeOne(path, io.NewSectionReader(first, 0, math.MaxInt64)); err != nil {
			return err
		}
	}
	return nil
}

// Copy puts a file's content at each of the paths.
func (f *Folder) Copy(ctx context.Context, paths []string, file *content.File) error {
	r := file.Open(ctx)
	defer r.Close()
	if err := f.Write(paths, r); err != nil {
		return err
	}
	if file.Executable {
		f.MakeExecutable(paths...)
	}
	return nil
}

// MakeExecutable marks files that have been written as programs.
func (f *Folder) MakeExecutable(paths ...string) {
	for _, path := range paths {
		safefile.MakeExecutable(filepath.Join(f.Dir, filepath.FromSlash(path)))
	}
}

// Fill checks the files' paths, and writes them all. Those inside archives are
// decoded on the way.
func (f *Folder) Fill(ctx context.Context, task work.Task, stage string, files []*content.File) error {
	if err := CheckPaths(content.Paths(files)); err != nil {
		return err
	}
	advance := task.Progress(stage, content.TotalSize(files))
	err := content.WalkOrigins(ctx, files, task.Jobs, func(same []*content.File, r io.Reader) error {
		progress := work.Counter(func(n int64) { advance(n * int64(len(same))) })
		return f.Write(content.Paths(same), io.TeeReader(r, progress))
	})
	if err != nil {
		return err
	}
	return parallel.Do(ctx, task.Jobs, len(files), func(i int) error {
		file := files[i]
		if file.Origin == nil {
			defer advance(file.Size)
			return f.Copy(ctx, []string{file.Path}, file)
		}
		if file.Executable {
			f.MakeExecutable(file.Path)
		}
		return nil
	})
}

// Files counts what has been written.
func (f *Folder) Files() int { return len(f.files) }

func (f *Folder) makeFolder(dir string) error {
	if _, made := f.madeFolders.Load(dir); made || dir == "." {
		return nil
	}
	if err := f.root.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	f.madeFolders.Store(dir, true)
	return nil
}

func (f *Folder) writeOne(name string, r io.Reader) error {
	if err := f.makeFolder(path.Dir(name)); err != nil {
		return err
	}
	file, err := f.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL|safefile.NoPoll, 0o666)
	if err != nil {
		return err
	}
	defer file.Close()
	f.mu.Lock()
	f.files = append(f.files, name)
	f.mu.Unlock()
	out := safefile.Adopt(file, filepath.Join(f.dest, name))
	if _, err := buffers.Copy(out, r); err != nil {
		return err
	}
	return out.Close()
}

// Sync waits until everything in the folder is on the disk.
func (f *Folder) Sync(ctx context.Context) error {
	// Many files are synced at once, so that the file system commits them together.
	const atOnce = 16
	err := parallel.Do(ctx, atOnce, len(f.files), func(i int) error {
		return safefile.SyncFile(filepath.Join(f.Dir, f.files[i]))
	})
	if err != nil {
		return err
	}
	return filepath.WalkDir(f.Dir, func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		return safefile.SyncFolder(dir)
	})
}
