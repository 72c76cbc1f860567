// Package encode runs a format's plan: it finds each block in the cache or
// makes it, on all cores and within the memory that is free.
//
// A block's key covers its recipe and the hashes of its content, and the content is
// checked against those hashes as it is read. So a cached block is always the one
// that its key describes, and a block that the cache loses can be made again.
package encode

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/semaphore"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/sys/sysmem"
)

// A block that needs more than heavyMemory to encode also takes seconds, so it is
// started early and counted against the machine's free memory.
const heavyMemory = 32 << 20

// A Job is the files of an archive, with what it takes to encode them.
type Job struct {
	Files []*content.File
	Cache *cache.Cache
	work.Task
	// Earlier, if set, are the blocks of the archive's last edition, which need not be looked up.
	Earlier *Blocks
	// Changed, if set, numbers the files that differ from Earlier's, whose paths and options
	// are the same. Only their blocks are then planned again.
	Changed []int
	// MayDraft lets many missing blocks be made quickly, and so larger than usual.
	MayDraft bool
}

// Blocks are the blocks of a plan, ready to be written.
type Blocks struct {
	Plan   *formats.Plan
	Stored []formats.Stored
	Keys   []cache.Key
	// Made lists the blocks that were not in the cache.
	Made []int
	// Drafted is set if some blocks are not those of a clean build.
	Drafted bool
	// CacheErr is why some could not be kept there. They are made again to be written.
	CacheErr error

	job     Job
	planned []formats.File
	// successor, if set, is a copy that nothing else holds.
	successor *Blocks
	// fresh numbers the blocks that are not copied from the last edition.
	fresh []int
	// first holds one block with each key, as equal blocks are made once.
	first map[cache.Key]int
	bySum map[uint64]int
	mu    sync.Mutex
}

// find looks for a plan's blocks in the cache, and lists the others in Made.
func find(ctx context.Context, job Job, plan *formats.Plan, planned []formats.File) (*Blocks, error) {
	n := len(plan.Blocks)
	b := &Blocks{
		Plan: plan, job: job, planned: planned, Stored: make([]formats.Stored, n), Keys: make([]cache.Key, n),
		fresh: make([]int, n), first: make(map[cache.Key]int, n), bySum: make(map[uint64]int, n),
	}
	for i := range b.fresh {
		b.fresh[i] = i
	}
	return b, b.lookUpFresh(ctx)
}

// lookUpFresh gives the fresh blocks their keys, and looks for them in the last edition and then in the cache.
func (b *Blocks) lookUpFresh(ctx context.Context) error {
	var unknown []int
	var scratch []byte
	for _, i := range b.fresh {
		b.Keys[i], scratch = key(&b.Plan.Blocks[i], b.job.Files, scratch)
		if b.Has(b.Keys[i]) {
			continue
		}
		b.first[b.Keys[i]] = i
		if earlier := b.job.Earlier; earlier != nil && earlier.Has(b.Keys[i]) {
			b.Stored[i] = earlier.Stored[earlier.first[b.Keys[i]]]
		} else {
			unknown = append(unknown, i)
		}
	}
	return b.lookUp(ctx, unknown)
}

// complete makes the blocks that were not found.
func (b *Blocks) complete(ctx context.Context) error {
	if err := b.makeMissing(ctx); err != nil {
		return err
	}
	b.job.Earlier = nil // or each edition would keep all before it in memory
	for _, i := range b.fresh {
		b.Stored[i] = b.Stored[b.first[b.Keys[i]]]
		b.bySum[b.Stored[i].Sum] = i
	}
	return nil
}

func (b *Blocks) missingSize() (size int64) {
	for _, i := range b.Made {
		size += b.Plan.Blocks[i].Size()
	}
	return size
}

// lookUp finds some blocks in the cache, and adds those that are not there to Made.
func (b *Blocks) lookUp(ctx context.Context, blocks []int) error {
	return parallel.Do(ctx, b.job.Jobs, len(blocks), func(n int) error {
		i := blocks[n]
		blob, found := b.job.Cache.Stat(b.Keys[i])
		b.Stored[i] = formats.Stored(blob)
		if !found {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.Made = append(b.Made, i)
		}
		return nil
	})
}

