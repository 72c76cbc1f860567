// Package align lines a new file up with an old one in long, approximate runs.
//
// A rebuilt program keeps its instructions and changes the addresses in them, so
// exact matches are short. The way round that is bsdiff's: stay with one offset
// between the files until an exact match elsewhere does clearly better, and
// stretch each run over its neighbours for as long as most bytes agree. Matches
// are found by hashing, which is far quicker than bsdiff's sorted suffixes.
package align

import "math/bits"

// A Run says that Size bytes of the target are much like as many of the source.
type Run struct {
	Target, Source, Size int32
}

const (
	// margin is how many more bytes a match must get right than the open run does.
	margin = 6
	// minRun is the size below which a run costs more than it saves.
	minRun = 20
	// rightWorth is what a right byte counts for, where a wrong one costs 1.
	rightWorth = 2
	// giveUp is how far a run's score may fall before the search for its start ends.
	giveUp = 256

	// These bound how many places are tried for one key.
	shortTries, longTries = 32, 8
	// maxProbe bounds how far a match is followed while it is only a candidate.
	maxProbe = 16 << 10
	// lookAhead is how many bytes are looked at to see whether a run still holds.
	lookAhead = 32
	// follow is how many bytes after a match tell whether it is a detour, and
	// detourGain is what a detour must gain.
	follow, detourGain = 64, 24
)

// An Aligner keeps its memory from one use to the next. The zero value is ready.
type Aligner struct {
	short, long    index
	source, target []byte

	runs []Run
	// The open run covers the target from start to solid, where its latest exact
	// match ends. Its bytes are offset further on in the source.
	start, solid, offset int
}

// A match is a stretch of the target that is exactly in the source, offset further on.
type match struct {
	start, end, offset int
}

// Align returns runs in the order of the target, where they do not overlap.
// Neither side may reach 2 GiB.
func (a *Aligner) Align(source, target []byte) []Run {
	a.source, a.target = source, target
	a.runs = nil
	a.start, a.solid, a.offset = 0, 0, 0
	a.short.build(source, shortKey, len(source)/maxEntries+1)
	a.long.build(source, longKey, longStride)

	misses := 0
	for at := 0; at < len(target); {
		same := a.exact(at, a.offset, len(target))
		if same >= shortKey {
			misses = 0
		}
		at += same
		if a.agreeing(at, at+lookAhead, a.offset) >= lookAhead-margin {
			at++
			continue
		}
		found := a.bestMatch(at)
		if a.beatsOpenRun(found) {
			a.switchTo(found)
			at = found.end
			misses = 0
			continue
		}
		// Through content that is all new, the steps grow. They vary, so that they
		// cannot keep missing the places that the indexes hold.
		misses++
		at += 1 + misses%(1+min(misses>>8, 61))
	}
	a.closeRun(a.start + a.reachForward(len(target)))
	return a.runs
}

// exact counts the bytes from at, up to limit of them, that equal those offset
// further on in the source.
func (a *Aligner) exact(at, offset, limit int) int {
	if at+offset >= len(a.source) {
		return 0
	}
	return CommonPrefix(a.target[at:min(len(a.target), at+limit)], a.source[at+offset:])
}

func (a *Aligner) agrees(at, offset int) bool {
	return uint(at+offset) < uint(len(a.source)) && a.target[at] == a.source[at+offset]
}

// agreeing counts the bytes between start and end that an offset gets right.
func (a *Aligner) agreeing(start, end, offset int) int {
	count := 0
	for at := start; at < min(end, len(a.target)); at++ {
		if a.agrees(at, offset) {
			count++
		}
	}
	return count
}

// beatsOpenRun reports whether a match is worth a new run. If the open run does
// better on what follows, the match is likely a chance one inside a table whose
// every row has changed, and after it the way back would be hard to find.
func (a *Aligner) beatsOpenRun(m match) bool {
	gain := m.end - m.start - a.agreeing(m.start, m.end, a.offset)
	if gain <= margin {
		return false
	}
	stay := a.agreeing(m.end, m.end+follow, a.offset)
	if stay < follow*3/8 || stay <= a.agreeing(m.end, m.end+follow, m.offset) {
		return true
	}
	return gain > detourGain
}

// bestMatch returns the longest match that the indexes know at a place.
func (a *Aligner) bestMatch(at int) match {
	best := match{start: at, end: at, offset: a.offset}
	best = a.search(&a.long, longKey, longTries, at, best)
	best = a.search(&a.short, shortKey, shortTries, at, best)
	return best
}

func (a *Aligner) search(x *index, keySize, tries, at int, best match) match {
	entry := x.first(a.target[at:], keySize)
	for ; entry != 0 && tries > 0; entry = x.next[entry] {
		tries--
		offset := x.place(entry) - at
		size := a.exact(at, offset, maxProbe)
		if size < keySize {
			continue
		}
		found := match{start: at, end: at + size, offset: offset}
		for found.start > max(a.solid, at-longKey) && a.agrees(found.start-1, offset) {
			found.start--
		}
		if a.worth(found) > a.worth(best) {
			best = found
		}
	}
	return best
}

// worth ranks matches by their size, and then by nearness to the open run, since
// a short jump is cheaper to write and more often the true one.
func (a *Aligner) worth(m match) int {
	jump := max(m.offset-a.offset, a.offset-m.offset)
	return 4*(m.end-m.start) - bits.Len(uint(jump))
}

// switchTo closes the open run and opens one around a match.
func (a *Aligner) switchTo(next match) {
	end := a.start + a.reachForward(next.start)
	start := next.start - a.reachBack(next)
	if start < end {
		end = a.bestCut(start, end, next.offset)
		start = end
	}
	a.closeRun(end)
	a.start, a.solid, a.offset = start, next.end, next.offset
}

func (a *Aligner) closeRun(end int) {
	if end-a.start >= minRun {
		a.runs = append(a.runs, Run{Target: int32(a.start), Source: int32(a.start + a.offset), Size: int32(end - a.start)})
	}
}

// reachForward returns the size, short of limit, at which the open run's right
// bytes outnumber its wrong ones by the most.
func (a *Aligner) reachForward(limit int) int {
	size, score, best := 0, 0, 0
	limit = min(limit, len(a.source)-a.offset)
	for at := a.start; at < limit; at++ {
		same := a.exact(at, a.offset, limit-at)
		at += same
		score += same * rightWorth
		if score > best {
			best = score
			size = at - a.start
		}
		score--
	}
	return size
}

// reachBack is like reachForward, for the bytes before a match.
func (a *Aligner) reachBack(m match) int {
	size, score, best := 0, 0, 0
	for at := m.start - 1; at >= max(a.start, -m.offset) && score > best-giveUp; at-- {
		if !a.agrees(at, m.offset) {
			score--
			continue
		}
		score += rightWorth
		if score > best {
			best = score
			size = m.start - at
		}
	}
	return size
}

// bestCut returns where, between start and end, the open run should hand over to
// one at another offset so that the most bytes are right.
func (a *Aligner) bestCut(start, end, offset int) int {
	cut, score, best := start, 0, 0
	for at := start; at < end; at++ {
		if a.agrees(at, a.offset) {
			score++
		}
		if a.agrees(at, offset) {
			score--
		}
		if score > best {
			best = score
			cut = at + 1
		}
	}
	return cut
}
