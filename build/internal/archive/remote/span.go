package remote

import (
	"cmp"
	"os"
	"slices"
	"sort"

	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/sorting"
)

const (
	// exactReads is how many unforeseen reads fetch just what they ask for. That
	// covers the tables of an archive and one small file.
	exactReads = 3
	// Later ones read ahead, twice as far each time while they follow one another.
	minReadAhead = 64 << 10
	maxReadAhead = 64 << 20
	// prefetchers is how many spans are fetched before they are read.
	prefetchers = 4
)

// A Range is the bytes of a file from Start up to, but not including, End.
type Range struct{ Start, End int64 }

// A span is a range that is, or will be, in the spool. The file's lock guards it.
type span struct {
	Range
	started bool
	spoolAt int64
	filled  int64
	err     error
}

// Prefetch starts to fetch ranges that are about to be read. It joins those that
// are close together, since a request costs more than a few bytes between them.
func (f *File) Prefetch(ranges []Range) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.whole != nil {
		return
	}
	var added []*span
	for _, r := range merge(ranges, min(max(f.size/256, 8<<10), 256<<10)) {
		added = append(added, f.uncovered(r)...)
	}
	f.spans = append(f.spans, added...)
	sorting.Stable(f.spans, func(a, b *span) int { return cmp.Compare(a.Start, b.Start) })

	queue := make(chan *span, len(added))
	for _, s := range added {
		queue <- s
	}
	close(queue)
	for range min(prefetchers, len(added)) {
		f.workers.Go(func() { f.prefetch(queue) })
	}
}

func (f *File) prefetch(queue <-chan *span) {
	for s := range queue {
		f.mu.Lock()
		mine := f.whole == nil && f.reserve(s)
		f.mu.Unlock()
		if mine && !f.fetch(s, nil) {
			return // the rest is fetched if it is still read after this failure
		}
	}
}

// merge sorts ranges, and joins those that are at most gap apart.
func merge(ranges []Range, gap int64) (merged []Range) {
	byStart := func(a, b Range) int { return cmp.Compare(a.Start, b.Start) }
	for _, r := range sorting.Collect(slices.Values(ranges), byStart) {
		last := len(merged) - 1
		switch {
		case r.End <= r.Start:
		case last >= 0 && r.Start <= merged[last].End+gap:
			merged[last].End = max(merged[last].End, r.End)
		default:
			merged = append(merged, r)
		}
	}
	return merged
}

// search returns the number of the first span that ends after offset.
func (f *File) search(offset int64) int {
	return sort.Search(len(f.spans), func(i int) bool { return f.spans[i].End > offset })
}

// uncovered returns new spans for the parts of a range that have none.
func (f *File) uncovered(r Range) (spans []*span) {
	at := max(r.Start, int64(len(f.head)))
	end := min(r.End, f.size)
	for _, s := range f.spans[f.search(at):] {
		if s.Start >= end {
			break
		}
		if s.Start > at {
			spans = append(spans, &span{Range: Range{at, s.Start}})
		}
		at = s.End
	}
	if at < end {
		spans = append(spans, &span{Range: Range{at, end}})
	}
	return spans
}

// spanFor returns the span that holds the start of a read, which it adds if need be.
func (f *File) spanFor(read Range) *span {
	if f.whole != nil {
		return f.whole
	}
	next := f.search(read.Start)
	if next < len(f.spans) && f.spans[next].Start <= read.Start {
		return f.spans[next]
	}
	f.misses++
	if f.misses > exactReads {
		ahead := int64(minReadAhead)
		if next > 0 && read.Start-f.spans[next-1].End < minReadAhead {
			before := f.spans[next-1]
			ahead = min(max(ahead, 2*(before.End-before.Start)), maxReadAhead)
			read.Start = before.End
		}
		read.End += ahead
	}
	s := f.uncovered(read)[0]
	f.spans = slices.Insert(f.spans, next, s)
	return s
}

// await waits until the start of a read is in the spool. It returns where, and how
// much of the read is there.
func (f *File) await(read Range) (spoolAt, size int64, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for {
		s := f.spanFor(read)
		if f.reserve(s) {
			f.workers.Go(func() { f.fetch(s, nil) })
		}
		if ready := min(read.End, s.Start+s.filled) - read.Start; ready > 0 {
			return s.spoolAt + read.Start - s.Start, ready, nil
		}
		if s.err != nil {
			return 0, 0, s.err
		}
		f.changed.Wait()
	}
}

// reserve gives a span its place in the spool. It returns true to the one caller
// who must then fetch the span.
func (f *File) reserve(s *span) bool {
	if s.started {
		return false
	}
	s.started = true
	if f.spool == nil {
		f.spool, s.err = createSpool(cmp.Or(f.client.TempDir, os.TempDir()))
	}
	s.spoolAt = f.spoolSize
	f.spoolSize += max(0, s.End-s.Start)
	return s.err == nil
}

func createSpool(dir string) (*os.File, error) {
	safefile.Sweep(dir)
	return os.OpenFile(safefile.TempName(dir), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
}

// replaceSpans puts one span for the whole file in the place of the others. The
// caller must fetch it. It returns nil if another caller has done this already.
func (f *File) replaceSpans() (*span, error) {
	if f.whole != nil {
		return nil, nil
	}
	f.whole = &span{Range: Range{0, f.size}}
	f.reserve(f.whole)
	f.changed.Broadcast()
	return f.whole, f.whole.err
}
