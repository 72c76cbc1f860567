package mirror

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/safefile"
)

// A pass is one Sync.
type pass struct {
	*Mirror
	Changes
	ctx    context.Context
	target string
	jobs   int

	leaving []*claim
	writes  []*write
	settled []*claim // to be recorded at the end
}

type write struct {
	*Item
	staged Staged
	claim  *claim
}

// Sync makes the target's files in the mirror be the items. Everything is
// written before anything is replaced or removed, so a failure to write changes
// nothing. A held file is no error: the rest is done, and it is listed.
func (m *Mirror) Sync(ctx context.Context, target string, items []Item, jobs int) (Changes, error) {
	if err := m.record.load(); err != nil {
		return Changes{}, err
	}
	if m.syncs++; !m.swept {
		safefile.Sweep(m.Root)
		safefile.Sweep(filepath.Dir(m.record.path))
		m.swept = true
	}
	p := &pass{Mirror: m, ctx: ctx, target: target, jobs: jobs}
	defer func() {
		for _, w := range p.writes {
			if w.staged != nil {
				w.staged.Discard()
			}
		}
	}()
	err := p.survey(items)
	if err == nil {
		err = p.stage()
	}
	inTheWay, rest := p.splitLeaving()
	if err == nil {
		err = p.remove(inTheWay)
	}
	if err == nil {
		err = p.commit()
	}
	if err == nil {
		err = p.remove(rest)
	}
	err = cmp.Or(err, m.record.add(p.settled))
	return p.Changes, err
}

// survey finds what must be written and what must go.
func (p *pass) survey(items []Item) error {
	var unsure []*Item
	for i := range items {
		item := &items[i]
		c := p.record.claims[item.Path]
		if c != nil {
			c.wanted = p.syncs
		}
		if c == nil || !c.seen || !c.describes(item) || c.Target != p.target {
			unsure = append(unsure, item)
		}
	}
	renamed := make(map[string]bool)
	for _, c := range p.record.claims {
		if c.wanted != p.syncs && !c.isFolder() && (c.Target == p.target || !p.Exists(c.Target)) {
			p.leaving, renamed[names.Fold(c.Path)] = append(p.leaving, c), true
		}
	}
	slices.SortFunc(p.leaving, func(a, b *claim) int { return strings.Compare(a.Path, b.Path) })

	var mu sync.Mutex
	err := parallel.Do(p.ctx, p.jobs, len(unsure), func(i int) error {
		item := unsure[i]
		inPlace, update := p.inspect(item, renamed[names.Fold(item.Path)])
		held := !inPlace && filestat.Replaceable(p.disk(item.Path)) != nil
		mu.Lock()
		defer mu.Unlock()
		switch {
		case update != nil:
			p.settled = append(p.settled, update)
		case held:
			p.Held = append(p.Held, p.disk(item.Path))
		case !inPlace:
			p.writes = append(p.writes, &write{Item: item})
		}
		return nil
	})
	slices.SortFunc(p.writes, func(a, b *write) int { return strings.Compare(a.Path, b.Path) })
	slices.Sort(p.Held)
	return err
}

func (c *claim) describes(item *Item) bool { return c.Hash == item.Hash && c.Size == item.Size }

// inspect tells whether an item is in place already, and any claim to record.
func (p *pass) inspect(item *Item, renamed bool) (inPlace bool, update *claim) {
	stamp, err := filestat.Stat(p.disk(item.Path))
	if err != nil || renamed || stamp.Kind != filestat.Regular || stamp.Size != item.Size {
		return false, nil
	}
	c := p.record.claims[item.Path]
	switch {
	case c != nil && c.describes(item) && c.Stamp == stamp.Sum():
		if c.Target == p.target {
			c.seen = true
			return true, nil
		}
	case item.Opaque || !p.hashes(item.Path, item.Hash):
		return false, nil
	case p.Guest && (c == nil || !p.owns(c)):
		// Someone else's file is just what we want. It stays theirs.
		return true, nil
	}
	return true, p.newClaim(item, stamp).confirmed(stamp)
}

func (p *pass) hashes(path string, hash uint64) bool {
	f := content.File{Disk: p.disk(path)}
	return f.Measure(p.ctx) == nil && f.Hash == hash
}

// owns reports whether what is at a claim's path is what we put there.
func (p *pass) owns(c *claim) bool {
	stamp, err := filestat.Stat(p.disk(c.Path))
	for ; c != nil && err == nil && stamp.Kind == filestat.Regular; c = c.earlier {
		if !p.Guest || c.Stamp == stamp.Sum() ||
			c.Size == stamp.Size && (c.Opaque && c.Modified == stamp.Modified || !c.Opaque && p.hashes(c.Path, c.Hash)) {
			return true
		}
	}
	return false
}

func (p *pass) newClaim(item *Item, stamp filestat.Stamp) *claim {
	c := &claim{Path: item.Path, Target: p.target, Size: item.Size, Hash: item.Hash, Opaque: item.Opaque, Modified: stamp.Modified}
	if old := p.record.claims[item.Path]; old != nil {
		c.Backup = old.Backup
	}
	return c
}

func (c *claim) confirmed(stamp filestat.Stamp) *claim {
	done := *c
	done.Modified, done.Stamp, done.seen = stamp.Modified, stamp.Sum(), true
	return &done
}

func (p *pass) stage() error {
	return parallel.Do(p.ctx, p.jobs, len(p.writes), func(i int) error { return p.stageIn(p.Root, p.writes[i]) })
}

