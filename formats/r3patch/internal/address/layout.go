// Package address predicts how the addresses in a program change when it is
// rebuilt.
//
// An alignment of the old file with the new says where each old byte went. So
// when four old bytes are read as an address, the alignment tells how far the
// thing that they point to has moved, and with that their new value.
package address

import "sort"

// A Section is a range of bytes, and the address at which it is loaded. That
// address is counted from the program's base.
type Section struct {
	Offset, Size int64
	Address      uint32
}

// A Layout says where a file's bytes are in memory. Only the low 32 bits of an
// address matter, since no others change when code moves.
type Layout struct {
	Base uint32
	// Sections are in the order of their offsets, and do not overlap there.
	Sections []Section
}

// A Program is a file's layout before and after. Old's offsets are in the source
// of an alignment, and New's in its target.
type Program struct {
	Old, New Layout
	ARM64    bool
	// The old program's addresses are those from Low, for Span bytes.
	Low, Span uint32
}

// Holds reports whether an old address is in the program.
func (p *Program) Holds(address uint32) bool { return address-p.Low < p.Span }

// End returns the offset at which the last section ends.
func (l *Layout) End() int64 {
	if len(l.Sections) == 0 {
		return 0
	}
	last := l.Sections[len(l.Sections)-1]
	return last.Offset + last.Size
}

// Address returns where a byte is loaded, if it is in a section.
func (l *Layout) Address(offset int64) (uint32, bool) {
	i := l.firstEndingAfter(offset)
	if i == len(l.Sections) || offset < l.Sections[i].Offset {
		return 0, false
	}
	return l.Sections[i].Address + uint32(offset-l.Sections[i].Offset), true
}

func (l *Layout) firstEndingAfter(offset int64) int {
	return sort.Search(len(l.Sections), func(i int) bool { return l.Sections[i].Offset+l.Sections[i].Size > offset })
}

// Room returns how many bytes there are from offset to the next edge of a section.
func (l *Layout) Room(offset int64) int64 {
	i := l.firstEndingAfter(offset)
	switch {
	case i == len(l.Sections):
		return 1 << 40
	case offset < l.Sections[i].Offset:
		return l.Sections[i].Offset - offset
	}
	return l.Sections[i].Offset + l.Sections[i].Size - offset
}

// AddPart adds the sections of one part of a file, whose own layout is whole. The
// part is size bytes from offset, and has been put at the place to.
func (l *Layout) AddPart(whole *Layout, offset, size, to int64) {
	l.Base = whole.Base
	for _, s := range whole.Sections {
		start, end := max(s.Offset, offset), min(s.Offset+s.Size, offset+size)
		if start >= end {
			continue
		}
		part := Section{Offset: to + start - offset, Size: end - start, Address: s.Address + uint32(start-s.Offset)}
		if last := len(l.Sections) - 1; last >= 0 && l.End() == part.Offset && l.Sections[last].Address+uint32(l.Sections[last].Size) == part.Address {
			l.Sections[last].Size += part.Size
		} else {
			l.Sections = append(l.Sections, part)
		}
	}
}
