package mirror

// A link between two of the mirror's folders makes two paths one file. Two
// deliveries there would overwrite each other, and both would seem to succeed.

import (
	"fmt"
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// checkJoined refuses a write to a file that another path delivers too.
func (p *pass) checkJoined() error {
	written := make(map[string]*write, len(p.writes))
	for _, w := range p.writes {
		key := p.resolvedKey(w.path)
		if first := written[key]; first != nil && first.Hash != w.Hash {
			return p.joinedError(first.path, w.path)
		}
		written[key] = w
	}
	return nil
}

// checkNotDelivered refuses to move aside a file that is ours under another path.
func (p *pass) checkNotDelivered(file string) error {
	stamp, _ := filestat.Stat(p.Disk(file)) // the zero stamp matches no claim of a file that is there
	c := p.claimsByStamp()[stamp.Sum()]
	if c == nil || c == p.record.find(file) || p.resolvedKey(c.Path) != p.resolvedKey(file) || slices.Contains(p.leaving, c) {
		return nil
	}
	return p.joinedError(c.Path, file)
}

func (r *record) byStamp() map[uint64]*claim {
	claims := make(map[uint64]*claim, len(r.claims))
	for _, c := range r.claims {
		if c.Stamp != 0 {
			claims[c.Stamp] = c
		}
	}
	return claims
}

func (p *pass) resolvedKey(file string) string { return names.Fold(p.checker.Resolve(p.Disk(file))) }

func (p *pass) joinedError(first, second string) error {
	return &manifest.Error{
		Message: fmt.Sprintf("a link makes %s and %s one file, and the mod has a different file for each", p.Disk(first), p.Disk(second)),
		Hint:    "remove that link, or leave one of the two files out with exclude",
	}
}
