package inplace

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A journal is a folder with these in it.
const (
	// oldName holds the going files.
	oldName = "old"
	// recordName is the mirror's record.
	recordName = "record.jsonl"
	// begunName is written when those two are whole, before the place is touched.
	begunName = "begun"
)

const (
	// begunText is the content of begunName, and versions the journal.
	begunText = "r3build update journal 1\n"
	// target is the one that the mirror knows.
	target = "mod"
)

type journal struct {
	Place
	dir    string
	mirror *mirror.Mirror
	held   *flock.Flock
}

// journal is named after the folder's path from its home, so it is found after a move.
func (p Place) journal() *journal {
	relative, _ := filepath.Rel(p.Home, p.Folder) // the two are absolute
	label := filepath.ToSlash(relative)
	j := &journal{Place: p, dir: filepath.Join(p.Home, fmt.Sprintf(".r3build-updating-%016x", xxh3.HashString(names.Fold(label))))}
	unguarded, _ := guard.New(guard.Places{}) // with no places there is nothing to refuse
	j.mirror = mirror.New(mirror.Config{
		Root: p.Folder, Record: j.path(recordName), Label: label, Guard: unguarded,
		IsTarget: func(string) bool { return true },
	})
	return j
}

func (j *journal) path(name string) string { return filepath.Join(j.dir, name) }

func (j *journal) lockPath() string { return j.dir + ".lock" }

func (j *journal) exists() bool { return filestat.Exists(j.dir) }

// isOpen reports whether the place may have been changed, and the change is not final.
func (j *journal) isOpen() bool {
	return filestat.Exists(j.path(begunName)) && filestat.Exists(j.path(oldName))
}

// lock keeps a second run from undoing a change that is still being made.
func (p Place) lock() (*journal, error) {
	j := p.journal()
	j.held = flock.New(j.lockPath(), flock.SetPermissions(0o666))
	// A disk that has no locks gives an error, and the update goes on without one.
	if isOurs, err := j.held.TryLock(); err == nil && !isOurs {
		return nil, fmt.Errorf("another r3build is updating %s; wait until it has finished", p.Folder)
	}
	return j, nil
}

func (j *journal) unlock() {
	_ = j.held.Close()          // the system frees the lock at the latest when the program ends
	_ = os.Remove(j.lockPath()) // the next run removes one that is left
}

func (j *journal) begin(ctx context.Context, going []*content.File) error {
	if err := os.MkdirAll(j.path(oldName), 0o777); err != nil {
		return err
	}
	asOnDisk := make([]*content.File, len(going))
	saved := make([]string, len(going))
	for i, f := range going {
		relative, err := filepath.Rel(j.Folder, f.Disk)
		if err != nil {
			return err
		}
		asOnDisk[i] = f.At(filepath.ToSlash(relative))
		saved[i] = filepath.Join(j.path(oldName), relative)
	}
	if err := save(ctx, j.path(oldName), asOnDisk); err != nil {
		return err
	}
	if err := syncFolders(saved); err != nil {
		return err
	}
	if err := j.mirror.Assume(target, going); err != nil {
		return err
	}
	if len(going) > 0 {
		if err := safefile.SyncFile(j.path(recordName)); err != nil {
			return err
		}
	}
	if err := safefile.WriteBytes(j.path(begunName), safefile.Durable, []byte(begunText)); err != nil {
		return err
	}
	return syncFolders([]string{j.path(begunName), j.dir})
}

func (j *journal) commit(change Change) (kept string, _ error) {
	if len(change.Going) == 0 {
		return "", safefile.Remove(j.path(oldName))
	}
	kept, err := change.Keep()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(kept), 0o777); err != nil {
		return "", err
	}
	return kept, safefile.Rename(j.path(oldName), kept)
}

// undo puts the old files back if the journal is open, and then removes it.
func (j *journal) undo(ctx context.Context) (undone bool, _ error) {
	if !j.isOpen() {
		return false, j.remove()
	}
	text, err := os.ReadFile(j.path(begunName))
	if err != nil {
		return false, err
	}
	if string(text) != begunText {
		return false, fmt.Errorf("%s is from a newer r3build; get that one", j.dir)
	}
	old, err := open.HashInstalled(ctx, j.Task, j.path(oldName))
	if err != nil {
		return false, err
	}
	changes, err := j.deliver(ctx, old)
	for _, backup := range changes.Backups {
		j.Warn("backed-up", "%s was in the way of the old version, so it is kept as %s", backup.From, filepath.Base(backup.To))
	}
	if err != nil {
		return false, err
	}
	return true, j.remove()
}

// remove closes the journal first, so that half of one is never taken for whole.
func (j *journal) remove() error {
	if err := safefile.Remove(j.path(begunName)); err != nil {
		return err
	}
	return safefile.RemoveAll(j.dir)
}
