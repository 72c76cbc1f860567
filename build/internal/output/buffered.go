package output

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
)

// minBuffered is the size from which a spare saves time that anyone would notice.
const minBuffered = 8 << 20

// A bufferedWriter writes one archive again and again. A large one goes through
// a double buffer and, if it may be amended, keeps the blocks of the last layout
// where they are, so that a save writes little more than what changed.
type bufferedWriter struct {
	site
	mayAmend bool
	buffer   DoubleBuffer

	// last is nil until something has been written.
	last *edition
	// spareLayout is the layout in the buffer's spare.
	spareLayout []formats.Extent
	// prepared is set while the spare is up to date with last.
	prepared bool

	// known holds the blocks of last, so that they need not be looked up.
	known map[cache.Key]formats.Stored
	// added are the blocks that later saves put in the cache.
	added []cache.Key
}

// An edition is one state of the archive.
type edition struct {
	blocks *encode.Blocks
	layout []formats.Extent
	file   archiveFile

	amendable, amended bool
	// leanSize is the size of the blocks, with no dead space.
	leanSize int64
}

func (w *bufferedWriter) write(ctx context.Context, in gather.Inputs, known archiveSummary) (written, error) {
	// The first write takes the long way even so, as the spare needs the layout.
	if w.last != nil && known.ID == w.last.file.image.ID && w.isInPlace(in, known) {
		return w.keep(ctx, in, w.last.file, known)
	}
	blocks, err := w.encode(ctx, in, encode.Job{Known: w.known, MayDraft: w.last != nil && w.last.amendable})
	if err != nil {
		return written{}, err
	}
	defer w.buffer.release()
	e, err := w.layOut(blocks)
	if err != nil {
		return written{}, err
	}
	image := e.file.image
	item := wholeItem(in.Name.Path, image, w.Task.Jobs)
	if e.file.buffered {
		item = w.buffer.item(in.Name.Path, image, w.Task.Jobs)
	} else {
		w.buffer.Close()
	}
	result, err := w.place(ctx, in, e.file, item)
	result.describe(image, blocks)
	result.summary.Amended = e.amended || blocks.Drafted
	if errors.Is(err, encode.ErrUnstable) {
		w.known = nil
	}
	// Unless the spare was left alone, it has been used up or swapped.
	if err != nil || result.artifact == nil || result.changes.Any() {
		w.spareLayout = nil
		w.prepared = false
	}
	if result.artifact != nil {
		e.file = *result.artifact.archive
		w.remember(e)
	}
	return result, err
}

// layOut returns the next edition. The first has the layout of a clean build, and
// so have all unless the writer may amend.
func (w *bufferedWriter) layOut(blocks *encode.Blocks) (e *edition, err error) {
	e = &edition{blocks: blocks}
	for _, stored := range blocks.Stored {
		e.leanSize += stored.Size
	}
	e.file.buffered = e.leanSize >= minBuffered
	e.amendable = e.file.buffered && w.mayAmend && blocks.Plan.Amend != nil
	e.amended = e.amendable && w.last != nil
	switch {
	case !e.amended:
		e.layout, err = blocks.Plan.Layout(blocks.Stored)
	case w.buffer.claim():
		e.layout, err = blocks.Plan.Amend(blocks.Stored, w.spareLayout)
	default:
		// Without the spare, the blocks that only it had cannot be kept.
		e.layout, err = blocks.Plan.Amend(blocks.Stored, nil)
	}
	e.file.image = blocks.Image(e.layout)
	return e, err
}

// remember notes the edition that is in place. It removes from the cache the
// blocks that one save made and another has outdated.
func (w *bufferedWriter) remember(e *edition) {
	if w.last != nil {
		for _, i := range e.blocks.Made {
			w.added = append(w.added, e.blocks.Keys[i])
		}
	}
	w.last = e
	w.buffer.front = e.file.image
	w.known = make(map[cache.Key]formats.Stored, len(e.blocks.Keys))
	for i, key := range e.blocks.Keys {
		w.known[key] = e.blocks.Stored[i]
	}
	kept := w.added[:0]
	for _, key := range w.added {
		if _, used := w.known[key]; used {
			kept = append(kept, key)
		} else {
			w.Workspace.Cache().Remove(key)
		}
	}
	w.added = kept
}

func (w *bufferedWriter) prepare(ctx context.Context) *archiveFile {
	e := w.last
	if e == nil || !e.file.buffered {
		return nil
	}
	if !w.prepared {
		w.prepared = true
		var err error
		if w.spareLayout, err = w.fillSpare(ctx, e); err != nil {
			w.buffer.Close()
		}
	}
	return w.buffer.spare
}

// fillSpare makes the spare hold an edition's files, and returns its layout.
func (w *bufferedWriter) fillSpare(ctx context.Context, e *edition) ([]formats.Extent, error) {
	fill := func(image encode.Image) error {
		return w.buffer.prepare(ctx, image, filepath.Dir(e.file.path), e.file.path, w.Task.Jobs)
	}
	// Padding is no dead space, though a quarter more allows for that too.
	bloated := e.file.image.Size > e.leanSize+e.leanSize/4+4<<20
	switch intact := e.file.intact(); {
	case e.amendable && (!e.amended || bloated || !intact):
		layout, err := e.blocks.Plan.Amend(e.blocks.Stored, nil)
		if err != nil {
			return nil, err
		}
		return layout, fill(e.blocks.Image(layout))
	case intact:
		return e.layout, e.file.read(func(f *os.File) error { return fill(e.file.image.CopiedFrom(f)) })
	}
	return e.layout, fill(e.file.image)
}

func (w *bufferedWriter) close() { w.buffer.Close() }