// key hashes a block's recipe and content. It holds no path or time, so a cache
// that is restored elsewhere still hits.
func key(block *formats.Block, files []*content.File, scratch []byte) (k cache.Key, _ []byte) {
	if block.Recipe == "" {
		// Nothing says what this block holds, so it gets a key that never comes again.
		_, _ = rand.Read(k[:]) // it cannot fail
		return k, scratch
	}
	data := append(append(scratch[:0], block.Recipe...), 0)
	for _, piece := range block.Pieces {
		start := piece.Offset - piece.Offset%cache.PartSize
		data = binary.LittleEndian.AppendUint64(data, uint64(piece.Size))
		data = binary.LittleEndian.AppendUint16(data, uint16(piece.Offset-start))
		for at := start; at < piece.Offset+piece.Size; at += cache.PartSize {
			data = binary.LittleEndian.AppendUint64(data, files[piece.File].PartHash(at))
		}
	}
	return xxh3.Hash128(data).Bytes(), data
}

func (b *Blocks) makeMissing(ctx context.Context) error {
	if len(b.Made) == 0 {
		return nil
	}
	blocks := b.Plan.Blocks
	// The slowest start first, or the last of them would run alone.
	slices.SortFunc(b.Made, func(i, j int) int {
		return cmp.Or(cmp.Compare(max(heavyMemory, blocks[j].Memory), max(heavyMemory, blocks[i].Memory)), i-j)
	})
	budget := int64(4 * heavyMemory)
	if blocks[b.Made[0]].Memory > heavyMemory {
		budget = max(budget, sysmem.Available()/4*3)
	}
	memory, advance := semaphore.NewWeighted(budget), b.job.Progress("packing", b.missingSize())
	return parallel.Do(ctx, b.job.Jobs, len(b.Made), func(n int) error {
		i := b.Made[n]
		need := min(budget, blocks[i].Memory)
		if err := memory.Acquire(ctx, need); err != nil {
			return err
		}
		defer memory.Release(need)
		blob, err := b.make(ctx, i, io.Discard)
		b.Stored[i] = formats.Stored(blob)
		advance(blocks[i].Size())
		return err
	})
}

// make encodes a block to w, and to the cache for as long as that works.
func (b *Blocks) make(ctx context.Context, i int, w io.Writer) (blob cache.Blob, err error) {
	ran := false
	_, cacheErr := b.job.Cache.Put(b.Keys[i], func(file io.Writer) ([]byte, error) {
		kept := &forgivingWriter{w: file}
		ran = true
		blob, err = b.encode(ctx, i, io.MultiWriter(w, kept))
		return blob.Note, cmp.Or(err, kept.err)
	})
	if !ran {
		blob, err = b.encode(ctx, i, w)
	}
	if err == nil && cacheErr != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.CacheErr = cacheErr
	}
	return blob, err
}

// A forgivingWriter stops writing at its first error, and records it without failing.
type forgivingWriter struct {
	w   io.Writer
	err error
}

func (f *forgivingWriter) Write(p []byte) (int, error) {
	if f.err == nil {
		_, f.err = f.w.Write(p)
	}
	return len(p), nil
}

func (b *Blocks) encode(ctx context.Context, i int, w io.Writer) (cache.Blob, error) {
	block := &b.Plan.Blocks[i]
	run := func(w io.Writer) ([]byte, error) {
		input := content.NewReader(ctx, b.job.Files, block.Pieces)
		defer input.Close()
		return block.Encode(w, input)
	}
	if block.Memory <= heavyMemory {
		return cache.Measure(w, run)
	}
	// This takes seconds and cannot be interrupted, so it writes to memory,
	// where it can be left to finish alone.
	return cache.Measure(w, func(w io.Writer) ([]byte, error) {
		var out bytes.Buffer
		note, err := parallel.Abandonable(ctx, func() ([]byte, error) { return run(&out) })
		if err == nil {
			_, err = out.WriteTo(w)
		}
		return note, err
	})
}

// WriteAt writes a block at offset. One that the cache has lost is made again.
func (b *Blocks) WriteAt(ctx context.Context, w io.WriterAt, offset int64, stored formats.Stored) error {
	i, planned := b.bySum[stored.Sum]
	if !planned {
		return errors.New("the format laid out a block that it did not plan")
	}
	err := b.job.Cache.Copy(work.Interruptible(ctx, io.NewOffsetWriter(w, offset)), b.Keys[i], cache.Blob(stored))
	if !errors.Is(err, cache.ErrMiss) {
		return err
	}
	blob, err := b.make(ctx, i, io.NewOffsetWriter(w, offset))
	if err == nil && (blob.Sum != stored.Sum || blob.Size != stored.Size) {
		return ErrUnstable
	}
	return err
}

// ErrUnstable means that a block came out differently the second time. The
// cache now holds the new one, so the caller should run the plan again.
var ErrUnstable = errors.New("the compressor gave different bytes for the same input; try again")
