package window

import (
	"bytes"

	"github.com/r3build/r3build/formats/r3patch/internal/address"
	"github.com/r3build/r3build/formats/r3patch/internal/align"
)

// minChanged is how many stretches of a program's runs must hold a change for its
// layout to be worth the bytes that it takes.
const minChanged, stretch = 16, 64

// changedPrograms returns the programs whose layouts are worth coding.
func changedPrograms(programs []address.Program, runs []align.Run, source, target []byte) (worthwhile []address.Program) {
	room := maxSections
	for _, p := range programs {
		sections := len(p.Old.Sections) + len(p.New.Sections)
		if len(p.Old.Sections) == 0 || len(p.New.Sections) == 0 || sections > room {
			continue
		}
		for len(runs) > 0 && int64(runs[0].Target+runs[0].Size) <= p.New.Sections[0].Offset {
			runs = runs[1:]
		}
		if hasManyChanges(&p.New, runs, source, target) {
			worthwhile = append(worthwhile, p)
			room -= sections
		}
	}
	return worthwhile
}

func hasManyChanges(layout *address.Layout, runs []align.Run, source, target []byte) bool {
	changed := 0
	for _, run := range runs {
		if int64(run.Target) >= layout.End() {
			break
		}
		end := min(int64(run.Target+run.Size), layout.End())
		offset := int64(run.Source - run.Target)
		for at := max(int64(run.Target), layout.Sections[0].Offset); at < end; at += stretch {
			stop := min(at+stretch, end)
			if !bytes.Equal(target[at:stop], source[at+offset:stop+offset]) {
				changed++
			}
			if changed == minChanged {
				return true
			}
		}
	}
	return false
}

// cutAtSections splits runs so that none crosses the edge of a section, where
// addresses jump.
func cutAtSections(runs []align.Run, programs []address.Program) []align.Run {
	cut := make([]align.Run, 0, len(runs))
	for _, run := range runs {
		for run.Size > 0 {
			for len(programs) > 0 && programs[0].New.End() <= int64(run.Target) {
				programs = programs[1:]
			}
			piece := run
			if len(programs) > 0 {
				p := &programs[0]
				piece.Size = int32(min(int64(run.Size), p.New.Room(int64(run.Target)), p.Old.Room(int64(run.Source))))
			}
			cut = append(cut, piece)
			run = align.Run{Target: run.Target + piece.Size, Source: run.Source + piece.Size, Size: run.Size - piece.Size}
		}
	}
	return cut
}
