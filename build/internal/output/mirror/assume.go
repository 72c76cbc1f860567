package mirror

import (
	"path"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// Assume takes hashed files in the mirror to be a target's, as if r3build had written
// them, and the folders above them too. It is for a mod that a player has unpacked.
// When such a file leaves, the newest backup beside it comes back.
func (m *Mirror) Assume(target string, files []*content.File) error {
	if err := m.record.load(); err != nil {
		return err
	}
	var claims []*claim
	folders := make(map[string]bool)
	for _, f := range files {
		relative, err := filepath.Rel(m.Root, f.Disk)
		if err != nil {
			return err
		}
		stamp, err := filestat.Stat(f.Disk)
		if err != nil {
			return err
		}
		c := claim{Path: filepath.ToSlash(relative), Target: target, Size: f.Size, Hash: f.Hash, Executable: f.Executable}
		if c.Path != f.Path {
			c.Name = f.Path
		}
		if backups := safefile.Backups(f.Disk); len(backups) > 0 {
			c.Backup = filepath.Base(backups[len(backups)-1])
		}
		claims = append(claims, c.confirmed(stamp))
		for dir := path.Dir(c.Path); dir != "." && !folders[dir]; dir = path.Dir(dir) {
			folders[dir] = true
			claims = append(claims, &claim{Path: dir + "/"})
		}
	}
	return m.record.add(claims)
}
