package mirror

import (
	"path"
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// splitLeaving finds the files that must go before the new ones can come: for a
// change of case, or between file and folder. The rest go last, so that the old
// version of an output outlives a failure to put the new one in place.
func (p *pass) splitLeaving() (inTheWay, rest []*claim) {
	if len(p.leaving) == 0 {
		return nil, nil
	}
	isFile := make(map[string]bool) // false for the folders that are needed
	for _, w := range p.writes {
		file := names.Fold(w.path)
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

// remove takes files out of the mirror, and puts back what they had replaced.
func (p *pass) remove(leaving []*claim) error {
	// The record must be current before and after, as claims for folders come and go.
	if err := p.flush(); err != nil {
		return err
	}
	for _, c := range leaving {
		file := c.Path
		if !filestat.Exists(p.Disk(file)) {
			file = p.spell(file) // someone may have changed the case of a folder
		}
		if err := p.removeFile(c, file); filestat.Held(err) {
			p.changes.Held = append(p.changes.Held, p.Disk(file))
		} else if err != nil {
			return err
		}
	}
	return p.flush()
}

func (p *pass) removeFile(c *claim, file string) error {
	disk := p.Disk(file)
	if p.checker.Write(disk) != nil {
		// This path has become a part of a source, so it is ours no longer.
		p.changes.Protected = append(p.changes.Protected, disk)
		p.settled = append(p.settled, withdrawal(c.Path))
		return nil //nolint:nilerr // the refusal is reported in the changes
	}
	if p.belongsToOriginal(c) {
		p.changes.Shared = append(p.changes.Shared, disk)
		p.settled = append(p.settled, withdrawal(c.Path))
		return nil
	}
	if isOurs(p.ctx, c, disk) {
		if err := safefile.RemoveNow(disk); err != nil {
			return err
		}
		p.changes.Removed = append(p.changes.Removed, disk)
	} else if filestat.Exists(disk) {
		p.leave(c, disk)
	}
	if c.Backup != "" && c.Target == p.Target && p.Series.includes(path.Base(c.name())) && !filestat.Exists(disk) {
		return nil // the claim stays, so that the backup comes back when the whole mod leaves
	}
	if err := p.restore(c, disk); err != nil {
		return err
	}
	p.settled = append(p.settled, withdrawal(c.Path))
	return p.removeFoldersAbove(file)
}

// leave is for a path at which someone else's file has taken the place of ours.
func (p *pass) leave(c *claim, disk string) {
	if displaced := p.removeDisplaced(c, disk); displaced != "" {
		p.changes.Removed = append(p.changes.Removed, displaced)
	} else {
		p.changes.Left = append(p.changes.Left, disk)
	}
}

// restore puts a claim's backup back, unless something newer has taken its place.
func (p *pass) restore(c *claim, disk string) error {
	if c.Backup == "" || filestat.Exists(disk) {
		return nil
	}
	err := safefile.RenameNow(filepath.Join(filepath.Dir(disk), c.Backup), disk)
	if err == nil {
		p.changes.Restored = append(p.changes.Restored, disk)
	}
	if filestat.Absent(err) {
		return nil
	}
	return err
}

// removeFoldersAbove removes the folders of ours that a file leaves empty.
func (p *pass) removeFoldersAbove(file string) error {
	for dir := path.Dir(file); dir != "."; dir = path.Dir(dir) {
		disk, c := p.Disk(dir), p.record.find(dir+"/")
		if c == nil && !p.Private || p.checker.Write(disk) != nil || !safefile.RemoveEmptyFolder(disk) {
			return nil //nolint:nilerr // a folder that has become a source simply stays
		}
		if c == nil {
			continue
		}
		if err := p.restore(c, disk); err != nil {
			return err
		}
		p.settled = append(p.settled, withdrawal(c.Path))
	}
	return nil
}
