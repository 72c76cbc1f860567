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
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/sysmem"
)

// Walk implements [formats.Archive]. It decodes each block once.
func (r *Reader) Walk(ctx context.Context, entries []int, jobs int, visit formats.Visitor) error {
	// Any block may ask for the largest window.
	jobs = sysmem.Workers(parallel.Jobs(jobs), codec.MaxWindow+4*wholeLimit)
	var slots chan struct{}
	if jobs > 1 && r.chunkSize <= wholeLimit {
		slots = make(chan struct{}, jobs)
	}
	tasks := r.tasks(entries)
	return parallel.Do(ctx, jobs, len(tasks), func(n int) error {
		first := tasks[n][0]
		if r.isSolid(first[0]) {
			return r.walkBlock(tasks[n], visit)
		}
		content := r.checked(first[0], r.newChunkReader(first[0], slots))
		defer content.Close()
		return archivefs.Blame(r.Entries()[first[0]].Path, visit(first, content))
	})
}

func (r *Reader) isSolid(entry int) bool {
	size := r.Entries()[entry].Size
	return size > 0 && size <= r.chunkSize
}

// tasks groups the entries that share their bytes, and then the groups that
// share a block, in the archive's order.
func (r *Reader) tasks(entries []int) (tasks [][][]int) {
	all := r.Entries()
	compare := func(a, b int) int {
		return cmp.Or(cmp.Compare(r.locations[a].block, r.locations[b].block), cmp.Compare(r.locations[a].offset, r.locations[b].offset),
			cmp.Compare(all[a].Size, all[b].Size), cmp.Compare(all[a].Hash, all[b].Hash))
	}
	sorted := slices.SortedStableFunc(slices.Values(entries), compare)
	for start, end := 0, 0; start < len(sorted); start = end {
		first := sorted[start]
		for end < len(sorted) && compare(first, sorted[end]) == 0 {
			end++
		}
		if start == 0 || !r.isSolid(first) || !r.isSolid(sorted[start-1]) || r.locations[first].block != r.locations[sorted[start-1]].block {
			tasks = append(tasks, nil)
		}
		tasks[len(tasks)-1] = append(tasks[len(tasks)-1], sorted[start:end:end])
	}
	return tasks
}

// walkBlock visits files of one block, which come in order of their offsets.
func (r *Reader) walkBlock(groups [][]int, visit formats.Visitor) error {
	all := r.Entries()
	var size int64
	for _, group := range groups {
		size = max(size, r.locations[group[0]].offset+all[group[0]].Size)
	}
	block := &blockCursor{archive: r, index: r.locations[groups[0][0]].block, size: size}
	defer block.close()
	for _, group := range groups {
		content, err := block.from(r.locations[group[0]].offset)
		if err == nil {
			err = visit(group, r.checked(group[0], content))
		}
		if err != nil {
			return archivefs.Blame(all[group[0]].Path, err)
		}
	}
	return nil
}

// A blockCursor moves about in one block. A streamed block is decoded again
// only to go backwards, which takes files that overlap.
type blockCursor struct {
	archive *Reader
	index   int
	size    int64
	block   *blockReader
	at      int64
}

func (c *blockCursor) from(offset int64) (_ io.Reader, err error) {
	if c.block == nil || c.at > offset {
		c.close()
		if c.block, err = c.archive.openBlock(c.index, c.size); err != nil {
			return nil, err
		}
	}
	if c.block.whole != nil {
		return bytes.NewReader(c.block.whole[offset:]), nil
	}
	_, err = io.CopyN(io.Discard, c, offset-c.at)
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
	c.block, c.at = nil, 0
}
