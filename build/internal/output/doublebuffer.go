package output

// Writing a large archive takes longer than a save may. So beside it there is a
// spare copy, in which only the bytes that differ are written before the two swap.
//
// That is safe only while the spare's content is known. A file becomes the spare
// only with the mirror's proof of what it holds, and stays so only while it keeps
// its stamp. It is written only while nobody else has it open, so a program that
// is still reading an earlier version never sees it change.

import (
	"cmp"
	"context"
	"os"
	"time"

	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A DoubleBuffer is the spare copy of one written file. The zero value has none yet.
type DoubleBuffer struct {
	// front is the image that was written last. Only its ID and spans are used.
	front encode.Image
	spare *archiveFile
	// claimed is the spare, while it is open for us alone.
	claimed *os.File
}

// item returns the item that puts an image in place through the spare.
func (b *DoubleBuffer) item(path string, image encode.Image, jobs int) mirror.Item {
	item := wholeItem(path, image, jobs)
	item.Stage = func(ctx context.Context, dir, dest string) (*safefile.File, error) {
		return b.stage(ctx, image, dir, dest, jobs)
	}
	item.Recycle = b.recycle
	return item
}

// recycle makes the file that was swapped out the spare, if its content is known.
func (b *DoubleBuffer) recycle(path string, was mirror.Proof) {
	stamp, err := filestat.Stat(path)
	// The swap itself counts as a change, but leaves all else as it was.
	was.Stamp.Changed = stamp.Changed
	if err != nil || stamp != was.Stamp || was.Hash != b.front.ID {
		_ = os.Remove(path) // a later run removes what is left
		return
	}
	b.spare = &archiveFile{path: path, stamp: stamp, image: b.front}
}

// claim takes the spare for the next write. It reports whether there is one that
// still holds what was put in it.
func (b *DoubleBuffer) claim() bool {
	if b.claimed == nil && b.spare != nil {
		b.claimed, _ = filestat.OpenAlone(b.spare.path)
	}
	if b.claimed == nil || !b.spare.intact() {
		b.Close()
	}
	return b.claimed != nil
}

// release gives up a claim that was not used.
func (b *DoubleBuffer) release() {
	if b.claimed != nil {
		b.claimed.Close()
		b.claimed = nil
	}
}

// Close removes the spare.
func (b *DoubleBuffer) Close() {
	b.release()
	if b.spare != nil {
		_ = os.Remove(b.spare.path) // a later run removes what is left
		b.spare = nil
	}
}

// stage returns a temporary file that holds an image: the spare, which is thereby
// used up, or else a new file in dir.
func (b *DoubleBuffer) stage(ctx context.Context, image encode.Image, dir, dest string, jobs int) (*safefile.File, error) {
	if !b.claim() {
		return image.Stage(ctx, dir, dest, jobs)
	}
	f, present := safefile.Adopt(b.claimed, dest), b.spare.image.Spans
	b.claimed, b.spare = nil, nil
	if err := image.Overwrite(ctx, f, present, jobs); err != nil {
		f.Discard()
		return nil, err
	}
	return f, nil
}

// prepare makes the spare hold an image, ahead of the next save.
func (b *DoubleBuffer) prepare(ctx context.Context, image encode.Image, dir, dest string, jobs int) error {
	// A program that opened the file just before the swap is usually done soon,
	// and waiting for it is cheaper than a new copy.
	filestat.PersistFor(100*time.Millisecond, func() (done bool) {
		if b.claimed == nil && b.spare != nil {
			b.claimed, _ = filestat.OpenAlone(b.spare.path)
		}
		return b.claimed != nil || b.spare == nil || ctx.Err() != nil
	})
	f, err := b.stage(ctx, image, dir, dest, jobs)
	if err != nil {
		return err
	}
	closeErr := f.Close()
	safefile.Backdate(f.Name())
	stamp, err := filestat.Stat(f.Name())
	if err := cmp.Or(closeErr, err); err != nil {
		f.Discard()
		return err
	}
	b.spare = &archiveFile{path: f.Name(), stamp: stamp, image: image}
	return nil
}
