package nexus

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

const journalFormat = 1

// The states of a changelog. With none, this folder knows nothing of it.
const (
	changelogDue     = "due"
	changelogInDoubt = "in doubt"
	changelogSent    = "sent"
)

// A journal holds what the site does not tell of one version of one mod. It is written
// before each call that it is about, so a killed run leaves a doubt and never a lie.
type journal struct {
	Format int `json:"format"`
	// Uploads holds the SHA-256 of each download's zip. The changelog is the whole mod's.
	Uploads   map[string]string `json:"uploads"`
	Changelog string            `json:"changelog"`

	path string
}

// readJournal returns the journal at path, which need not exist.
func readJournal(path string) (*journal, error) {
	j := &journal{Format: journalFormat, path: path}
	data, err := os.ReadFile(path)
	if filestat.Absent(err) {
		return j, nil
	}
	if err != nil {
		return nil, err
	}
	if json.Unmarshal(data, j) != nil || j.Format != journalFormat {
		return nil, errDamaged(path)
	}
	return j, nil
}

func errDamaged(path string) error {
	return fmt.Errorf("%s is damaged, or is from a newer r3build; remove it, or get that r3build", path)
}

func (j *journal) recordUpload(d *download) error {
	if j.Uploads == nil {
		j.Uploads = make(map[string]string)
	}
	j.Uploads[d.zip.Target] = d.zip.SHA256
	if j.Changelog == "" {
		j.Changelog = changelogDue
	}
	return j.save()
}

func (j *journal) recordChangelog(state string) error {
	j.Changelog = state
	return j.save()
}

func (j *journal) save() error {
	return safefile.WriteBytes(j.path, safefile.Durable, append(encode(j), '\n'))
}
