package build

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"sync"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/filestat"
)

// A record tells what a target's last build was made from and came to. It is
// kept in the cache, with the list of its files beside it.
type record struct {
	Recipe   string
	Contents uint64
	Files    int

	Image  uint64
	Size   int64
	Blocks int

	loaded, unsaved bool
}

// programStamp differs for another r3build, which may write other bytes.
var programStamp = sync.OnceValue(func() uint64 {
	path, _ := os.Executable()
	stamp, _ := filestat.Stat(path)
	return stamp.Sum()
})

func (s *session) noteName(t *target, kind string) string {
	return fmt.Sprintf("%s %q %q %q", kind, s.config.Path, s.profile.Name, t.Name)
}

func (s *session) lastRecord(t *target) record {
	if !t.record.loaded {
		if json.Unmarshal(s.cache.Load(s.noteName(t, "record")), &t.record) != nil {
			t.record = record{}
		}
		t.record.loaded = true
	}
	return t.record
}

// lastFiles returns the paths and hashes of the last build, as far as known.
func (s *session) lastFiles(t *target) []*content.File {
	if t.files != nil {
		return t.files
	}
	data := s.cache.Load(s.noteName(t, "files"))
	var files []*content.File
	for text, at := string(data), 0; at+8 < len(data); {
		length := bytes.IndexByte(data[at+8:], 0)
		if length < 0 {
			return nil
		}
		files = append(files, &content.File{Path: text[at+8 : at+8+length], Digest: cache.Digest{Hash: binary.LittleEndian.Uint64(data[at:])}})
		at += 8 + length + 1
	}
	return files
}

func (s *session) saveRecord(t *target) error {
	if !t.record.unsaved {
		return nil
	}
	t.record.unsaved = false
	var list []byte
	for _, f := range t.files {
		list = append(append(binary.LittleEndian.AppendUint64(list, f.Hash), f.Path...), 0)
	}
	if err := s.cache.Save(s.noteName(t, "files"), list); err != nil {
		return err
	}
	saved := t.record
	if t.live.Amended() {
		saved.Image = 0 // so that the next build writes the canonical bytes
	}
	data, _ := json.Marshal(saved) // this type always encodes
	return s.cache.Save(s.noteName(t, "record"), data)
}

// measureOutput fills in the digest of a target's output, from the cache if it can.
func (s *session) measureOutput(ctx context.Context, t *target, f *content.File) error {
	note, id := s.noteName(t, "digest"), binary.LittleEndian.AppendUint64(nil, t.image.ID)
	if data, ok := bytes.CutPrefix(s.cache.Load(note), id); ok && !t.outputDoubted {
		if f.Digest, ok = cache.ParseDigest(data); ok {
			return nil
		}
	}
	if err := f.Measure(ctx); err != nil {
		return err
	}
	data, _ := f.AppendBinary(id)
	_ = s.cache.Save(note, data) // without it, the file is read again
	t.outputDoubted = false
	return nil
}

// reasons says why an output was written, beyond the files that changed.
func (r record) reasons(last record, changes int) []string {
	switch {
	case last.Recipe == "":
		return []string{"the cache has no record of an earlier build"}
	case r.Recipe != last.Recipe:
		return []string{"the settings changed, or r3build itself did"}
	case changes == 0:
		return []string{"the output was missing, renamed or changed"}
	}
	return nil
}

// The kinds of Change.
const (
	added   = "added"
	changed = "changed"
	removed = "removed"
)

// compare takes two sorted lists.
func compare(before, after []*content.File) (changes []Change) {
	for len(before) > 0 || len(after) > 0 {
		switch {
		case len(before) > 0 && len(after) > 0 && (before[0] == after[0] || before[0].Path == after[0].Path):
			if before[0].Hash != after[0].Hash {
				changes = append(changes, Change{after[0].Path, changed})
			}
			before, after = before[1:], after[1:]
		case len(after) == 0 || len(before) > 0 && before[0].Path < after[0].Path:
			changes, before = append(changes, Change{before[0].Path, removed}), before[1:]
		default:
			changes, after = append(changes, Change{after[0].Path, added}), after[1:]
		}
	}
	return changes
}
