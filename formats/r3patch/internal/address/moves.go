package address

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/r3build/r3build/formats/r3patch/internal/align"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// Place returns the old and new addresses at which a run begins. It reports
// false if the run begins outside the program on either side.
func (p *Program) Place(run align.Run) (before, after uint32, ok bool) {
	before, inOld := p.Old.Address(int64(run.Source))
	after, inNew := p.New.Address(int64(run.Target))
	return before, after, inOld && inNew
}

// Moves tells how far each old address has moved.
type Moves struct {
	steps []step // by address; each holds until the next
	// pages has, for each 1<<pageBits addresses, the step of the first. It only
	// shortens the search.
	pages    []int32
	pageBits uint
}

type step struct {
	address        int64
	distance, size uint32
}

// Reset gathers what runs say of a program's addresses. It keeps its memory from
// one use to the next.
func (m *Moves) Reset(p *Program, runs []align.Run) {
	// Until the first run, nothing is known to have moved.
	m.steps = append(slices.Grow(m.steps[:0], len(runs)+1), step{})
	for _, run := range runs {
		if before, after, ok := p.Place(run); ok {
			m.steps = append(m.steps, step{address: int64(before), distance: after - before, size: uint32(run.Size)})
		}
	}
	sorting.Stable(m.steps, func(a, b step) int { return cmp.Compare(a.address, b.address) })
	m.settle()
	m.indexPages()
}

// settle keeps the steps that count where runs overlap in the old file. The
// longer run wins, as a short one is more often a chance likeness.
func (m *Moves) settle() {
	kept := m.steps[:1]
	var end int64
	for _, s := range m.steps[1:] {
		last := kept[len(kept)-1]
		stop := s.address + int64(s.size)
		if stop <= end {
			continue
		}
		if s.size <= last.size {
			s.address = max(s.address, end)
		}
		s.address = max(s.address, last.address)
		kept = append(kept, s)
		end = stop
	}
	m.steps = kept
}

func (m *Moves) indexPages() {
	top := m.steps[len(m.steps)-1].address
	m.pageBits = uint(max(0, bits.Len64(uint64(top))-min(17, bits.Len(uint(len(m.steps)))+3)))
	m.pages = m.pages[:0]
	at := 0
	for page := range top>>m.pageBits + 2 {
		for at+1 < len(m.steps) && m.steps[at+1].address <= page<<m.pageBits {
			at++
		}
		m.pages = append(m.pages, int32(at))
	}
}

// Distance returns how far an address has moved: as far as the last step that
// does not begin after it.
func (m *Moves) Distance(address uint32) uint32 {
	page := min(int64(address)>>m.pageBits, int64(len(m.pages)-2))
	first, last := m.pages[page], m.pages[page+1]
	for first < last {
		middle := (first + last + 1) / 2
		if m.steps[middle].address <= int64(address) {
			first = middle
		} else {
			last = middle - 1
		}
	}
	return m.steps[first].distance
}