func (p *pass) stageIn(dir string, w *write) error {
	stage := w.Stage
	if w.File != nil {
		stage = StageWith(w.File.CopyTo)
	}
	staged, err := stage(p.ctx, dir, p.disk(w.Path))
	if err != nil {
		return err
	}
	w.staged = staged
	if err := staged.Close(); err != nil {
		return err
	}
	stamp, err := filestat.Stat(staged.Name())
	w.claim = p.newClaim(w.Item, stamp)
	return err
}

// splitLeaving finds the files that must go before the new ones can come: for a
// change of case, or between file and folder. The rest go last, so that the old
// version of an output outlives a failure to put the new one in place.
func (p *pass) splitLeaving() (inTheWay, rest []*claim) {
	if len(p.leaving) == 0 {
		return nil, nil
	}
	isFile := make(map[string]bool) // false for the folders that are needed
	for _, w := range p.writes {
		file := names.Fold(w.Path)
		for dir := file; dir != "."; dir = path.Dir(dir) {
			isFile[dir] = dir == file
		}
	}
	for _, c := range p.leaving {
		_, clashes := isFile[names.Fold(c.Path)]
		for dir := names.Fold(c.Path); dir != "." && !clashes; dir = path.Dir(dir) {
			clashes = isFile[dir]
		}
		if clashes {
			inTheWay = append(inTheWay, c)
		} else {
			rest = append(rest, c)
		}
	}
	return inTheWay, rest
}

func (p *pass) remove(leaving []*claim) error {
	for _, c := range leaving {
		disk := p.disk(c.Path)
		if p.owns(c) {
			if err := os.Remove(disk); filestat.Held(err) {
				p.Held = append(p.Held, disk)
				continue
			} else if err != nil {
				return err
			}
			p.Removed = append(p.Removed, disk)
		} else if exists(disk) {
			p.Left = append(p.Left, disk)
		}
		// A loose file stood in for one of the game's. An archive's backup is more
		// likely an older copy of the mod, which must not come back beside the new.
		if c.Backup != "" && !c.Opaque && !exists(disk) {
			if err := safefile.Rename(filepath.Join(filepath.Dir(disk), c.Backup), disk); err != nil && !filestat.Absent(err) {
				return err
			}
		}
		p.settled = append(p.settled, &claim{Path: c.Path, Removed: true})
		for dir := path.Dir(c.Path); dir != "." && (!p.Guest || p.record.claims[dir+"/"] != nil); dir = path.Dir(dir) {
			if !removeEmptyFolder(p.disk(dir)) {
				break
			}
			if p.Guest {
				p.settled = append(p.settled, &claim{Path: dir + "/", Removed: true})
			}
		}
	}
	// Before any new claim, which may be for a folder that has just gone.
	removed := p.settled
	p.settled = nil
	return p.record.add(removed)
}

func removeEmptyFolder(disk string) bool {
	info, err := os.Lstat(disk)
	return filestat.Absent(err) || err == nil && info.IsDir() && os.Remove(disk) == nil
}

func exists(disk string) bool {
	_, err := os.Lstat(disk)
	return err == nil
}

func (p *pass) commit() error {
	var claims []*claim
	obstacles := make(map[*write][2]string)
	known := make(map[string]bool)
	for _, w := range p.writes {
		if p.Guest {
			folders, obstacle := p.lookAbove(w.Path, known)
			if old := p.record.claims[w.Path]; obstacle == "" && exists(p.disk(w.Path)) && (old == nil || !p.owns(old)) {
				obstacle = w.Path
			}
			if claims = append(claims, folders...); obstacle != "" {
				obstacles[w] = [2]string{p.disk(obstacle), safefile.BackupName(p.disk(obstacle))}
			}
			if obstacle == w.Path && p.record.claims[w.Path] == nil {
				w.claim.Backup = filepath.Base(obstacles[w][1])
			}
		}
		claims = append(claims, w.claim)
	}
	if err := p.record.add(claims); err != nil {
		return err
	}
	var errs []error
	for _, w := range p.writes {
		switch err := p.put(w, obstacles[w]); {
		case filestat.Held(err):
			p.Held = append(p.Held, p.disk(w.Path))
		case err != nil:
			errs = append(errs, err)
		}
	}
	return errors.Join(errs[:min(3, len(errs))]...)
}

// lookAbove returns claims for the folders that a path needs made, and any file
// that is where one of them must be.
func (p *pass) lookAbove(file string, known map[string]bool) (folders []*claim, obstacle string) {
	for dir := path.Dir(file); dir != "." && !known[dir]; dir = path.Dir(dir) {
		known[dir] = true
		if stamp, err := filestat.Stat(p.disk(dir)); err == nil && stamp.Kind == filestat.Folder {
			break
		}
		if folders = append(folders, &claim{Path: dir + "/"}); exists(p.disk(dir)) {
			obstacle = dir
		}
	}
	return folders, obstacle
}

func (p *pass) put(w *write, backup [2]string) error {
	disk := p.disk(w.Path)
	if backup[0] != "" {
		if err := safefile.RenameNow(backup[0], backup[1]); err != nil {
			return err
		}
		p.Backups = append(p.Backups, backup)
	}
	err := w.staged.Commit()
	if safefile.CrossesVolumes(err) { // a folder in the mirror is a link or a mount
		w.staged.Discard()
		safefile.Sweep(filepath.Dir(disk))
		if err = p.stageIn(filepath.Dir(disk), w); err == nil {
			err = p.record.add([]*claim{w.claim})
		}
		if err == nil {
			err = w.staged.Commit()
		}
	}
	if err != nil {
		return err
	}
	w.staged, p.Written = nil, append(p.Written, disk)
	stamp, err := filestat.Stat(disk)
	if err == nil {
		p.settled = append(p.settled, w.claim.confirmed(stamp))
	} else if filestat.Absent(err) {
		return nil // a hot-reloader has taken it already
	}
	return err
}
