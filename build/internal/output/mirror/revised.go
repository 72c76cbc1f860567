package mirror

import (
	"github.com/r3build/r3build/build/internal/content"
)

// A Basis is what the mod has for a file that another program rewrites in place.
type Basis struct {
	// Text is the content when it was last delivered.
	Text string `json:"text"`
	// Source is the file that the author edits, from the project's folder, if that is known.
	Source string `json:"source,omitempty"`
}

// A Claimed file is one that the record has.
type Claimed struct {
	Path, Target string
	Size         int64
	Hash         uint64
	Basis        Basis
}

func (c *claim) public() Claimed { return Claimed{c.Path, c.Target, c.Size, c.Hash, c.Basis} }

// Claim returns what the record says of a path.
func (m *Mirror) Claim(path string) (_ Claimed, found bool, _ error) {
	if err := m.record.load(); err != nil {
		return Claimed{}, false, err
	}
	if c := m.record.find(path); c != nil {
		return c.public(), true, nil
	}
	return Claimed{}, false, nil
}

// Claims returns all the files that the record has, in order.
func (m *Mirror) Claims() (files []Claimed, _ error) {
	if err := m.record.load(); err != nil {
		return nil, err
	}
	for _, c := range m.record.standing() {
		if !c.isFolder() {
			files = append(files, c.public())
		}
	}
	return files, nil
}

// Accept takes the file at a claimed path to be ours for as long as it has some content,
// so that it is replaced or removed with no backup.
func (m *Mirror) Accept(path string, now *content.File) error {
	c := m.record.find(path)
	if c == nil || c.Hash == now.Hash && c.Size == now.Size {
		return nil
	}
	return m.record.add([]*claim{{Path: c.Path, Name: c.Name, Target: c.Target, Size: now.Size, Hash: now.Hash, Backup: c.Backup, Basis: c.Basis}})
}
