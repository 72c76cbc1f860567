package notify

import (
	"errors"
	"io/fs"
	"sync"
	"syscall"

	"github.com/fsnotify/fsnotify"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
)

// inotify watches each folder on its own. A watch follows its folder through a
// rename, but fsnotify goes on reporting the old name, and adding the new name
// first would merge the two. So watches are tracked by the folder's identity.
type inotify struct {
	watcher *fsnotify.Watcher

	mu    sync.Mutex
	ids   map[string]folderID
	paths map[folderID]string
}

type folderID struct{ device, inode uint64 }

// Open starts the system's backend.
func Open(q *Queue) (Backend, error) {
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, Explain(err)
	}
	go func() {
		for e := range watcher.Events {
			q.Push(Event{e.Name, e.Has(fsnotify.Create | fsnotify.Remove | fsnotify.Rename)})
		}
	}()
	go func() {
		for range watcher.Errors {
			q.Lose()
		}
	}()
	return &inotify{watcher: watcher, ids: make(map[string]folderID), paths: make(map[folderID]string)}, nil
}

// Explain names the setting behind an error that does not say what it means.
func Explain(err error) error {
	switch {
	case errors.Is(err, syscall.ENOSPC):
		return human.Advisef("the system allows no more watches (%w); raise fs.inotify.max_user_watches with sysctl", err)
	case errors.Is(err, syscall.EMFILE):
		return human.Advisef("the system allows no more watchers (%w); raise fs.inotify.max_user_instances with sysctl", err)
	}
	return err
}

func (b *inotify) Add(dir string, _ bool) error {
	var st syscall.Stat_t
	if syscall.Stat(dir, &st) != nil {
		return nil // the scan reports a folder that cannot be read
	}
	id := folderID{st.Dev, st.Ino}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ids[dir] != id {
		b.remove(dir)
		b.remove(b.paths[id])
	}
	if err := b.watcher.Add(dir); filestat.Absent(err) || errors.Is(err, fs.ErrPermission) {
		return nil
	} else if err != nil {
		return err
	}
	b.ids[dir], b.paths[id] = id, dir
	return nil
}

func (b *inotify) remove(dir string) {
	if id, ok := b.ids[dir]; ok {
		_ = b.watcher.Remove(dir) // it may have gone with its folder
		delete(b.ids, dir)
		delete(b.paths, id)
	}
}

func (b *inotify) Keep(dirs map[string]bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for dir := range b.ids {
		if !dirs[dir] {
			b.remove(dir)
		}
	}
}

func (b *inotify) Close() { b.watcher.Close() }
