package changes

import (
	"github.com/r3build/r3build/formats/r3patch/internal/address"
	"github.com/r3build/r3build/formats/r3patch/internal/arith"
)

// The ways to guess what was added to four old bytes, in the order of their trial.
const (
	bySameTarget = iota // as the last relative address that led to the same place
	byRelative          // as an address counted from the end of the four bytes
	bySameValue         // as the last time that these four bytes changed
	byAbsolute          // as an address
	byOffset            // as an address counted from the program's base
	guessKinds
)

// guesses holds a difference for each way to guess, or 0 where it expects none.
type guesses [guessKinds]uint32

// A Place says where in a program a run lies. The zero Place is in no program.
type Place struct {
	Program       *address.Program
	Moves         *address.Moves
	Before, After uint32 // the addresses of the run's first byte
}

// A memory recalls one number for each key, until another key takes its slot.
type memory [1 << memoryBits]struct{ key, value uint32 }

const (
	memoryBits = 15
	// Numbers are near each other if they differ only in this many low bits.
	nearBits = 11
)

func (m *memory) recall(key uint32) (value uint32, ok bool) {
	slot := &m[key*0x9e3779b1>>(32-memoryBits)]
	if slot.key != key {
		return 0, false
	}
	return slot.value, true
}

func (m *memory) store(key, value uint32) {
	slot := &m[key*0x9e3779b1>>(32-memoryBits)]
	slot.key = key
	slot.value = value
}

// guess fills in m.guesses for the old value at a place in the run. It returns a
// bit for each way that expects a change.
func (m *Model) guess(at int, value uint32) (mask uint32) {
	g := &m.guesses
	*g = guesses{}
	g[bySameValue], _ = m.values.recall(value)
	mask = nonzero(g[bySameValue]) << bySameValue
	moves := m.place.Moves
	if moves == nil || value == 0 {
		return mask
	}
	if target, ok := m.relativeTarget(at, value); ok {
		g[byRelative] = m.relativeChange(at, value, moves.Distance(target))
		if distance, ok := m.targets.recall(target); ok {
			g[bySameTarget] = m.relativeChange(at, value, distance)
		}
		mask |= nonzero(g[bySameTarget])<<bySameTarget | nonzero(g[byRelative])<<byRelative
	}
	program := m.place.Program
	if target := value - program.Old.Base; program.Holds(target) {
		g[byAbsolute] = moves.Distance(target) + program.New.Base - program.Old.Base
		mask |= nonzero(g[byAbsolute]) << byAbsolute
	}
	if program.Old.Base != 0 && program.Holds(value) {
		g[byOffset] = moves.Distance(value)
		mask |= nonzero(g[byOffset]) << byOffset
	}
	return mask
}

// guessByNearTarget serves a program that is too large for one window, where the
// runs do not say how far most targets have moved.
func (m *Model) guessByNearTarget(at int, value uint32) uint32 {
	target, ok := m.relativeTarget(at, value)
	if !ok {
		return 0
	}
	distance, ok := m.nearTargets.recall(target >> nearBits)
	if !ok {
		return 0
	}
	return m.relativeChange(at, value, distance)
}

// remember notes what was added to the old value at a place in the run.
func (m *Model) remember(at int, value, difference uint32, kind int) {
	if !isRelative(kind) {
		m.values.store(value, difference)
		m.nearValues.store(value>>nearBits, difference)
	}
	if kind == bySameValue || kind == byAbsolute || kind == byOffset {
		return
	}
	if target, ok := m.relativeTarget(at, value); ok {
		distance := m.targetMove(at, value, difference)
		m.targets.store(target, distance)
		m.nearTargets.store(target>>nearBits, distance)
	}
}

func isRelative(kind int) bool {
	return kind == bySameTarget || kind == byRelative || kind == byNearTarget
}

func nonzero(n uint32) uint32 { return (n | -n) >> 31 }

func hash(a, b uint32) uint32 { return arith.Hash(a, b) }
