package mirror

// People start a mod by copying the folder of another, and its records come along.
// The copy must not take the first mod out of the game. So a record lists the paths
// that it has had: if one of them still holds a record, the project was copied and
// not moved, and what both records claim is the original's.

import (
	"os"
	"path/filepath"
	"slices"
)

// homeOf returns "" for a mirror that is copied along with its project.
func homeOf(config Config) string {
	if config.Private || !filepath.IsAbs(config.Label) {
		return ""
	}
	return config.Record
}

func (r *record) hasMoved() bool { return r.home != "" && !slices.Contains(r.homes, r.home) }

func (r *record) loadOriginals() (originals []*record) {
	own, err := os.Stat(r.path)
	if err != nil {
		return nil
	}
	for _, home := range r.homes {
		// A link or another spelling can give this record a second path.
		info, err := os.Stat(home)
		if err != nil || os.SameFile(info, own) {
			continue
		}
		if original := (&record{path: home}); original.load() == nil {
			originals = append(originals, original)
		}
	}
	return originals
}

// belongsToOriginal reports whether a claim came with the copy, and still stands there.
func (p *pass) belongsToOriginal(c *claim) bool {
	return slices.ContainsFunc(p.originals(), func(original *record) bool {
		theirs := original.find(c.Path)
		return theirs != nil && theirs.Hash == c.Hash && theirs.Modified == c.Modified
	})
}
