package mirror

import (
	"errors"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// commit claims the staged files, and then puts them in place. It decides whose
// the files in their way are only now, because staging can take minutes.
func (p *pass) commit() error {
	p.writes = slices.DeleteFunc(p.writes, p.dropIfHeld)
	var claims []*claim
	seen := make(map[string]bool)
	for _, w := range p.writes {
		folders, err := p.claimFolders(w, seen)
		if err != nil {
			return err
		}
		if err := p.claimFile(w); err != nil {
			return err
		}
		claims = append(append(claims, folders...), w.claim)
	}
	if err := p.record.add(claims); err != nil {
		return err
	}
	var errs []error
	for _, w := range p.writes {
		err := p.put(w)
		if err == nil {
			continue
		}
		p.unclaim(w)
		if filestat.Held(err) {
			p.changes.Held = append(p.changes.Held, p.Disk(w.path))
		} else {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs[:min(3, len(errs))]...)
}

// dropIfHeld gives up a write whose place is taken by a file that could not leave.
func (p *pass) dropIfHeld(w *write) bool {
	held := slices.Contains(p.changes.Held, p.Disk(w.path))
	if held {
		w.staged.Discard()
	}
	return held
}

// claimFolders returns claims for the folders that a write needs made. A file that
// is where one of them must be becomes the write's obstacle.
func (p *pass) claimFolders(w *write, seen map[string]bool) (folders []*claim, _ error) {
	for dir := path.Dir(w.path); dir != "." && !seen[dir]; dir = path.Dir(dir) {
		seen[dir] = true
		disk := p.Disk(dir)
		if stamp, err := filestat.Stat(disk); err == nil && stamp.Kind == filestat.Folder {
			break
		}
		folder := &claim{Path: dir + "/"}
		if old := p.record.find(folder.Path); old != nil {
			folder.Backup = old.Backup
		}
		if filestat.Exists(disk) {
			if err := p.moveAside(w, dir, folder); err != nil {
				return nil, err
			}
		}
		folders = append(folders, folder)
	}
	return folders, nil
}

// claimFile makes the claim for a write, and decides the fate of what it replaces.
func (p *pass) claimFile(w *write) error {
	disk, old := p.Disk(w.path), p.record.find(w.path)
	if err := p.checker.Write(disk); err != nil {
		return err
	}
	staged, err := filestat.Stat(w.staged.Name())
	if err != nil {
		return err
	}
	w.claim = p.newClaim(w)
	w.claim.Modified = staged.Modified
	if w.Opaque && !p.Private {
		w.claim.Sample = sampleOf(w.staged.Name(), w.Size)
	}
	if !filestat.Exists(disk) {
		return nil
	}
	stamp, err := filestat.Stat(disk)
	if err == nil && old != nil && old.Stamp == stamp.Sum() && !filestat.IsLink(disk) {
		w.replaces = &Proof{old.Hash, stamp}
		return nil
	}
	if p.mayOverwrite(w, old, stamp) {
		return nil
	}
	return p.moveAside(w, w.path, w.claim)
}

// mayOverwrite reports whether nothing of anyone else's is lost with the file that
// a write replaces, although its stamp is not the recorded one.
func (p *pass) mayOverwrite(w *write, old *claim, stamp filestat.Stamp) bool {
	disk := p.Disk(w.path)
	isCopy := func() bool {
		return stamp.Size == w.Size && !filestat.IsLink(disk) && content.SameOnDisk(p.ctx, disk, w.staged.Name())
	}
	switch {
	case old == nil:
		return p.mayAdopt(w.path) && isCopy()
	case w.Opaque && old.describes(w.Item) && old.Stamp != 0:
		return isCopy() // the bytes are at hand, and they are better evidence than a time
	}
	return isOurs(p.ctx, old, disk) || isCopy()
}

// moveAside plans a backup of someone else's file, and notes it in the claim that
// takes its place. The newest backup is the one that comes back.
func (p *pass) moveAside(w *write, file string, c *claim) error {
	disk := p.Disk(file)
	if err := p.checker.Displace(disk); err != nil {
		return err
	}
	if err := p.checkNeighbours(file); err != nil {
		return err
	}
	if err := p.checkNotDelivered(file); err != nil {
		return err
	}
	if old := p.record.find(file); old != nil && p.removeDisplaced(old, disk) != "" {
		c.Backup = ""
	}
	// A store that repairs its game puts the same file back each time.
	backup := filepath.Join(filepath.Dir(disk), c.Backup)
	if c.Backup == "" || filestat.IsLink(disk) || !content.SameOnDisk(p.ctx, disk, backup) {
		backup = safefile.BackupName(disk)
	}
	w.obstacle = Backup{disk, backup}
	c.Backup = filepath.Base(backup)
	return nil
}

// put moves a staged file into place. If that fails, what was there is there still.
func (p *pass) put(w *write) error {
	displaces := w.obstacle != Backup{}
	if displaces {
		if err := safefile.RenameNow(w.obstacle.From, w.obstacle.To); err != nil {
			return err
		}
	}
	if err := p.replace(w); err != nil {
		if displaces && safefile.RenameNow(w.obstacle.To, w.obstacle.From) == nil {
			w.obstacle = Backup{}
		}
		return err
	}
	if displaces {
		p.changes.Backups = append(p.changes.Backups, w.obstacle)
	}
	disk := p.Disk(w.path)
	w.staged = nil
	p.changes.Written = append(p.changes.Written, disk)
	stamp, err := filestat.Stat(disk)
	switch {
	case filestat.Absent(err):
		// A hot-reloader has taken it already. The zero stamp matches no later file.
		p.settled = append(p.settled, w.claim.confirmed(filestat.Stamp{Modified: w.claim.Modified}))
	case err == nil && stamp.Size == w.Size && isSameFile(stamp, w.claim):
		p.settled = append(p.settled, w.claim.confirmed(stamp))
	}
	return nil
}

// isSameFile reports whether a file that was just renamed into place has not been
// written since. Some network drives settle a time only then, and to whole seconds.
func isSameFile(stamp filestat.Stamp, c *claim) bool {
	return stamp.Modified == c.Modified || stamp.Modified%int64(time.Second) == 0
}

func (p *pass) replace(w *write) error {
	disk := p.Disk(w.path)
	var err error
	if w.Recycle == nil || w.replaces == nil {
		err = safefile.Replace(w.staged.Name(), disk)
	} else if err = safefile.Swap(w.staged.Name(), disk); err == nil {
		w.Recycle(w.staged.Name(), *w.replaces)
	}
	if !safefile.CrossesVolumes(err) {
		return err
	}
	// A folder in the mirror is a link or a mount, so the file is written again there.
	w.staged.Discard()
	p.sweepOnce(filepath.Dir(disk))
	if err := p.stageIn(filepath.Dir(disk), w); err != nil {
		return err
	}
	staged, err := filestat.Stat(w.staged.Name())
	if err != nil {
		return err
	}
	again := *w.claim
	again.Modified = staged.Modified
	w.claim = &again
	if err := p.record.add([]*claim{w.claim}); err != nil {
		return err
	}
	return safefile.Replace(w.staged.Name(), disk)
}

// unclaim goes back to the last confirmed claim after a write has failed, so that
// a file which stays held does not grow the record.
func (p *pass) unclaim(w *write) {
	if w.obstacle != (Backup{}) && filestat.Exists(w.obstacle.To) {
		return // the claim is what brings that backup home
	}
	switch before := w.claim.earlier; {
	case before == nil:
		p.settled = append(p.settled, withdrawal(w.path))
	case before.Stamp != 0:
		p.settled = append(p.settled, before)
	}
}
