package changes

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// After the guesses come the other kinds of change.
const (
	byNearValue  = guessKinds + iota // as the last value that was near this one
	byNearTarget                     // as the last relative address that led near to the same place
	byRecent                         // the first of the recent differences
)

const (
	recentCount    = 8
	candidateCount = byRecent + recentCount

	newDifference = candidateCount
	plainByte     = candidateCount + 1
)

// A new difference is smaller than this either way.
const maxNew = 1 << 20

// A spot is the place at which a change starts, as its contexts see it.
type spot struct {
	at     int
	value  uint32 // the four old bytes from there
	behind uint32 // the four new bytes before
	mask   uint32 // the ways of guessing that expect a change
}

// codeChange codes the change that starts at a place, and returns its size.
func (m *Model) codeChange(at int, value, mask uint32) int {
	s := spot{at: at, value: value, behind: wordBefore(m.after, at), mask: mask}
	var candidates [candidateCount]uint32
	copy(candidates[:], m.guesses[:])
	candidates[byNearValue], _ = m.nearValues.recall(value >> nearBits)
	candidates[byNearTarget] = m.guessByNearTarget(at, value)
	copy(candidates[byRecent:], m.recent[:])

	var kind int
	var difference uint32
	if !m.coder.Decoding() {
		kind, difference = choose(&candidates, value, word(m.after, at))
	}
	kind = m.codeKind(kind, s, &candidates)
	switch kind {
	case newDifference:
		difference = m.codeDifference(difference, s)
	case plainByte:
		difference = m.codeByte(s) - value&0xff
	default:
		difference = candidates[kind]
	}

	size := 4
	if kind >= guessKinds {
		size = changedBytes(value, difference)
	}
	size = min(size, len(m.after)-at)
	if m.coder.Decoding() {
		var made [4]byte
		binary.LittleEndian.PutUint32(made[:], value+difference)
		copy(m.after[at:], made[:size])
	}
	m.learn(s, kind, difference)
	return size
}

// changedBytes returns how many bytes of value there are up to the last that a
// difference changes, and at least one.
func changedBytes(value, difference uint32) int {
	return (bits.Len32(value^(value+difference)|1) + 7) / 8
}

// choose tells an encoder how to code the change from value to wanted.
func choose(candidates *[candidateCount]uint32, value, wanted uint32) (kind int, difference uint32) {
	difference = wanted - value
	if kind := slices.Index(candidates[:], difference); kind >= 0 {
		return kind, difference
	}
	// The field may be narrower than four bytes, with another change after it.
	size := 1
	for size < 4 && byte((value^wanted)>>(8*size)) != 0 {
		size++
	}
	field := uint32(1<<(8*size) - 1)
	narrow := wanted&field - value&field
	if kind := slices.Index(candidates[:], narrow); kind >= guessKinds {
		return kind, narrow
	}
	switch {
	case isSmall(difference) && changedBytes(value, difference) > 1:
		return newDifference, difference
	case isSmall(narrow) && size > 1:
		return newDifference, narrow
	}
	return plainByte, 0
}

func isSmall(difference uint32) bool {
	return -maxNew < int32(difference) && int32(difference) < maxNew
}

// codeKind asks of each candidate in turn whether it is the one. It passes over
// those that are 0 or that repeat an earlier one.
func (m *Model) codeKind(kind int, s spot, candidates *[candidateCount]uint32) int {
	for i, candidate := range candidates {
		if candidate == 0 || slices.Contains(candidates[:i], candidate) {
			continue
		}
		var backers uint32 // the candidates that agree with this one
		for j, other := range candidates {
			backers |= (1 - nonzero(other^candidate)) << j
		}
		which := uint32(i)
		set := 2*i + int(nonzero(backers&(backers-1)))
		if m.choices.Bit(m.coder, kind == i, set,
			hash(backers, s.mask),
			hash(which|s.mask<<4, s.behind>>16),
			hash(which|m.gap<<4, m.kinds&0x7fff),
			hash(candidate, which),
			hash(candidate, m.lastDifference),
			hash(candidate, s.value>>8),
			hash(candidate, s.behind>>16),
			hash(backers, s.value>>16),
		) {
			return i
		}
	}
	if m.choices.Bit(m.coder, kind == plainByte, 2*candidateCount,
		hash(s.mask, 1<<16),
		hash(s.mask<<4|15, s.behind>>16),
		hash(m.gap<<4|15, m.kinds&0x7fff),
		hash(s.value>>16, 1<<16),
		hash(s.value&0xffff, 1<<16),
	) {
		return plainByte
	}
	return newDifference
}

// codeDifference codes a new difference by its bytes, from the highest. If there
// is a guess, a near miss is likely, so the guess's bytes are a context.
func (m *Model) codeDifference(difference uint32, s spot) uint32 {
	guess := m.firstGuess(s.mask)
	var coded uint32
	for i := range 3 {
		shift := 16 - 8*i
		above := coded<<2 | uint32(i)
		part := m.numbers.Symbol(m.coder, difference>>shift&0xff, 8, i,
			above,
			hash(above, guess>>shift),
			hash(above, m.lastDifference>>shift),
			hash(above, s.behind>>24|s.mask<<8),
			hash(uint32(i), s.value>>shift&0xff),
			hash(above, s.value>>shift),
		)
		coded = coded<<8 | part
	}
	return uint32(int32(coded<<8) >> 8)
}

func (m *Model) codeByte(s spot) uint32 {
	old := s.value & 0xff
	follows := 1 - nonzero(m.gap^1) // whether the byte before was changed too
	return m.plains.Symbol(m.coder, uint32(m.after[s.at]), 8, int(follows),
		follows,
		old,
		s.behind>>24,
		s.behind>>16,
		hash(old, s.behind>>24),
		s.value&0xffffff,
		hash((old+m.lastDifference)&0xff, follows),
		hash((old+m.firstGuess(s.mask))&0xff, s.mask),
	)
}

func (m *Model) learn(s spot, kind int, difference uint32) {
	m.kinds = m.kinds<<5 | uint32(kind)
	m.lastDifference = difference
	m.remember(s.at, s.value, difference, kind)
	if isRelative(kind) {
		return
	}
	at := slices.Index(m.recent[:], difference)
	if at < 0 {
		at = recentCount - 1
	}
	copy(m.recent[1:at+1], m.recent[:at])
	m.recent[0] = difference
}
