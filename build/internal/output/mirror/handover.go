package mirror

// A hot-reloader can replace a file that the game holds: it takes the new one from an
// inbox, and moves it over the old. The mirror does not make that move, and cannot
// tell when it happens. So the new file is claimed before it goes in the inbox, and
// anyone else's file that it will replace is first copied to a backup. The claim stays
// unconfirmed until a later pass finds the file in place.

import (
	"io"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

func (m *Mirror) inboxFor(path string) string {
	if m.Reloader == nil {
		return ""
	}
	return m.Reloader.InboxFor(m.Disk(path))
}

// needsHandover reports whether the game has open a file that a reloader can replace.
// Where such a file could simply be replaced, the game would not notice.
func (m *Mirror) needsHandover(path string) bool {
	return m.inboxFor(path) != "" && m.Reloader.Holds(m.Disk(path))
}

// clearInbox takes back the files that nobody has collected and that are no longer
// handed over, since a reloader would later put them over newer ones.
func (p *pass) clearInbox() error {
	if p.Reloader == nil {
		return nil
	}
	for _, c := range p.record.claims {
		isInPass := c.wantedIn == p.generation || slices.Contains(p.leaving, c)
		if c.Stamp != 0 || c.isFolder() || !isInPass || slices.ContainsFunc(p.handovers, func(w *write) bool { return w.path == c.Path }) {
			continue
		}
		inbox := p.inboxFor(c.Path)
		if inbox == "" || !isOurs(p.ctx, c, inbox) || p.checker.Write(inbox) != nil {
			continue
		}
		if err := safefile.Remove(inbox); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) handOverAll() error {
	for _, w := range p.handovers {
		isHanded, err := p.handOver(w, p.inboxFor(w.path))
		switch {
		case err != nil && !filestat.Held(err):
			return err
		case isHanded && err == nil:
			p.changes.HandedOver = append(p.changes.HandedOver, p.Disk(w.path))
		default:
			p.changes.Held = append(p.changes.Held, p.Disk(w.path))
		}
	}
	return nil
}

// handOver reports whether the item is in the inbox when it returns.
func (p *pass) handOver(w *write, inbox string) (bool, error) {
	old := p.record.find(w.path)
	isClaimed := old != nil && old.Stamp == 0 && old.describes(w.Item)
	stamp, err := filestat.Stat(inbox)
	switch {
	case inbox == "":
		return false, nil // the reloader has just been removed
	case err == nil && isClaimed && old.wasWrittenAs(stamp):
		return true, nil
	case filestat.Exists(inbox) && !isOurs(p.ctx, old, inbox):
		return false, nil
	case isClaimed && p.handed[w.path] == w.Hash:
		return false, nil // it was collected and did not arrive, and so would another copy be
	}
	if err := p.checker.Write(inbox); err != nil {
		return false, err
	}
	p.sweepOnce(filepath.Dir(inbox))
	err = p.putInInbox(w, inbox)
	if w.staged != nil {
		w.staged.Discard()
	}
	return err == nil, err
}

func (p *pass) putInInbox(w *write, inbox string) error {
	if err := p.stageIn(filepath.Dir(inbox), w); err != nil {
		return err
	}
	if err := p.claimFile(w); err != nil {
		return err
	}
	if w.obstacle != (Backup{}) {
		if err := p.copyAside(w.obstacle); err != nil {
			return err
		}
	}
	if err := p.record.add([]*claim{w.claim}); err != nil {
		return err
	}
	if err := safefile.Replace(w.staged.Name(), inbox); err != nil {
		return err
	}
	w.staged = nil
	p.handed[w.path] = w.Hash
	p.changes.Written = append(p.changes.Written, inbox)
	return nil
}

func (p *pass) copyAside(backup Backup) error {
	if filestat.Exists(backup.To) {
		return nil // it is an earlier copy of the same bytes
	}
	original := &content.File{Disk: backup.From}
	if err := original.Measure(p.ctx); err != nil {
		return err
	}
	err := safefile.Write(backup.To, safefile.Durable, func(w io.Writer) error { return original.CopyTo(p.ctx, w) })
	if err == nil {
		p.changes.Backups = append(p.changes.Backups, backup)
	}
	return err
}

// wasWrittenAs reports whether a file is the one that an unconfirmed claim was made for.
// Its time, to the nanosecond, outlasts a move.
func (c *claim) wasWrittenAs(stamp filestat.Stamp) bool {
	return c.Stamp == 0 && c.Size == stamp.Size && c.Modified == stamp.Modified
}
