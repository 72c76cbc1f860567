// Package changes codes how the bytes of aligned runs differ from the old ones.
//
// At each place the model codes whether a change starts there. A change is a
// number that is added to the four old bytes, and it is coded as the first of
// these that fits: a guess at where an address went, a recent difference, a new
// difference, or a plain byte.
//
// The same code encodes and decodes, as package arith explains. So a context may
// use any old byte, but only those new bytes that are coded already. Any change
// to a context or a constant here is a new version of the format.
package changes

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/r3build/r3build/formats/r3patch/internal/align"
	"github.com/r3build/r3build/formats/r3patch/internal/arith"
)

const (
	// quietSpan is how many unchanged bytes are modelled before the rest are skipped.
	quietSpan = 512
	// certain is how near to 0 or 1, in 65536ths, a chance must be to need no mixing.
	certain = 256
)

// A Model learns from the runs of one window, in order.
type Model struct {
	coder *arith.Coder

	// The run that is being coded.
	before, after []byte
	place         Place
	guesses       guesses

	history
	starts, choices, numbers, plains arith.Mixer
}

// A history is what a model has learnt, apart from its mixers.
type history struct {
	targets     memory // how far the targets of relative addresses moved
	nearTargets memory // how far addresses near such a target moved
	values      memory // what was added to a value
	nearValues  memory // what was added to values near it
	recent      [recentCount]uint32

	gap            uint32    // the bytes since the last change began
	gaps           [4]uint32 // between the changes before, the latest first
	kinds          uint32    // of the last changes, five bits each, the latest lowest
	lastDifference uint32

	screen [1 << 16]arith.Counter
	skips  arith.Numbers
}

// Reset readies the model for a window of the given size.
func (m *Model) Reset(coder *arith.Coder, size int) {
	tableBits := max(12, min(20, bits.Len(uint(size))))
	m.coder = coder
	m.history = history{}
	m.starts.Reset(tableBits, 2<<guessKinds)
	m.choices.Reset(tableBits, 2*candidateCount+1)
	m.numbers.Reset(tableBits, 3)
	m.plains.Reset(tableBits, 2)
}

// Code codes one run. Before and after are its old and new bytes, of one size. For
// a decoder, after starts as a copy of before, and the changes are made in it.
func (m *Model) Code(before, after []byte, place Place) {
	m.before, m.after, m.place = before, after, place
	quiet := 0
	for at := 0; at < len(before); {
		if quiet == quietSpan {
			at += m.skip(at)
			quiet = 0
			continue
		}
		size := m.step(at)
		if size == 0 {
			quiet++
			size = 1
		} else {
			quiet = 0
		}
		at += size
		m.gap += uint32(size)
	}
}

// skip passes over unchanged bytes without modelling each. It stops a little
// short of the next change, whose field may begin with bytes that stay the same.
func (m *Model) skip(at int) int {
	const unit = 32
	units := 0 // stands for the rest of the run
	if !m.coder.Decoding() {
		if same := align.CommonPrefix(m.before[at:], m.after[at:]); at+same < len(m.before) {
			units = 1 + max(0, same-3)/unit
		}
	}
	coded := int64(m.skips.Code(m.coder, uint32(units)))
	if coded == 0 {
		return len(m.before) - at
	}
	return int(min((coded-1)*unit, int64(len(m.before)-at)))
}

// step codes one place. It returns the size of the change there, or 0.
func (m *Model) step(at int) int {
	value := word(m.before, at)
	mask := m.guess(at, value)
	changed := !m.coder.Decoding() && m.startsChange(at, value, mask)
	if !m.codeStart(changed, at, value, mask) {
		return 0
	}
	size := m.codeChange(at, value, mask)
	m.gaps = [4]uint32{m.gap, m.gaps[0], m.gaps[1], m.gaps[2]}
	m.gap = 0
	return size
}

// startsChange tells an encoder whether a change starts at a place. One that was
// guessed may start with bytes that stay the same.
func (m *Model) startsChange(at int, value, mask uint32) bool {
	if m.before[at] != m.after[at] {
		return true
	}
	if mask == 0 {
		return false
	}
	difference := word(m.after, at) - value
	return difference != 0 && slices.Contains(m.guesses[:], difference)
}

// codeStart codes whether a change starts at a place. Nearly all places are
// plainly unchanged, and one cheap counter screens those out before any mixing.
func (m *Model) codeStart(changed bool, at int, value, mask uint32) bool {
	behind := wordBefore(m.after, at)
	rhythm := m.rhythm()
	screen := &m.screen[behind>>24|mask<<8|rhythm<<13]
	if p := screen.P(); p < certain || p > 65536-certain {
		return screen.Code(m.coder, changed)
	}
	gap := min(m.gap, 1023)
	first := m.firstGuess(mask)
	changed = m.starts.Bit(m.coder, changed, int(mask<<1|rhythm&1),
		behind>>24|mask<<8|rhythm<<13,
		hash(hash(gap, m.gaps[0]), m.gaps[1]<<5|mask),
		hash(gap<<10|m.kinds&0x3ff, mask|value>>24<<8),
		hash(first, mask|behind>>24<<8),
		hash(behind>>16|value<<16, min(gap, 5)),
		hash(value>>16|mask<<16|(m.place.Before+uint32(at))&3<<24, rhythm),
	)
	screen.Learn(changed)
	return changed
}

// rhythm says in three bits how the gap so far compares with the last ones. The
// changes in a table come at even steps.
func (m *Model) rhythm() uint32 {
	var rhythm uint32
	if m.gap == m.gaps[0] || m.gap == m.gaps[1] {
		rhythm |= 1
	}
	if m.gap == m.gaps[2] || m.gap == m.gaps[3] {
		rhythm |= 2
	}
	if m.gap < 24 {
		rhythm |= 4
	}
	return rhythm
}

func (m *Model) firstGuess(mask uint32) uint32 {
	if mask == 0 {
		return 0
	}
	return m.guesses[bits.TrailingZeros32(mask)]
}

// word returns the four bytes at a place, with zeros for those past the end.
func word(data []byte, at int) uint32 {
	if at+4 <= len(data) {
		return binary.LittleEndian.Uint32(data[at:])
	}
	var padded [4]byte
	copy(padded[:], data[at:])
	return binary.LittleEndian.Uint32(padded[:])
}

// wordBefore returns the four bytes before a place, with zeros for those before
// the start. The nearest is the highest.
func wordBefore(data []byte, at int) uint32 {
	if at >= 4 {
		return binary.LittleEndian.Uint32(data[at-4:])
	}
	var padded [4]byte
	copy(padded[4-at:], data[:at])
	return binary.LittleEndian.Uint32(padded[:])
}
