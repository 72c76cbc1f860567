package scaffold

import (
	"cmp"
	"path"
	"strings"
)

// A Placement says where one part of a mod goes.
type Placement struct{ What, From, To string }

// Summary lists the parts that have files now.
func (p *Plan) Summary() (placements []Placement) {
	if p.Package != nil {
		return []Placement{{What: "the mod", From: p.Package.Source, To: cmp.Or(p.PackageOutput(), "the "+p.Package.Format+" output")}}
	}
	for _, part := range p.Parts {
		switch {
		case part.Archive != nil && !part.Archive.IsEmpty:
			placements = append(placements, Placement{part.What, part.Archive.Source, path.Join(part.To, part.Archive.Output)})
		case part.Archive == nil && !part.Optional:
			placements = append(placements, Placement{part.What, part.Source(), cmp.Or(strings.TrimPrefix(part.To, "/"), "./")})
		}
	}
	return placements
}
