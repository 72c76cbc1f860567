package mirror

// A record is named after a folder's path, and files do not stay at theirs: a game is
// moved or copied, and a project goes to a second computer. So a mirror looks for the
// files of the project's other records, and takes over the claims that it finds true.

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// An Elsewhere is a record of the same project for another folder or computer.
type Elsewhere struct {
	Record string
	// Root is its folder, or is empty if that is on another computer.
	Root string
}

// Follow takes over the claims of another record whose files are here now, and returns
// how many files those are.
func (m *Mirror) Follow(ctx context.Context, from Elsewhere) (found int, _ error) {
	other := &record{path: from.Record}
	if err := other.load(); err != nil {
		return 0, err
	}
	if err := m.record.load(); err != nil {
		return 0, err
	}
	e := m.weigh(ctx, other)
	taken := e.proven
	hasLeft := sync.OnceValue(func() bool { return from.Root != "" && !other.hasFileIn(ctx, from.Root) })
	// With no record of its own, the mirror is all of the other deployment, or none of it.
	isSameDeployment := len(m.record.claims) == 0 && (len(e.proven) > 0 || e.hasBackup || e.isWhole() || e.isLikely() && hasLeft())
	if isSameDeployment {
		taken = slices.AppendSeq(other.standing(), maps.Values(other.loans))
		taken = append(taken, e.sampled...)
	}
	var copies []*claim
	for _, c := range taken {
		for _, step := range c.history() {
			copied := *step
			copies = append(copies, &copied)
		}
	}
	if err := m.record.add(copies); err != nil {
		return 0, err
	}
	gone := e.identical
	if isSameDeployment && (len(e.identical) == e.same || hasLeft()) {
		gone = taken
	}
	var withdrawals []*claim
	for _, c := range gone {
		withdrawals = append(withdrawals, &claim{Path: c.Path, Borrowed: c.Borrowed, Removed: true})
	}
	found = len(e.proven)
	if isSameDeployment {
		found = e.same
	}
	return found, other.add(withdrawals)
}

// Evidence is what a folder has of another record's files.
type evidence struct {
	// proven holds the claims whose files can be nobody else's. Of those, identical are
	// for the very file that was written, and not a copy of it.
	proven, identical []*claim
	// sampled holds new claims for the archives that have lost their times.
	sampled []*claim
	// same counts the files with the right content, and different the rest that could be checked.
	same, different int
	// hasBackup is set if one of those has its backup beside it, and hasModsOnly if one
	// is where the game has no files.
	hasBackup, hasModsOnly bool
}

// isWhole reports whether there is too much of the mod here to be chance, although the
// files have lost their times. One file may be the game's own, which the mod repeats.
func (e evidence) isWhole() bool { return e.same > 1 && e.different == 0 }

// isLikely is enough if the files have also gone from their old place.
func (e evidence) isLikely() bool { return e.hasModsOnly || e.same > max(1, e.different) }

func (m *Mirror) weigh(ctx context.Context, other *record) (e evidence) {
	for _, c := range other.standing() {
		if c.isFolder() {
			continue
		}
		disk := m.Disk(c.Path)
		stamp, err := filestat.Stat(disk)
		if own := m.record.find(c.Path); err == nil && own != nil && own.Stamp == stamp.Sum() {
			continue
		}
		switch {
		case isOurs(ctx, c, disk):
		case c.matchesSample(disk, stamp.Size) && !filestat.IsLink(disk):
			e.sampled = append(e.sampled, c.confirmed(stamp))
			// Had the game an archive of that name, the claim would have a backup.
			e.hasModsOnly = e.hasModsOnly || c.Backup == ""
		case c.Opaque && c.Sample == 0 && stamp.Size == c.Size:
			continue // an earlier r3build took no sample
		default:
			e.different++
			continue
		}
		e.same++
		e.hasModsOnly = e.hasModsOnly || m.HasNoStock != nil && m.HasNoStock(disk)
		e.hasBackup = e.hasBackup || c.Backup != "" && filestat.Exists(filepath.Join(filepath.Dir(disk), c.Backup))
		if isRounded(stamp.Modified, c.Modified) {
			e.proven = append(e.proven, c)
		}
		if c.Stamp == stamp.Sum() {
			e.identical = append(e.identical, c)
		}
	}
	return e
}

// isRounded reports whether a file's time is another as some kind of disk keeps it.
func isRounded(kept, exact int64) bool {
	units := []time.Duration{1, 100 * time.Nanosecond, 10 * time.Millisecond, time.Second, 2 * time.Second}
	return slices.ContainsFunc(units, func(unit time.Duration) bool {
		return kept%int64(unit) == 0 && time.Duration(kept-exact).Abs() < unit
	})
}

func (r *record) hasFileIn(ctx context.Context, root string) bool {
	if _, err := os.Stat(root); err != nil {
		return false
	}
	return slices.ContainsFunc(r.standing(), func(c *claim) bool {
		return !c.isFolder() && isOurs(ctx, c, filepath.Join(root, filepath.FromSlash(c.Path)))
	})
}
