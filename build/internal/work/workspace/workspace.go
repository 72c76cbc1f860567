// Package workspace holds a project's cache and its lock. The cache may cost time
// but never a build, so a temporary one stands in when it cannot be written.
package workspace

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// LockedVariable tells a hook which project is locked while it runs.
const LockedVariable = "R3BUILD_LOCKED"

var errReentered = errors.New("a hook runs r3build in its own project, and so would wait for itself; add the other target with [[target.NAME.add]] instead")

// A Workspace is for one goroutine. Only Cache, Temporary and WarnUnwritable are safe
// for concurrent use.
type Workspace struct {
	// Project is the project's folder, resolved.
	Project string

	dir   string
	task  work.Task
	cache *cache.Cache
	lock  *cache.Lock

	mu           sync.Mutex
	temporary    *cache.Cache
	temporaryDir string
}

// New returns the workspace of a project whose cache is in dir. It touches nothing.
func New(project, dir string, task work.Task) *Workspace {
	return &Workspace{Project: filestat.Resolve(project), dir: dir, task: task}
}

// Cache returns the cache, which is open once Lock has succeeded.
func (w *Workspace) Cache() *cache.Cache { return w.cache }

// Lock opens the cache if need be, and keeps other runs out of the project. It
// calls waiting if it must wait for one. A lock that is held already is kept.
func (w *Workspace) Lock(ctx context.Context, waiting func()) error {
	if w.lock != nil {
		return nil
	}
	err := w.tryLock(ctx, waiting)
	if err == nil || ctx.Err() != nil || errors.Is(err, errReentered) {
		return err
	}
	w.task.Warn("cache-unusable", "the cache cannot be used, so this build is slower: %v", err)
	if w.cache, err = w.Temporary(); err != nil {
		return err
	}
	return w.tryLock(ctx, waiting)
}

func (w *Workspace) tryLock(ctx context.Context, waiting func()) (err error) {
	if w.cache == nil {
		if w.cache, err = cache.Open(w.dir); err != nil {
			return err
		}
	}
	w.lock, err = w.cache.Lock(ctx, w.Project, func() error {
		if os.Getenv(LockedVariable) == w.Project {
			return errReentered
		}
		waiting()
		return nil
	})
	return err
}

// Unlock lets other runs in. It may be called with no lock held.
func (w *Workspace) Unlock() {
	if w.lock != nil {
		w.lock.Unlock()
		w.lock = nil
	}
}

// Temporary returns a cache in the system's temporary folder, which lasts until Close.
func (w *Workspace) Temporary() (_ *cache.Cache, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.temporary != nil {
		return w.temporary, nil
	}
	if w.temporaryDir == "" {
		if w.temporaryDir, err = safefile.TempFolder(os.TempDir()); err != nil {
			return nil, err
		}
	}
	w.temporary, err = cache.Open(w.temporaryDir)
	return w.temporary, err
}

// WarnUnwritable tells the user that something could not be kept in the cache.
func (w *Workspace) WarnUnwritable(err error) {
	w.task.Warn("cache-unusable", "the cache in %s cannot be written (%v), so the next build will be slower", w.dir, cmp.Or(errors.Unwrap(err), err))
}

// Close releases the lock, and removes the temporary cache.
func (w *Workspace) Close() {
	w.Unlock()
	if w.temporaryDir != "" {
		_ = safefile.RemoveAll(w.temporaryDir) // a later run removes what is left
	}
}

// Peek returns the cache for reading only, which needs no lock.
func (w *Workspace) Peek() *cache.Cache { return cache.Peek(w.dir) }

// HasCache reports whether any version of r3build has kept a cache in dir.
func HasCache(dir string) bool {
	entries, _ := os.ReadDir(dir)
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.HasPrefix(e.Name(), "r3build-cache-") })
}
