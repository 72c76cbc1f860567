package mirror

import (
	"bufio"
	"encoding/json"
	"os"
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// ReadHeading returns the heading of the record at path, which is zero if it has none.
func ReadHeading(path string) (head Heading) {
	f, err := os.Open(path)
	if err != nil {
		return Heading{}
	}
	defer f.Close()
	line, _ := bufio.NewReader(f).ReadBytes('\n')
	if json.Unmarshal(line, &head) != nil {
		return Heading{}
	}
	return head
}

// Absorb takes over the record of a folder inside the mirror, and removes it. The
// prefix is that folder's path, with a final slash unless it is the root.
func (m *Mirror) Absorb(recordPath, prefix string) error {
	if !filestat.Exists(recordPath) {
		return nil
	}
	other := record{path: recordPath}
	if err := other.load(); err != nil {
		return err
	}
	if err := m.record.load(); err != nil {
		return err
	}
	claims := other.all()
	for _, c := range claims {
		for _, path := range []*string{&c.Path, &c.Name, &c.Borrowed} {
			if *path != "" {
				*path = prefix + *path
			}
		}
	}
	if err := m.record.add(claims); err != nil {
		return err
	}
	return safefile.Remove(recordPath)
}

// Inherit absorbs a record of the same folder that does not say whose it is, if
// all its files are of this project's targets.
func (m *Mirror) Inherit(recordPath string) error {
	other := record{path: recordPath}
	if err := other.load(); err != nil {
		return err
	}
	if slices.ContainsFunc(other.all(), func(c *claim) bool { return !c.isFolder() && !m.IsTarget(c.Target) }) {
		return nil
	}
	return m.Absorb(recordPath, "")
}
