package scan

// A hash is used again only if the file's stamp is unchanged and the file had
// settled when it was hashed. A file that was written just before may be written
// again within the same tick of the clock, and then keeps its stamp.

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// settleTime is longer than the longest tick, which is FAT's two seconds.
const settleTime = 3 * time.Second

// identity is the key that a file's hash is saved under.
func (f *file) identity() uint64 { return xxh3.HashStringSeed(f.Path, f.stamp) }

// lastWritten returns when a file was written, or the end of time if its stamp
// does not tell.
func lastWritten(stamp filestat.Stamp, now time.Time) int64 {
	// A time of zero, or in the future, was set by a program, so only the change time tells.
	wasSet := stamp.Modified <= 0 || stamp.Modified > now.Add(time.Hour).UnixNano()
	switch {
	case !wasSet:
		return stamp.Modified
	case stamp.Changed > 0:
		return stamp.Changed
	}
	return math.MaxInt64
}

// settledAt reports whether any change after now must alter the file's stamp.
func (f *file) settledAt(now time.Time) bool {
	return f.lastWritten < now.Add(-settleTime).UnixNano()
}

func (t *Tree) hash(ctx context.Context, task work.Task, files []*file) error {
	if len(files) == 0 {
		return nil
	}
	var total int64
	for _, f := range files {
		total += f.Size
	}
	advance := task.Progress("reading", total)
	now := t.sources.now()
	t.sources.reads += len(files)
	err := parallel.Do(ctx, task.Jobs, len(files), func(i int) error {
		f := files[i]
		if err := f.Measure(ctx); err != nil {
			return err
		}
		// The stamp was taken before the reading. If the file changed in between,
		// it never has that stamp again, so the pair can do no harm.
		f.hashed = true
		f.settled = f.settledAt(now)
		advance(f.Size)
		return nil
	})
	for _, f := range files {
		t.hasNewHashes = t.hasNewHashes || f.settled
	}
	return err
}

func noHashes() *cache.Hashes { return &cache.Hashes{} }

func (t *Tree) loadHashes() {
	c := t.sources.Cache
	t.savedHashes = sync.OnceValue(func() *cache.Hashes {
		if c == nil {
			return noHashes()
		}
		return c.LoadHashes(t.Root)
	})
	go t.savedHashes() // while the first folders are listed
}

func (t *Tree) saveHashes(c *cache.Cache) error {
	if !t.hasNewHashes {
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
	t.hasNewHashes = false
	return c.SaveHashes(t.Root, &hashes)
}
