package mirror

// Some files are read once and not held, and a reloader reads them again only when one
// arrives in its inbox. Such a file is written in its place as any other, and a copy
// goes to the inbox. The reloader moves that over the same bytes.

import (
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// clearAnnounced takes back the copies that nobody has collected. The reloader would
// later put one over a newer file, or bring back one that has left.
func (p *pass) clearAnnounced() error {
	if p.Reloader == nil {
		return nil
	}
	waiting, _ := filestat.ReadDir(p.Reloader.InboxFolder()) // an inbox that is not there holds nothing
	if len(waiting) == 0 {
		return nil
	}
	for _, c := range p.record.claims {
		disk := p.Disk(c.Path)
		inbox := p.Reloader.CopyFor(disk)
		if inbox == "" || !isOurs(p.ctx, c, inbox) || p.checker.Write(inbox) != nil {
			continue
		}
		changes := slices.Contains(p.leaving, c) || slices.ContainsFunc(p.writes, func(w *write) bool { return w.path == c.Path })
		if !changes && p.Reloader.IsRunning(disk) {
			continue
		}
		if err := safefile.Remove(inbox); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) announceAll() error {
	if p.Reloader == nil {
		return nil
	}
	for _, w := range p.writes {
		disk := p.Disk(w.path)
		inbox := p.Reloader.CopyFor(disk)
		if inbox == "" || w.staged != nil || filestat.Exists(inbox) || !p.Reloader.IsRunning(disk) {
			continue
		}
		if err := p.checker.Write(inbox); err != nil {
			return err
		}
		p.sweepOnce(filepath.Dir(inbox))
		if err := p.stageIn(filepath.Dir(inbox), w); err != nil {
			return err
		}
		if err := safefile.Replace(w.staged.Name(), inbox); err != nil {
			return err
		}
		w.staged = nil
		p.changes.Written = append(p.changes.Written, inbox)
	}
	return nil
}
