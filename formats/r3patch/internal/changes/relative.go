package changes

// A relative address is four bytes that count from their own end, as on x86. On
// ARM64 it can also be a branch instruction, whose low bits count words from its start.

const branchField = 1<<26 - 1

func (m *Model) isBranch(at int, value uint32) bool {
	return m.place.Program.ARM64 && (m.place.Before+uint32(at))%4 == 0 && value>>26&0x1f == 5
}

// branchBytes returns the signed number in a branch's field, in bytes.
func branchBytes(value uint32) uint32 { return uint32(int32(value<<6) >> 4) }

// relativeTarget reads an old value as a relative address. It reports false if
// that leads out of the program.
func (m *Model) relativeTarget(at int, value uint32) (target uint32, ok bool) {
	if m.place.Program == nil {
		return 0, false
	}
	target = m.place.Before + uint32(at)
	if m.isBranch(at, value) {
		target += branchBytes(value)
	} else {
		target += 4 + value
	}
	return target, m.place.Program.Holds(target)
}

// relativeChange returns what is added to a relative address whose target has
// moved by distance.
func (m *Model) relativeChange(at int, value, distance uint32) uint32 {
	change := distance - (m.place.After - m.place.Before)
	if m.isBranch(at, value) {
		return (value+change>>2)&branchField - value&branchField
	}
	return change
}

// targetMove is the inverse of relativeChange.
func (m *Model) targetMove(at int, value, difference uint32) uint32 {
	if m.isBranch(at, value) {
		difference = branchBytes(difference)
	}
	return difference + m.place.After - m.place.Before
}
