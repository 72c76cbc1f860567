package r3patch

import (
	"sort"

	"github.com/r3build/r3build/formats/r3patch/internal/address"
)

// minProgram is the size below which a file has too few addresses to matter.
const minProgram = 2 << 10

// programs returns the layouts of a frame's files, and of their relatives in its source.
func (p *planner) programs(f frame) (programs []address.Program) {
	// starts holds where each span is in the window's source.
	starts := make([]int64, len(f.source)+1)
	for i, s := range f.source {
		starts[i+1] = starts[i] + s.size()
	}
	for file := p.latest.fileAt(f.target.start); file < len(p.latest.files) && p.latest.span(file).start < f.target.end; file++ {
		relative, related := p.relatives[file]
		if !related || p.latest.files[file].Size < minProgram {
			continue
		}
		before := address.ReadImage(p.old.files[relative].Content, p.old.files[relative].Size)
		after := address.ReadImage(p.latest.files[file].Content, p.latest.files[file].Size)
		program := address.Program{ARM64: before.ARM64, Low: before.Low, Span: before.High - before.Low}

		whole := p.latest.span(file)
		piece := whole.within(f.target)
		program.New.AddPart(&after.Layout, piece.start-whole.start, piece.size(), piece.start-f.target.start)

		whole = p.old.span(relative)
		first := sort.Search(len(f.source), func(i int) bool { return f.source[i].end > whole.start })
		for i := first; i < len(f.source) && f.source[i].start < whole.end; i++ {
			piece := f.source[i].within(whole)
			program.Old.AddPart(&before.Layout, piece.start-whole.start, piece.size(), starts[i]+piece.start-f.source[i].start)
		}
		programs = append(programs, program)
	}
	return programs
}
