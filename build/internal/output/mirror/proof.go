package mirror

import (
	"context"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// A Proof shows that a file holds some content, for as long as it has the stamp.
type Proof struct {
	Hash  uint64
	Stamp filestat.Stamp
}

// Prove looks at the disk, and reports whether an item is in place, untouched since
// it was written. If so, a Sync would not write it.
func (m *Mirror) Prove(item Item) (Proof, bool) {
	if m.record.load() != nil {
		return Proof{}, false
	}
	c := m.record.find(item.Path)
	if c == nil || !c.describes(&item) || c.name() != item.Path {
		return Proof{}, false
	}
	stamp, err := filestat.Stat(m.Disk(c.Path))
	return Proof{item.Hash, stamp}, err == nil && stamp.Sum() == c.Stamp
}

// Invalidate is for a file that was found to differ although its stamp is the
// recorded one. The next Sync compares its bytes.
func (m *Mirror) Invalidate(path string) {
	if c := m.record.find(path); c != nil {
		c.Stamp = ^c.Stamp
	}
}

// AcceptEdits takes a target's files to be ours as they now are, though no longer
// up to date. It is for after a hook, whose edits are part of the build and would
// otherwise leave a backup each time.
func (m *Mirror) AcceptEdits(target string) error {
	if err := m.record.load(); err != nil {
		return err
	}
	var accepted []*claim
	for _, c := range m.record.claims {
		if c.Target != target {
			continue
		}
		disk := m.Disk(c.Path)
		stamp, err := filestat.Stat(disk)
		if err == nil && stamp.Kind == filestat.Regular && stamp.Sum() != c.Stamp && !filestat.IsLink(disk) {
			edited := claim{Path: c.Path, Name: c.Name, Target: target, Size: stamp.Size, Opaque: true, Backup: c.Backup}
			accepted = append(accepted, edited.confirmed(stamp))
		}
	}
	return m.record.add(accepted)
}

// isOurs reports whether the file at disk is what a claim, which may be nil, says
// that we put there.
func isOurs(ctx context.Context, c *claim, disk string) bool {
	if c == nil {
		return false
	}
	stamp, err := filestat.Stat(disk)
	if err != nil || stamp.Kind != filestat.Regular || filestat.IsLink(disk) {
		return false
	}
	for ; c != nil; c = c.earlier {
		switch {
		case c.Stamp == stamp.Sum():
			return true
		case c.Size != stamp.Size:
		case c.Opaque && c.Modified == stamp.Modified:
			// An archive's hash cannot be had from its bytes. Its time, to the
			// nanosecond, outlasts a move of the folder and a kill before the stamp.
			return true
		case !c.Opaque && hasHash(ctx, disk, c.Hash):
			return true
		}
	}
	return false
}

func hasHash(ctx context.Context, disk string, hash uint64) bool {
	f := content.File{Disk: disk}
	return f.Measure(ctx) == nil && f.Hash == hash
}
