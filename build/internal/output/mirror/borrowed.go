package mirror

// A file may be in place already, with just the mod's bytes. Where the game has no files
// of its own and all of the mod is there, the author has copied it in by hand, and it is
// taken over. Any other such file may be the game's, so it is only borrowed: it is never
// removed, and the user is told when the mod no longer has it.

import (
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
)

// isHandCopy reports whether the target is new here, and has a file at each of its paths.
func (p *pass) isHandCopy() bool {
	for _, c := range p.record.claims {
		if c.Target == p.Target {
			return false
		}
	}
	var speller filestat.Speller
	return !slices.ContainsFunc(p.Items, func(item Item) bool {
		return !filestat.Exists(p.Disk(speller.Below(p.Root, item.Path)))
	})
}

// borrow returns the line that records a borrowed file, or nil if there is one.
func (p *pass) borrow(path string) *claim {
	if loan := p.record.loans[names.Fold(path)]; p.Private || loan != nil && loan.Target == p.Target {
		return nil
	}
	return &claim{Borrowed: path, Target: p.Target}
}

// endLoans forgets the borrowed files that the mod no longer has, and lists those that stay.
func (p *pass) endLoans() {
	if len(p.record.loans) == 0 {
		return
	}
	wanted := make(map[string]bool, len(p.Items))
	for i := range p.Items {
		wanted[names.Fold(p.Items[i].Path)] = true
	}
	for key, loan := range p.record.loans {
		if wanted[key] || loan.Target != p.Target && p.isTarget(loan.Target) || p.alsoWantedBy(loan.Borrowed) != "" {
			continue
		}
		p.settled = append(p.settled, &claim{Borrowed: loan.Borrowed, Removed: true})
		if disk := p.Disk(loan.Borrowed); filestat.Exists(disk) {
			p.changes.Stayed = append(p.changes.Stayed, disk)
		}
	}
	slices.Sort(p.changes.Stayed)
}
