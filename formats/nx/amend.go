package nx

import (
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/amend"
	"github.com/r3build/r3build/formats/internal/wire"
)

// amend leaves the runs where they were. A block's place follows from the sizes of those
// before it, so each gap is listed as a block too. That is safe because readers never
// decode a block that no entry points at.
func (t *table) amend(stored []formats.Stored, earlier []formats.Extent) ([]formats.Extent, error) {
	if len(earlier) == 0 || len(t.files) == 0 {
		return t.layout(stored)
	}
	runs := t.runs(stored)
	for room := earlier[0].Size(); ; {
		a := t.arrange(stored, amend.Arrange(runs, earlier, room), runs)
		if len(a.blocks) > maxBlocks {
			return t.layout(stored)
		}
		header, err := t.header(a)
		if err != nil {
			return nil, err
		}
		if int64(len(header)) <= room {
			return t.extents(header, room, a.blocks)
		}
		room = int64(amend.Room(earlier, 0, len(header)))
		room += int64(wire.Pad(room, page))
	}
}

func (t *table) runs(stored []formats.Stored) []amend.Run {
	extents := t.blockExtents(stored)
	runs := make([]amend.Run, len(t.runStarts))
	for n, first := range t.runStarts {
		end := len(stored)
		if n+1 < len(t.runStarts) {
			end = t.runStarts[n+1]
		}
		runs[n].Extents = extents[first:end]
	}
	return runs
}

// gapNote is the note of a block that stands for a gap. It is longer than an encoded block's.
var gapNote = []byte{byte(methodCopy), 0}

func isGap(block formats.Stored) bool { return len(block.Note) == len(gapNote) }

func (t *table) arrange(stored []formats.Stored, places []amend.Place, runs []amend.Run) arrangement {
	a := arrangement{blocks: make([]formats.Stored, 0, len(stored)+8), moved: make([]int, len(stored))}
	for _, p := range places {
		if p.Run == amend.Gap {
			a.blocks = append(a.blocks, formats.Stored{Size: p.Size, Note: gapNote})
			continue
		}
		first := t.runStarts[p.Run]
		a.moved[first] = len(a.blocks)
		a.blocks = append(a.blocks, stored[first:first+len(runs[p.Run].Extents)]...)
	}
	return a
}
