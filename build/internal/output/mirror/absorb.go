package mirror

import (
	"bufio"
	"encoding/json"
	"os"
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// ReadLabel returns the label of the record at path, or "" if it has none.
func ReadLabel(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	var head heading
	line, _ := bufio.NewReader(f).ReadBytes('\n')
	if json.Unmarshal(line, &head) != nil {
		return ""
	}
	return head.Destination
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
		c.Path = prefix + c.Path
		if c.Name != "" {
			c.Name = prefix + c.Name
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
