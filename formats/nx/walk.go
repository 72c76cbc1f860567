package nx

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/sys/sysmem"
)

// Walk implements [formats.Archive]. It decodes each block once.
func (r *Reader) Walk(ctx context.Context, entries []int, jobs int, visit formats.Visitor) error {
	// Any block may ask for the largest window.
	jobs = sysmem.Workers(parallel.Jobs(jobs), codec.MaxWindow+4*wholeLimit)
	var slots chan struct{}
	if jobs > 1 && r.chunkSize <= wholeLimit {
		slots = make(chan struct{}, jobs)
	}
	runs := r.runs(entries)
	return parallel.Do(ctx, jobs, len(runs), func(n int) error {
		group := runs[n][0]
		entry := group[0]
		if r.isSolid(entry) {
			return r.walkBlock(runs[n], visit)
		}
		content := r.checked(entry, r.newChunkReader(entry, slots))
		defer content.Close()
		return archivefs.Blame(r.Entries()[entry].Path, visit(group, content))
	})
}

// isSolid reports whether an entry's bytes lie within one block.
func (r *Reader) isSolid(entry int) bool {
	size := r.Entries()[entry].Size
	return size > 0 && size <= r.chunkSize
}

// A run lists the entries of one solid block, or of one file that is cut into
// chunks, by offset. Each of its groups holds entries that share their bytes.
type run [][]int

// runs sorts entries into runs, in the order of their blocks.
func (r *Reader) runs(entries []int) []run {
	sorted := slices.SortedStableFunc(slices.Values(entries), r.compareStorage)
	var runs []run
	for start := 0; start < len(sorted); {
		first := sorted[start]
		end := start + 1
		for end < len(sorted) && r.compareStorage(first, sorted[end]) == 0 {
			end++
		}
		if start == 0 || !r.shareBlock(sorted[start-1], first) {
			runs = append(runs, nil)
		}
		last := len(runs) - 1
		runs[last] = append(runs[last], sorted[start:end:end])
		start = end
	}
	return runs
}

// compareStorage orders entries by where their bytes are. Duplicates are equal.
func (r *Reader) compareStorage(a, b int) int {
	all := r.Entries()
	return cmp.Or(
		r.locations[a].compare(r.locations[b]),
		cmp.Compare(all[a].Size, all[b].Size),
		cmp.Compare(all[a].Hash, all[b].Hash),
	)
}

func (r *Reader) shareBlock(a, b int) bool {
	return r.isSolid(a) && r.isSolid(b) && r.locations[a].block == r.locations[b].block
}

// plainSize returns the furthest end of any entry of a run.
func (r *Reader) plainSize(entries run) int64 {
	var size int64
	for _, group := range entries {
		size = max(size, r.locations[group[0]].offset+r.Entries()[group[0]].Size)
	}
	return size
}

// blocksOf returns the blocks that hold a run.
func (r *Reader) blocksOf(entries run) []storedBlock {
	entry := entries[0][0]
	first := r.locations[entry].block
	count := int((r.Entries()[entry].Size + r.chunkSize - 1) / r.chunkSize)
	return r.blocks[first : first+count]
}

// walkBlock visits the files of one solid block.
func (r *Reader) walkBlock(entries run, visit formats.Visitor) error {
	block := &blockCursor{archive: r, index: r.locations[entries[0][0]].block, size: r.plainSize(entries)}
	defer block.close()
	for _, group := range entries {
		content, err := block.from(r.locations[group[0]].offset)
		if err == nil {
			err = visit(group, r.checked(group[0], content))
		}
		if err != nil {
			return archivefs.Blame(r.Entries()[group[0]].Path, err)
		}
	}
	return nil
}

// A blockCursor reads from any offset of one block. A streamed block has to be
// decoded again to go backwards, which happens only when files overlap.
type blockCursor struct {
	archive *Reader
	index   int
	size    int64
	block   *blockReader
	at      int64
}

func (c *blockCursor) from(offset int64) (io.Reader, error) {
	if c.block == nil || c.at > offset {
		c.close()
		block, err := c.archive.openBlock(c.index, c.size)
		if err != nil {
			return nil, err
		}
		c.block = block
	}
	if c.block.whole != nil {
		return bytes.NewReader(c.block.whole[offset:]), nil
	}
	_, err := io.CopyN(io.Discard, c, offset-c.at)
	return c, err
}

func (c *blockCursor) Read(p []byte) (int, error) {
	n, err := c.block.Read(p)
	c.at += int64(n)
	return n, err
}

func (c *blockCursor) close() {
	if c.block != nil {
		c.block.release()
	}
	c.block = nil
	c.at = 0
}
