package work

import (
	"os"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A Scratch is the temporary space of a command that has no project.
type Scratch struct {
	Dir   string
	Spool *content.Spool
	Cache *cache.Cache

	made []string // the folders above Dir that did not exist, innermost first
}

// NewScratch makes a temporary folder in dir. That should be where the result
// goes: it has room, and a rename from there cannot fail half-way.
func NewScratch(dir string) (*Scratch, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	s := &Scratch{}
	for above := dir; above != filepath.Dir(above); above = filepath.Dir(above) {
		if _, err := os.Lstat(above); err == nil {
			break
		}
		s.made = append(s.made, above)
	}
	s.Dir, err = safefile.TempFolder(dir)
	s.Spool = content.NewSpool(s.Dir)
	if err == nil {
		s.Cache, err = cache.Open(s.Dir)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close removes the temporary folder, and those made for it that are empty.
func (s *Scratch) Close() {
	s.Spool.Close()
	_ = safefile.RemoveAll(s.Dir) // a later run removes what is left
	for _, dir := range s.made {
		_ = os.Remove(dir)
	}
}
