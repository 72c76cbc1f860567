package publish

import (
	"context"

	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/build/internal/mirror"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/filestat"
)

// minTwinned is the size from which a spare saves time that anyone would notice.
const minTwinned = 8 << 20

// Live publishes one archive, and its deployed copy, again and again. The zero
// value has published nothing.
type Live struct {
	output, copy Twin
	next, last   edition
	// ahead is the layout in the output's spare.
	ahead []formats.Extent
	ready bool // the spares are up to date

	dest, copyDir, copyDest string

	known map[cache.Key]formats.Stored
	// drafts are the blocks that later saves added to the cache.
	drafts []cache.Key
}

// An edition is one state of the archive.
type edition struct {
	plan    *formats.Plan
	blocks  *encode.Blocks
	extents []formats.Extent
	image   encode.Image

	twinned, amendable, amended bool
	leanSize                    int64 // with no dead space
}

// Known returns the blocks of the last edition.
func (l *Live) Known() map[cache.Key]formats.Stored { return l.known }

// Forget drops what Known returns.
func (l *Live) Forget() { l.known = nil }

// Amended reports whether the output's layout may differ from a clean build's.
func (l *Live) Amended() bool { return l.last.amended }

// Lay returns the next edition's image. Again says that more will follow. The
// first is canonical, and so are all unless mayAmend is set.
func (l *Live) Lay(plan *formats.Plan, blocks *encode.Blocks, again, mayAmend bool) (_ encode.Image, err error) {
	e := edition{plan: plan, blocks: blocks}
	for _, stored := range blocks.Stored {
		e.leanSize += stored.Size
	}
	e.twinned = again && e.leanSize >= minTwinned
	e.amendable = e.twinned && mayAmend && plan.Amend != nil
	switch e.amended = e.amendable && l.last.plan != nil; {
	case !e.amended:
		e.extents, err = plan.Layout(blocks.Stored)
	case l.output.Claim():
		e.extents, err = plan.Amend(blocks.Stored, l.ahead)
	default: // blocks that only the spare had cannot be kept
		e.extents, err = plan.Amend(blocks.Stored, nil)
	}
	e.image = blocks.Image(e.extents)
	l.next = e
	return e.image, err
}

// Release ends what Lay began, published or not.
func (l *Live) Release() {
	l.output.Release()
	l.next = edition{}
}

// StageOutput writes the image that Lay returned, to become dest.
func (l *Live) StageOutput(ctx context.Context, im encode.Image, dir, dest string, jobs int) (mirror.Staged, error) {
	l.ahead, l.ready = nil, false
	return stage(ctx, &l.output, l.next.twinned, im, dir, dest, jobs)
}

func stage(ctx context.Context, twin *Twin, twinned bool, im encode.Image, dir, dest string, jobs int) (mirror.Staged, error) {
	if !twinned {
		twin.Close()
		return im.Stage(ctx, dir, dest, jobs)
	}
	return twin.Stage(ctx, im, dir, dest, jobs)
}

// Published says that the image from Lay is at dest. It removes from the cache
// the blocks that one save made and another has outdated.
func (l *Live) Published(c *cache.Cache, dest string) {
	e := l.next
	if e.twinned {
		l.output.Holds(dest, e.image)
	}
	if l.last.plan != nil {
		for _, i := range e.blocks.Made {
			l.drafts = append(l.drafts, e.blocks.Keys[i])
		}
	}
	l.last, l.dest, l.ready = e, dest, false
	l.known = make(map[cache.Key]formats.Stored, len(e.blocks.Keys))
	for i, key := range e.blocks.Keys {
		l.known[key] = e.blocks.Stored[i]
	}
	kept := l.drafts[:0]
	for _, key := range l.drafts {
		if _, used := l.known[key]; used {
			kept = append(kept, key)
		} else {
			c.Remove(key)
		}
	}
	l.drafts = kept
}

// StageCopy writes a copy of the output at from, whose image is im.
func (l *Live) StageCopy(ctx context.Context, im encode.Image, from, dir, dest string, jobs int) (mirror.Staged, error) {
	f, err := filestat.Open(from)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	l.ready = false
	return stage(ctx, &l.copy, l.last.twinned, im.CopiedFrom(f), dir, dest, jobs)
}

// Copied says where the deployed copy goes, and whether it is up to date.
func (l *Live) Copied(dir, dest string, current bool) {
	if l.copyDir, l.copyDest = dir, dest; current && l.last.twinned {
		l.copy.Holds(dest, l.last.image)
	}
}

// Prepare brings the spares up to date, ahead of the next save. Dir is where the
// output's goes. Without a spare a save is only slower, so nothing is reported.
func (l *Live) Prepare(ctx context.Context, dir string, jobs int) {
	e := &l.last
	if l.ready || !e.twinned {
		return
	}
	l.ready, l.ahead = true, nil
	extents, im := e.extents, e.image
	// Padding is no dead space, though a quarter more allows for that too.
	if e.amendable && (!e.amended || im.Size > e.leanSize+e.leanSize/4+4<<20 || !l.output.current.intact()) {
		var err error
		if extents, err = e.plan.Amend(e.blocks.Stored, nil); err != nil {
			return
		}
		im = e.blocks.Image(extents)
	} else if f, err := filestat.Open(l.dest); err == nil {
		defer f.Close()
		if l.output.current.intact() {
			im = im.CopiedFrom(f)
		}
	}
	spare, err := l.output.Prepare(ctx, im, dir, l.dest, jobs)
	if err != nil {
		return
	}
	if l.ahead = extents; l.copyDest == "" {
		return
	}
	if f, err := filestat.Open(spare); err == nil {
		defer f.Close()
		_, _ = l.copy.Prepare(ctx, im.CopiedFrom(f), l.copyDir, l.copyDest, jobs)
	}
}

// Close removes the spares.
func (l *Live) Close() {
	l.output.Close()
	l.copy.Close()
}
