package cache

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// A Lock keeps other runs out of one project. The system releases it if the
// process dies.
type Lock struct{ file *flock.Flock }

// Lock takes the lock of the given name. If it has to wait, it first calls
// waiting, once, and gives up if that returns an error.
func (c *Cache) Lock(ctx context.Context, name string, waiting func() error) (*Lock, error) {
	path := c.path(locksFolder, fmt.Sprintf("%016x", xxh3.HashString(name)))
	announced := false
	for {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return nil, err
		}
		file := flock.New(path, flock.SetPermissions(0o666))
		var locked bool
		err := filestat.Retry(func() (err error) {
			locked, err = file.TryLock()
			return err
		})
		switch {
		case locked && isAt(file, path):
			return &Lock{file}, nil
		case locked:
			_ = file.Unlock() // its holder removed it, so it guards nothing
			continue
		case err != nil && !filestat.Absent(err):
			return nil, err
		case !announced:
			announced = true
			if err := waiting(); err != nil {
				return nil, err
			}
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(25 * time.Millisecond):
		}
	}
}

func isAt(file *flock.Flock, path string) bool {
	held, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(held, named)
}

// Unlock releases the lock, and leaves no file behind.
func (l *Lock) Unlock() {
	// Unix must remove the file while it is held. Windows can only once nobody
	// has it open, which is just as safe.
	removed := os.Remove(l.file.Path()) == nil
	_ = l.file.Unlock() // closing the file releases it in any case
	if !removed {
		_ = os.Remove(l.file.Path())
	}
}
