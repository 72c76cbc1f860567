package window

import (
	"math/bits"
	"slices"

	"github.com/r3build/r3build/formats/r3patch/internal/address"
	"github.com/r3build/r3build/formats/r3patch/internal/align"
	"github.com/r3build/r3build/formats/r3patch/internal/arith"
	"github.com/r3build/r3build/formats/r3patch/internal/changes"
)

// A script says how to make the aligned parts of a target. Its methods both
// encode and decode, as package arith explains, and they check every number
// before it is used, since a decoder's come from a stranger.
type script struct {
	coder          *arith.Coder
	model          *changes.Model
	moves          *address.Moves
	source, target []byte

	programs []address.Program // in the order of the target
	runs     []align.Run
	exact    []bool // for each run, whether it has no change
}

// codeTables codes all but the changes.
func (s *script) codeTables() error {
	if err := s.codePrograms(); err != nil {
		return err
	}
	return s.codeRuns()
}

func (s *script) codePrograms() error {
	var numbers arith.Numbers
	count := numbers.Code(s.coder, uint32(len(s.programs)))
	if count > maxSections/2 {
		return errScript
	}
	if s.coder.Decoding() {
		s.programs = make([]address.Program, count)
	}
	room := maxSections
	var targetAt int64
	for i := range s.programs {
		p := &s.programs[i]
		p.ARM64 = new(arith.Counter).Code(s.coder, p.ARM64)
		p.Low = numbers.Code(s.coder, p.Low)
		p.Span = numbers.Code(s.coder, p.Span)
		if _, err := s.codeLayout(&numbers, &p.Old, 0, len(s.source), room); err != nil {
			return err
		}
		room -= len(p.Old.Sections)
		end, err := s.codeLayout(&numbers, &p.New, targetAt, len(s.target), room)
		if err != nil {
			return err
		}
		room -= len(p.New.Sections)
		targetAt = end
	}
	return nil
}

// codeLayout codes up to room sections, which lie in order between at and limit.
// It returns where the last one ends.
func (s *script) codeLayout(numbers *arith.Numbers, layout *address.Layout, at int64, limit, room int) (int64, error) {
	layout.Base = numbers.Code(s.coder, layout.Base)
	count := numbers.Code(s.coder, uint32(len(layout.Sections)))
	if count == 0 || count > uint32(room) {
		return 0, errScript
	}
	if s.coder.Decoding() {
		layout.Sections = make([]address.Section, count)
	}
	var next uint32 // the address after the last section
	for i := range layout.Sections {
		section := &layout.Sections[i]
		section.Offset = at + int64(numbers.Code(s.coder, uint32(section.Offset-at)))
		section.Size = int64(numbers.Code(s.coder, uint32(section.Size)))
		section.Address = next + numbers.Code(s.coder, section.Address-next)
		at = section.Offset + section.Size
		next = section.Address + uint32(section.Size)
		if at > int64(limit) {
			return 0, errScript
		}
	}
	return at, nil
}

func (s *script) codeRuns() error {
	var gaps, sizes arith.Numbers
	count := new(arith.Numbers).Code(s.coder, uint32(len(s.runs)))
	if count > maxRuns || int(count) > len(s.target) {
		return errScript
	}
	if s.coder.Decoding() {
		s.runs = make([]align.Run, count)
		s.exact = make([]bool, count)
	}
	var exact [33]arith.Counter
	var sources sourceModel
	var end int64
	for i, run := range s.runs {
		target := end + int64(gaps.Code(s.coder, uint32(int64(run.Target)-end)))
		size := int64(sizes.Code(s.coder, uint32(run.Size)))
		source := sources.code(s.coder, int64(run.Source), target, size)
		end = target + size
		if size == 0 || end > int64(len(s.target)) || source < 0 || source+size > int64(len(s.source)) {
			return errScript
		}
		s.runs[i] = align.Run{Target: int32(target), Source: int32(source), Size: int32(size)}
		s.exact[i] = exact[bits.Len64(uint64(size))].Code(s.coder, s.exact[i])
	}
	return nil
}

// A sourceModel codes where runs begin in the source. Most carry on near a recent
// run, after a detour through others.
type sourceModel struct {
	// Each recent run gives two places to count from: where it ended in the
	// source, and where it would be now had it gone on.
	recent  [8]struct{ end, offset int64 }
	choices arith.Numbers
	jumps   [2]arith.Numbers
}

func (m *sourceModel) origin(choice uint32, target int64) int64 {
	run := m.recent[choice/2]
	if choice%2 == 0 {
		return target + run.offset
	}
	return run.end
}

func (m *sourceModel) code(coder *arith.Coder, source, target, size int64) int64 {
	choices := uint32(2 * len(m.recent))
	cost := func(choice uint32) int {
		jump := source - m.origin(choice, target)
		return bits.Len64(uint64(max(jump, -jump))) + bits.Len32(choice)
	}
	var choice uint32
	for other := range choices {
		if cost(other) < cost(choice) {
			choice = other
		}
	}
	choice = m.choices.Code(coder, choice) % choices
	origin := m.origin(choice, target)
	source = origin + int64(m.jumps[min(choice/2, 1)].Signed(coder, int32(source-origin)))

	copy(m.recent[1:], m.recent[:])
	m.recent[0].end = source + size
	m.recent[0].offset = source - target
	return source
}

// codeChanges codes the content of every run.
func (s *script) codeChanges() {
	if slices.Contains(s.exact, false) {
		s.model.Reset(s.coder, len(s.target))
	}
	first := 0
	for i := range s.programs {
		program := &s.programs[i]
		end := first
		for end < len(s.runs) && int64(s.runs[end].Target) < program.New.End() {
			end++
		}
		s.codeContent(first, end, program)
		first = end
	}
	s.codeContent(first, len(s.runs), &address.Program{})
}

// codeContent codes the runs from first to end, some of which are in a program.
func (s *script) codeContent(first, end int, program *address.Program) {
	s.moves.Reset(program, s.runs[first:end])
	for i := first; i < end; i++ {
		run := s.runs[i]
		before := s.source[run.Source:][:run.Size]
		after := s.target[run.Target:][:run.Size]
		if s.coder.Decoding() {
			copy(after, before)
		}
		if s.exact[i] {
			continue
		}
		var place changes.Place
		if from, to, ok := program.Place(run); ok {
			place = changes.Place{Program: program, Moves: s.moves, Before: from, After: to}
		}
		s.model.Code(before, after, place)
	}
}
