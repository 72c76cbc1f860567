package scan

import (
	"context"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/parallel"
)

// settleTime is how old a file must be when hashed for its stamp to be trusted
// later. A rewrite within one tick of the clock keeps the stamp, and FAT ticks
// every two seconds.
const settleTime = 3 * time.Second

func (f *file) identity() uint64 { return xxh3.HashStringSeed(f.Path, f.stamp.Sum()) }

// settledAt reports whether any change after now must alter the file's stamp.
func (f *file) settledAt(now time.Time) bool {
	past := now.Add(-settleTime).UnixNano()
	if f.stamp.Modified > 0 && f.stamp.Modified < past {
		return true
	}
	// A time of zero, or in the future, was set by a program.
	odd := f.stamp.Modified <= 0 || f.stamp.Modified > now.Add(time.Hour).UnixNano()
	return odd && f.stamp.Changed > 0 && f.stamp.Changed < past
}

func (t *Tree) hash(ctx context.Context, task work.Task, files []*file) error {
	if len(files) == 0 {
		return nil
	}
	var total int64
	for _, f := range files {
		total += f.stamp.Size
	}
	advance, now := task.Progress("reading", total), t.sources.now()
	t.sources.reads += len(files)
	err := parallel.Do(ctx, task.Jobs, len(files), func(i int) error {
		f := files[i]
		if err := f.Measure(ctx); err != nil {
			return err
		}
		// The stamp was taken before the reading. If the file changed in between,
		// it never has that stamp again, so the pair can do no harm.
		f.hashed, f.settled = true, f.settledAt(now)
		advance(f.stamp.Size)
		return nil
	})
	for _, f := range files {
		t.unsaved = t.unsaved || f.settled
	}
	return err
}

func (t *Tree) loadHashes() {
	c := t.sources.Cache
	t.hashes = sync.OnceValue(func() *cache.Hashes {
		if c == nil {
			return &cache.Hashes{}
		}
		return c.LoadHashes(t.Root)
	})
	go t.hashes() // while the first folders are listed
}

func (t *Tree) saveHashes(c *cache.Cache) error {
	if !t.unsaved {
		return nil
	}
	var hashes cache.Hashes
	add := func(n *node) {
		if n.file != nil && n.file.settled {
			hashes.Add(n.file.identity(), n.file.Digest)
		}
	}
	add(&t.top)
	t.top.dir.each(func(d *dir) {
		for i := range d.nodes {
			add(&d.nodes[i])
		}
	})
	t.unsaved = false
	return c.SaveHashes(t.Root, &hashes)
}
