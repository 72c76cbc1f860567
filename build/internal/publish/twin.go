// Package publish keeps a spare copy of a large archive, in which only the bytes
// that differ are written before the two swap.
package publish

import (
	"cmp"
	"context"
	"os"
	"time"

	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/safefile"
)

// A Twin is a published file and its spare. The spare is only ever written
// while nobody else has it open, so a program that is still reading an earlier
// version never sees it change. The zero Twin has no spare yet.
type Twin struct {
	current, spare *version
	claimed        *os.File // the spare, while it is ours alone
}

// A version is a file whose content is known for as long as its stamp holds.
type version struct {
	path  string
	stamp filestat.Stamp
	spans []encode.Span
}

func newVersion(path string, spans []encode.Span) *version {
	stamp, err := filestat.Stat(path)
	if err != nil {
		return nil
	}
	return &version{path, stamp, spans}
}

func (v *version) intact() bool {
	if v == nil {
		return false
	}
	stamp, err := filestat.Stat(v.path)
	return err == nil && stamp == v.stamp
}

// Claim takes the spare for the next Stage, and reports whether there is one
// that still holds what Prepare put in it.
func (t *Twin) Claim() bool {
	if t.claimed == nil && t.spare != nil {
		t.claimed, _ = filestat.OpenAlone(t.spare.path)
	}
	if t.claimed == nil || !t.spare.intact() {
		t.Close()
	}
	return t.claimed != nil
}

// Release gives up a claim that was not used.
func (t *Twin) Release() {
	if t.claimed != nil {
		t.claimed.Close()
		t.claimed = nil
	}
}

// Close removes the spare.
func (t *Twin) Close() {
	t.Release()
	if t.spare != nil {
		_ = os.Remove(t.spare.path) // what is left, a sweep clears
		t.spare = nil
	}
}

// write makes the spare, or else a new file in dir, hold an image.
func (t *Twin) write(ctx context.Context, im encode.Image, dir, dest string, jobs int) (f *safefile.File, err error) {
	if t.Claim() {
		f = safefile.Adopt(t.claimed, dest)
		held := t.spare.spans
		t.claimed, t.spare = nil, nil
		err = im.Overwrite(ctx, f, held, jobs)
	} else if f, err = im.Stage(ctx, dir, dest, jobs); err != nil {
		return nil, err
	}
	if err = cmp.Or(err, f.Close()); err != nil {
		f.Discard()
		return nil, err
	}
	return f, nil
}

// Prepare makes the spare hold an image, ahead of the next save, and returns
// its path.
func (t *Twin) Prepare(ctx context.Context, im encode.Image, dir, dest string, jobs int) (string, error) {
	// A program that opened the file just before the swap is usually done soon,
	// and waiting for it is cheaper than a new copy.
	for try := 0; try < 20 && t.claimed == nil && t.spare != nil && ctx.Err() == nil; try++ {
		if t.claimed, _ = filestat.OpenAlone(t.spare.path); t.claimed == nil {
			time.Sleep(5 * time.Millisecond)
		}
	}
	f, err := t.write(ctx, im, dir, dest, jobs)
	if err != nil {
		return "", err
	}
	t.spare = newVersion(f.Name(), im.Spans)
	return f.Name(), nil
}

// Staged is an image that is ready to be swapped in.
type Staged struct {
	*safefile.File
	twin *Twin
	dest string
	im   encode.Image
}

// Stage writes an image that is to become dest.
func (t *Twin) Stage(ctx context.Context, im encode.Image, dir, dest string, jobs int) (*Staged, error) {
	f, err := t.write(ctx, im, dir, dest, jobs)
	if err != nil {
		return nil, err
	}
	return &Staged{f, t, dest, im}, nil
}

// Commit puts the image in place. The file that was there becomes the spare.
func (s *Staged) Commit() error {
	t := s.twin
	if old := t.current; old.intact() && old.path == s.dest {
		if err := safefile.Swap(s.Name(), s.dest); err != nil {
			return err
		}
		t.spare = newVersion(s.Name(), old.spans)
	} else if err := s.File.Commit(); err != nil {
		return err
	}
	t.current = newVersion(s.dest, s.im.Spans)
	return nil
}

// Holds tells the twin what is at dest, if it did not put it there itself.
func (t *Twin) Holds(dest string, im encode.Image) {
	if !t.current.intact() || t.current.path != dest {
		t.current = newVersion(dest, im.Spans)
	}
}
