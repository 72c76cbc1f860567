package mirror

// Projects in different folders do not know of each other, so one moves the other's
// file to a backup as it would a player's. Their backups then form a chain, which
// leads to the game's own file. A project that leaves the middle of the chain must
// close the gap, or its file would come back in place of the game's.

import (
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// removeDisplaced looks for a claim's file among the backups of its path, and gives
// that place to the claim's own backup. It returns the place, or "" if nothing changed.
func (p *pass) removeDisplaced(c *claim, disk string) string {
	displaced := p.findDisplaced(c, disk)
	if displaced == "" || p.checker.Write(displaced) != nil {
		return ""
	}
	var err error
	if own := filepath.Join(filepath.Dir(disk), c.Backup); c.Backup != "" && own != displaced && filestat.Exists(own) {
		err = safefile.Replace(own, displaced)
	} else {
		err = safefile.RemoveNow(displaced)
	}
	if err != nil {
		return "" // both backups are still there, so nothing is lost
	}
	return displaced
}

// findDisplaced asks for the file's time as well as its bytes, since a backup that
// only has the same bytes is someone else's.
func (p *pass) findDisplaced(c *claim, disk string) string {
	for _, backup := range safefile.Backups(disk) {
		stamp, err := filestat.Stat(backup)
		if err == nil && stamp.Modified == c.Modified && isOurs(p.ctx, c, backup) {
			return backup
		}
	}
	return ""
}
