// Package amend decides where an archive's blocks go so that little has to be written
// after a change: each stays where it was, and new ones take the room that others left.
package amend

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/r3build/r3build/formats"
)

// A Run is some blocks that must follow each other, with their padding.
type Run struct {
	Extents []formats.Extent
	// Align, if it is not 0, is a number that the run's offset must be a multiple of.
	Align int64
}

func (r *Run) size() (size int64) {
	for i := range r.Extents {
		size += r.Extents[i].Size()
	}
	return size
}

func (r *Run) aligned(offset int64) int64 {
	if r.Align == 0 {
		return offset
	}
	return (offset + r.Align - 1) / r.Align * r.Align
}

// A Place is a range of the archive. It holds the numbered run, or is a [Gap].
type Place struct {
	Offset, Size int64
	Run          int
}

// Gap is the run of a place that holds none.
const Gap = -1

func (p Place) end() int64 { return p.Offset + p.Size }

// gapSize bounds a gap's place. When a block takes a part of a large gap, the places of
// the rest stay the same, and so are not written again.
const gapSize = 256 << 10

// Arrange returns places that cover the archive in order, from start to the end of the
// last run. Earlier is the whole of the archive's last layout.
func Arrange(runs []Run, earlier []formats.Extent, start int64) []Place {
	was := index(earlier)
	places := make([]Place, 0, len(runs))
	var homeless []int
	for i := range runs {
		if offset, found := was.take(&runs[i], start); found {
			places = append(places, Place{offset, runs[i].size(), i})
		} else {
			homeless = append(homeless, i)
		}
	}
	sortByOffset(places)
	free := gapsBetween(places, start)
	for _, i := range homeless {
		var offset int64
		offset, free = allocate(free, &runs[i], was.nearest(&runs[i]))
		places = append(places, Place{offset, runs[i].size(), i})
	}
	// The last gap has no end.
	for _, gap := range free[:len(free)-1] {
		for at := gap.Offset; at < gap.end(); at = places[len(places)-1].end() {
			places = append(places, Place{at, min(gap.end()-at, gapSize-at%gapSize), Gap})
		}
	}
	sortByOffset(places)
	return places
}

// sortByOffset puts a place of no bytes before the one that starts where it does.
func sortByOffset(places []Place) {
	slices.SortFunc(places, func(a, b Place) int {
		if a.Offset != b.Offset {
			return cmp.Compare(a.Offset, b.Offset)
		}
		return cmp.Or(cmp.Compare(a.Size, b.Size), cmp.Compare(a.Run, b.Run))
	})
}

// A layout finds the blocks of an earlier one.
type layout struct {
	extents []formats.Extent
	offsets []int64
	// The sums are hashes, so their low bits sort the extents into buckets more quickly than
	// a map would. First holds each bucket's first extent, and next the one after each, or 0.
	first, next []int32
	taken       []bool
}

func index(extents []formats.Extent) *layout {
	n := len(extents)
	l := &layout{extents, make([]int64, n), make([]int32, 1<<bits.Len(uint(n))), make([]int32, n), make([]bool, n)}
	for i := 1; i < n; i++ {
		l.offsets[i] = l.offsets[i-1] + extents[i-1].Size()
	}
	// The first extent is a header, so 0 can stand for none.
	for i := n - 1; i > 0; i-- {
		if block := extents[i].Stored; block.Size > 0 {
			l.next[i] = *l.bucket(block.Sum)
			*l.bucket(block.Sum) = int32(i)
		}
	}
	return l
}

func (l *layout) bucket(sum uint64) *int32 { return &l.first[sum&uint64(len(l.first)-1)] }

// withSum yields the extents that have a sum, in order.
func (l *layout) withSum(sum uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := *l.bucket(sum); at != 0; at = l.next[at] {
			if l.extents[at].Stored.Sum == sum && !yield(int(at)) {
				return
			}
		}
	}
}

// take finds a run where it lay whole, and no other run has been found.
func (l *layout) take(run *Run, start int64) (offset int64, found bool) {
	if len(run.Extents) == 0 {
		return 0, false
	}
	for at := range l.withSum(run.Extents[0].Stored.Sum) {
		if offset = l.offsets[at]; offset >= start && offset == run.aligned(offset) && l.holds(at, run) {
			for i := range run.Extents {
				l.taken[at+i] = true
			}
			return offset, true
		}
	}
	return 0, false
}

func (l *layout) holds(at int, run *Run) bool {
	for i, want := range run.Extents {
		if at+i == len(l.extents) || l.taken[at+i] {
			return false
		}
		had := &l.extents[at+i]
		isLast := i == len(run.Extents)-1
		if had.Stored.Sum != want.Stored.Sum || had.Stored.Size != want.Stored.Size || had.Pad != want.Pad && (!isLast || had.Pad < want.Pad) {
			return false
		}
	}
	return true
}

// nearest returns the offset at which a run would leave one of its blocks where it was, or -1.
func (l *layout) nearest(run *Run) int64 {
	var before int64
	for i := range run.Extents {
		for at := range l.withSum(run.Extents[i].Stored.Sum) {
			if !l.taken[at] {
				return l.offsets[at] - before
			}
		}
		before += run.Extents[i].Size()
	}
	return -1
}

// gapsBetween returns the room that sorted places leave from start onwards.
func gapsBetween(places []Place, start int64) (gaps []Place) {
	const endless = 1 << 61
	for _, p := range append(slices.Clip(places), Place{Offset: endless}) {
		if p.Offset > start {
			gaps = append(gaps, Place{start, p.Offset - start, Gap})
		}
		start = p.end()
	}
	return gaps
}

// allocate takes room for a run from the gaps: at the wanted offset if that is free, and
// otherwise in the smallest gap that it fits.
func allocate(gaps []Place, run *Run, wanted int64) (offset int64, left []Place) {
	size, best := run.size(), len(gaps)-1
	offset = run.aligned(gaps[best].Offset)
	for i, gap := range gaps {
		if gap.Offset <= wanted && wanted+size <= gap.end() && wanted == run.aligned(wanted) {
			offset, best = wanted, i
			break
		}
		if at := run.aligned(gap.Offset); at+size <= gap.end() && gap.Size < gaps[best].Size {
			offset, best = at, i
		}
	}
	gap := gaps[best]
	rest := []Place{{gap.Offset, offset - gap.Offset, Gap}, {offset + size, gap.end() - offset - size, Gap}}
	return offset, slices.Replace(gaps, best, best+1, slices.DeleteFunc(rest, func(p Place) bool { return p.Size == 0 })...)
}

// Extents returns what lies at some places, with each gap made of the byte fill.
func Extents(places []Place, runs []Run, fill byte) []formats.Extent {
	extents := make([]formats.Extent, 0, len(places)+4)
	for _, p := range places {
		if p.Run == Gap {
			extents = append(extents, formats.Extent{Pad: int(p.Size), Fill: fill})
		} else {
			extents = append(extents, runs[p.Run].Extents...)
		}
	}
	return extents
}

// End returns where the last of some places ends, or start if there are none.
func End(places []Place, start int64) int64 {
	if len(places) == 0 {
		return start
	}
	return places[len(places)-1].end()
}

// Room returns the bytes to give a table that comes before the blocks, and was a numbered
// extent of the earlier layout. When it outgrows its room the first blocks have to make
// way, so it then gets enough to go on growing.
func Room(earlier []formats.Extent, table, needed int) int {
	const spare = 16 << 10
	if table < len(earlier) && earlier[table].Size() >= int64(needed) {
		return int(earlier[table].Size())
	}
	return needed + needed/8 + spare
}
