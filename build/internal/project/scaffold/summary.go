package scaffold

import (
	"cmp"
	"path"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/game"
)

// A Placement says where one part of a mod goes.
type Placement struct{ What, From, To string }

// Summary lists the parts that have files now.
func (p *Plan) Summary() []Placement {
	if p.Package != nil {
		return []Placement{{What: "the mod", From: p.Package.Source, To: cmp.Or(p.packageOutput(), describeOutput(p.Package.Format))}}
	}
	return Placements(p.Parts)
}

// describeOutput stands for an output whose name is not known until it is built.
func describeOutput(name string) string {
	if format, _ := formats.Named(name); len(format.Extensions) > 0 {
		return "one " + format.Extensions[0] + " file"
	}
	return "a folder"
}

// Placements lists those of some parts that have files now.
func Placements(parts []*game.Part) (placements []Placement) {
	for _, part := range parts {
		switch {
		case part.Archive != nil && !part.Archive.IsEmpty:
			placements = append(placements, Placement{part.What, part.Archive.Source, path.Join(part.To, part.Archive.Output)})
		case part.Into != nil:
			placements = append(placements, Placement{part.What, part.Source(), part.Into.Output})
		case part.Archive == nil && !part.Optional:
			placements = append(placements, Placement{part.What, part.Source(), cmp.Or(strings.TrimPrefix(part.To, "/"), "./")})
		}
	}
	return placements
}

// Findings returns the warnings and then the notes, with the paths of their files on disk.
func (p *Plan) Findings() []diag.Diagnostic {
	var warnings, notes []diag.Diagnostic
	for _, d := range p.Diagnostics {
		if d.File != "" {
			d.File = p.listing.Disk(d.File)
		}
		if d.Severity == diag.Note {
			notes = append(notes, d)
		} else {
			warnings = append(warnings, d)
		}
	}
	return append(warnings, notes...)
}
