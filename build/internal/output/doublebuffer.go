package output

// Writing a large archive takes longer than a save may. So beside each copy of it there
// is a spare, in which only the bytes that differ are written before the two swap.
//
// That is safe only while the spare's content is known. A file becomes the spare
// only with the mirror's proof of what it holds, and stays so only while it keeps
// its stamp. It is written only while nobody else has it open, so a program that
// is still reading an earlier version never sees it change.

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A DoubleBuffer is the spare copy of one file. The zero value has none yet.
type DoubleBuffer struct {
	front front
	spare *spare
}

// A front is what was last proven to be in place, by the hash that the mirror knows it by.
type front struct {
	hash  uint64
	spans []encode.Span
}

// A spare is a file that holds some spans for as long as it has a stamp.
type spare struct {
	stampedFile
	spans []encode.Span
}

// item returns the item that puts an archive in place, through the spare if it is worth one.
func (b *DoubleBuffer) item(path string, archive *archiveFile, jobs int) mirror.Item {
	item := mirror.Item{Path: path, Size: archive.image.Size, Hash: archive.image.ID, Opaque: true}
	if !archive.buffered {
		b.Close()
		item.Stage = func(ctx context.Context, dir, dest string) (*safefile.File, error) {
			return archive.stage(ctx, dir, dest, jobs)
		}
		return item
	}
	item.Recycle = b.recycle
	item.Stage = func(ctx context.Context, dir, dest string) (*safefile.File, error) {
		f, err := b.stage(ctx, archive.image, dir, dest, jobs)
		return f, archive.explain(err)
	}
	return item
}

// recycle makes the file that was swapped out the spare, if its content is known.
func (b *DoubleBuffer) recycle(path string, was mirror.Proof) {
	b.spare = &spare{stampedFile{path, was.Stamp}, b.front.spans}
	if was.Hash != b.front.hash || !b.spare.restamp() {
		b.Close()
	}
}

// restamp is for after a rename, which counts as a change but leaves all else as it was.
// It reports whether that is so.
func (s *spare) restamp() bool {
	stamp, err := filestat.Stat(s.path)
	s.stamp.Changed = stamp.Changed
	return err == nil && stamp == s.stamp
}

// moveTo reports whether the spare is intact in a folder, where the mirror can rename it from.
func (s *spare) moveTo(dir string) bool {
	path := filepath.Join(dir, filepath.Base(s.path))
	if intact := s.intact(); !intact || path == s.path {
		return intact
	}
	if os.MkdirAll(dir, 0o777) != nil || safefile.RenameNow(s.path, path) != nil {
		return false
	}
	s.path = path
	return s.restamp()
}

// take uses up the spare, or else makes a new file in dir. It returns the spans that the file has.
func (b *DoubleBuffer) take(dir, dest string) (*safefile.File, []encode.Span, error) {
	if s := b.spare; s != nil && s.moveTo(dir) {
		if f, err := filestat.OpenAlone(s.path); err == nil && s.intact() {
			b.spare = nil
			return safefile.Adopt(f, dest), s.spans, nil
		} else if err == nil {
			f.Close()
		}
	}
	b.Close()
	f, err := safefile.CreateIn(dir, dest)
	return f, nil, err
}

// Close removes the spare.
func (b *DoubleBuffer) Close() {
	if b.spare != nil {
		_ = os.Remove(b.spare.path) // a later run removes what is left
		b.spare = nil
	}
}

// stage returns a temporary file that holds an image. If ctx ends first, what was
// written so far is kept as the spare, so that giving way to a save loses nothing.
func (b *DoubleBuffer) stage(ctx context.Context, image encode.Image, dir, dest string, jobs int) (*safefile.File, error) {
	f, present, err := b.take(dir, dest)
	if err != nil {
		return nil, err
	}
	present, err = image.Overwrite(ctx, f, present, jobs)
	switch {
	case err == nil:
		return f, nil
	case ctx.Err() != nil:
		b.keep(f, present)
	default:
		f.Discard()
	}
	return nil, err
}

// keep makes a file that holds some spans the spare.
func (b *DoubleBuffer) keep(f *safefile.File, spans []encode.Span) {
	closeErr := f.Close()
	safefile.Backdate(f.Name())
	stamp, err := filestat.Stat(f.Name())
	if closeErr != nil || err != nil {
		f.Discard()
		return
	}
	b.spare = &spare{stampedFile{f.Name(), stamp}, spans}
}

// prepare makes the spare hold an archive, ahead of the next save. Without a spare a
// save is only slower, so it reports nothing.
func (b *DoubleBuffer) prepare(ctx context.Context, archive *archiveFile, dir, dest string, jobs int) {
	isReady := b.spare != nil && slices.Equal(b.spare.spans, archive.image.Spans)
	if !archive.buffered || isReady || ctx.Err() != nil {
		return
	}
	// A program that opened the file just before the swap is usually done soon,
	// and waiting for it is cheaper than a new copy.
	filestat.PersistFor(100*time.Millisecond, func() (done bool) {
		if b.spare == nil || ctx.Err() != nil {
			return true
		}
		f, err := filestat.OpenAlone(b.spare.path)
		return err == nil && f.Close() == nil
	})
	if f, err := b.stage(ctx, archive.image, dir, dest, jobs); err == nil {
		b.keep(f, archive.image.Spans)
	}
}
