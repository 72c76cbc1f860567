// Package inplace changes some files of a folder that holds others too, all or none.
//
// The files are placed by a mirror, as deployed ones are. Before that, each file that
// will be replaced or removed is put in a journal. Undoing is then one more Sync of the
// same mirror, with the journal's files as its delivery. The change is final once those
// files have left the journal, which takes one rename.
package inplace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// atOnce is how many files are synced together, so that the file system commits them as one.
const atOnce = 16

// A Place is a folder to change. Its paths are absolute.
type Place struct {
	work.Task
	Folder string
	// Home is where the journal goes. The game must load nothing from there.
	Home string
}

// A Change is what to do to a place. All its files are hashed, and on the disk.
type Change struct {
	// Coming are the files to put in. Going are those in the folder that they replace,
	// and those to remove.
	Coming, Going []*content.File
	// Keep is called when the change is made. It returns the free path that the going
	// files are moved to.
	Keep func() (string, error)
}

// CheckFree fails if another program keeps one of the files open for more than a moment.
func CheckFree(files []*content.File) error {
	var held []string
	for _, f := range files {
		held = append(held, f.Disk)
	}
	filestat.Persist(func() bool {
		held = slices.DeleteFunc(held, func(disk string) bool { return !filestat.HasReaders(disk) })
		return len(held) == 0
	})
	if len(held) > 0 {
		return fmt.Errorf("nothing was changed: %w", &output.HeldError{Files: held})
	}
	return nil
}

// Apply makes a change. It returns where the going files are kept, or "" if there were
// none, and what became of the folder's files.
func (p Place) Apply(ctx context.Context, change Change) (kept string, changes mirror.Changes, _ error) {
	j, err := p.lock()
	if err != nil {
		return "", mirror.Changes{}, err
	}
	defer j.unlock()
	if j.exists() {
		return "", mirror.Changes{}, fmt.Errorf("another update of %s has been interrupted meanwhile; run this one again", p.Folder)
	}
	changes, err = j.apply(ctx, change)
	if err == nil {
		kept, err = j.commit(change)
	}
	if err != nil {
		if _, undoErr := j.undo(context.WithoutCancel(ctx)); undoErr != nil {
			return "", mirror.Changes{}, fmt.Errorf("%w; the mod is now half updated, so mend that and run the same command again before you play", err)
		}
		return "", mirror.Changes{}, fmt.Errorf("%w; the old version is still in place", err)
	}
	_ = j.remove() // the change stands, and the next run removes what is left
	return kept, changes, nil
}

// IsInterrupted reports whether a change was begun, and neither finished nor undone.
func (p Place) IsInterrupted() bool { return p.journal().isOpen() }

// Recover undoes a change that was interrupted, and reports whether there was one.
func (p Place) Recover(ctx context.Context) (undone bool, _ error) {
	if j := p.journal(); !j.exists() && !filestat.Exists(j.lockPath()) {
		return false, nil
	}
	j, err := p.lock()
	if err != nil {
		return false, err
	}
	defer j.unlock()
	undone, err = j.undo(ctx)
	if err != nil {
		return false, fmt.Errorf("an earlier update of %s was interrupted, and cannot be undone: %w", p.Folder, err)
	}
	return undone, nil
}

func (j *journal) apply(ctx context.Context, change Change) (mirror.Changes, error) {
	if err := j.begin(ctx, change.Going); err != nil {
		return mirror.Changes{}, err
	}
	// A mod manager may have installed the mod as links, which a mirror takes for someone
	// else's. The journal has their content by now.
	for _, f := range change.Going {
		if !filestat.IsLink(f.Disk) {
			continue
		}
		if err := safefile.Remove(f.Disk); err != nil {
			return mirror.Changes{}, err
		}
	}
	changes, err := j.deliver(ctx, change.Coming)
	if err == nil && len(changes.Left) > 0 {
		err = fmt.Errorf("%s was changed during the update; close the program that writes it, and try again", changes.Left[0])
	}
	return changes, err
}

// deliver makes the mirror hold the files, and waits until that is on the disk.
func (j *journal) deliver(ctx context.Context, files []*content.File) (mirror.Changes, error) {
	delivery := mirror.Delivery{Target: target, Jobs: cmp.Or(j.Jobs, atOnce)}
	for _, f := range files {
		stage := func(ctx context.Context, dir, dest string) (*safefile.File, error) {
			return duplicate(ctx, f, dir, dest)
		}
		delivery.Items = append(delivery.Items, mirror.Item{Path: f.Path, Size: f.Size, Hash: f.Hash, Executable: f.Executable, Stage: stage})
	}
	var all mirror.Changes
	var err error
	filestat.Persist(func() bool {
		var changes mirror.Changes
		changes, err = j.mirror.Sync(ctx, delivery)
		all.Add(changes)
		return err != nil || len(changes.Held) == 0
	})
	if err != nil {
		return all, err
	}
	if len(all.Held) > 0 {
		return all, &output.HeldError{Files: all.Held}
	}
	return all, syncFolders(slices.Concat(all.Written, all.Removed))
}

func syncFolders(files []string) error {
	synced := make(map[string]bool)
	for _, file := range files {
		dir := filepath.Dir(file)
		if synced[dir] {
			continue
		}
		synced[dir] = true
		if err := safefile.SyncFolder(dir); err != nil && !filestat.Absent(err) {
			return err
		}
	}
	return nil
}

// duplicate gives a file a temporary twin in dir. A second name costs no space, so the
// old version can be put back on a full disk.
func duplicate(ctx context.Context, f *content.File, dir, dest string) (*safefile.File, error) {
	twin, err := link(f.Disk, dir, dest)
	if err != nil {
		twin, err = mirror.StageWith(f.CopyTo)(ctx, dir, dest)
	}
	if err != nil {
		return nil, err
	}
	if err := errors.Join(twin.Sync(), twin.Close()); err != nil {
		twin.Discard()
		return nil, err
	}
	return twin, nil
}

func link(disk, dir, dest string) (*safefile.File, error) {
	temp := safefile.TempName(dir)
	if err := os.Link(filestat.Resolve(disk), temp); err != nil {
		return nil, err
	}
	f, err := os.OpenFile(temp, os.O_WRONLY|safefile.NoPoll, 0)
	if err != nil {
		_ = os.Remove(temp) // a later run removes what this leaves
		return nil, err
	}
	return safefile.Adopt(f, dest), nil
}

// save puts each file at its path in dir. A file may share its bytes with the saved one,
// so it must be about to be replaced or removed.
func save(ctx context.Context, dir string, files []*content.File) error {
	return parallel.Do(ctx, atOnce, len(files), func(i int) error {
		f, dest := files[i], filepath.Join(dir, filepath.FromSlash(files[i].Path))
		if err := os.MkdirAll(filepath.Dir(dest), 0o777); err != nil {
			return err
		}
		if os.Link(filestat.Resolve(f.Disk), dest) == nil {
			return nil
		}
		err := safefile.Write(dest, safefile.Durable, func(w io.Writer) error { return f.CopyTo(ctx, w) })
		if f.Executable {
			safefile.MakeExecutable(dest)
		}
		return err
	})
}
