package mirror

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/manifest"
)

// A pass is one Sync. It goes through four steps, each in a file of its own:
// survey, stage, commit and remove.
type pass struct {
	*Mirror
	Delivery
	ctx      context.Context
	isTarget func(string) bool
	checker  *guard.Checker
	speller  filestat.Speller
	// neighbours loads the records of the other projects, which few passes need.
	neighbours func() map[string]*record
	// originals loads the records that this one is a copy of.
	originals func() []*record
	// claimsByStamp finds a claim from its file.
	claimsByStamp func() map[uint64]*claim
	// takesOver reports whether the files that are there already are a copy of the mod.
	takesOver func() bool

	leaving []*claim
	writes  []*write
	// handovers are the writes that go to the inbox.
	handovers []*write
	// settled holds the claims to record once the step is over.
	settled []*claim
	changes Changes
}

// A write is an item that is not in place yet.
type write struct {
	*Item
	// path is where the item goes, spelled as on the disk.
	path   string
	staged *safefile.File
	claim  *claim

	// obstacle is someone else's file that must first be moved aside.
	obstacle Backup
	// replaces is set if the file at path is an untouched one of ours.
	replaces *Proof
}

func (m *Mirror) sync(ctx context.Context, d Delivery, isTarget func(string) bool) (Changes, error) {
	if err := m.record.load(); err != nil {
		return Changes{}, err
	}
	m.generation++
	p := &pass{Mirror: m, Delivery: d, ctx: ctx, isTarget: isTarget, checker: m.Guard.Checker()}
	p.neighbours = sync.OnceValue(m.loadNeighbours)
	p.originals = sync.OnceValue(m.record.loadOriginals)
	p.claimsByStamp = sync.OnceValue(m.record.byStamp)
	p.takesOver = sync.OnceValue(p.isHandCopy)
	m.sweepOnce(p.stagingFolder())
	m.sweepOnce(filepath.Dir(m.record.path))
	err := p.run()
	for _, w := range p.writes {
		if w.staged != nil {
			w.staged.Discard()
		}
	}
	slices.Sort(p.changes.Held)
	p.changes.Held = slices.Compact(p.changes.Held)
	if err == nil {
		m.held[d.Target] = p.changes.Held
	}
	return p.changes, cmp.Or(err, p.flush())
}

func (p *pass) run() error {
	if err := p.survey(); err != nil {
		return err
	}
	if err := p.checkJoined(); err != nil {
		return err
	}
	if err := p.clearInbox(); err != nil {
		return err
	}
	if err := p.clearAnnounced(); err != nil {
		return err
	}
	if err := p.stage(); err != nil {
		return err
	}
	inTheWay, rest := p.splitLeaving()
	if err := p.remove(inTheWay); err != nil {
		return err
	}
	if len(inTheWay) > 0 {
		p.locateAgain()
	}
	if err := p.commit(); err != nil {
		return err
	}
	if err := p.remove(rest); err != nil {
		return err
	}
	p.endLoans()
	if err := p.handOverAll(); err != nil {
		return err
	}
	return p.announceAll()
}

// flush records the settled claims.
func (p *pass) flush() error {
	settled := p.settled
	p.settled = nil
	return p.record.add(settled)
}

// spell returns the spelling that a path has, or will have, on the disk.
func (p *pass) spell(path string) string {
	if p.Private {
		return path
	}
	return p.speller.Below(p.Root, path)
}

// locate returns where an item goes.
func (p *pass) locate(item *Item) string {
	if c := p.record.find(item.Path); c != nil && !p.Private && filestat.Exists(p.Disk(c.Path)) {
		return c.Path
	}
	return p.spell(item.Path)
}

// locateAgain is for after files have gone whose spelling the new ones followed.
func (p *pass) locateAgain() {
	p.speller = filestat.Speller{}
	for _, w := range p.writes {
		w.path = p.locate(w.Item)
	}
}

func (p *pass) stagingFolder() string {
	if p.Folder == "" {
		return p.Root
	}
	return p.Disk(p.spell(p.Folder))
}

func (p *pass) alsoWantedBy(path string) string {
	if p.AlsoWantedBy == nil {
		return ""
	}
	return p.AlsoWantedBy(path)
}

// newClaim returns the claim for an item that is not confirmed to be in place.
func (p *pass) newClaim(w *write) *claim {
	c := &claim{Path: w.path, Target: p.Target, Size: w.Size, Hash: w.Hash, Opaque: w.Opaque, Executable: w.Executable, Basis: w.Basis}
	if w.path != w.Path {
		c.Name = w.Path
	}
	if old := p.record.find(w.path); old != nil {
		c.Backup = old.Backup
		if old.describes(w.Item) {
			c.Sample = old.Sample
		}
	}
	return c
}

func (m *Mirror) loadNeighbours() map[string]*record {
	records := make(map[string]*record)
	if m.Neighbours == nil {
		return records
	}
	for _, n := range m.Neighbours() {
		r := &record{path: n.Record}
		if r.load() == nil {
			records[n.Project] = r
		}
	}
	return records
}

// checkNeighbours refuses a path at which another project keeps a file.
func (p *pass) checkNeighbours(path string) error {
	for project, r := range p.neighbours() {
		if isOurs(p.ctx, r.find(path), p.Disk(path)) {
			return &manifest.Error{
				Message: fmt.Sprintf("%s would be replaced, and it belongs to another project, %s", p.Disk(path), project),
				Hint:    `give one of the two another name with output = "...", or another folder`,
			}
		}
	}
	return nil
}
