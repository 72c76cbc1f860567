package mirror

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/safefile"
)

// A record is one JSON object a line: a heading, then claims. A claim is added
// before its file is put in place, so that a kill can never leave a file of
// ours that looks like someone else's. Later lines replace earlier ones.
const recordFormat = 1

type heading struct {
	Format      int    `json:"format"`
	Destination string `json:"destination"`
}

// A claim says that a file, or with a final slash a folder, is ours.
type claim struct {
	Path   string `json:"path"`
	Target string `json:"target,omitempty"`
	Size   int64  `json:"size,omitempty"`
	// Hash is the content's XXH3, unless Opaque.
	Hash     uint64 `json:"hash,string,omitempty"`
	Opaque   bool   `json:"opaque,omitempty"`
	Modified int64  `json:"modified,string,omitempty"`
	// Stamp is unknown until the file is in place. Till then, the claim before
	// this one may still be the true one.
	Stamp uint64 `json:"stamp,string,omitempty"`
	// Backup is the name, beside the file, of what was there first.
	Backup  string `json:"backup,omitempty"`
	Removed bool   `json:"removed,omitempty"`

	earlier *claim
	seen    bool // in place, and not doubted since
	wanted  int  // the number of the last Sync that had it
}

func (c *claim) isFolder() bool { return strings.HasSuffix(c.Path, "/") }

type record struct {
	path        string
	destination string
	claims      map[string]*claim

	stamp filestat.Stamp // of the file, as we last left it
	lines int
	torn  bool
}

// load reads the record, unless it is as we left it.
func (r *record) load() error {
	stamp, _ := filestat.Stat(r.path)
	if r.claims != nil && stamp == r.stamp {
		return nil
	}
	data, err := os.ReadFile(r.path)
	if err != nil && !filestat.Absent(err) {
		return err
	}
	first, rest, _ := bytes.Cut(data, []byte("\n"))
	var head heading
	if json.Unmarshal(first, &head) == nil && head.Format > recordFormat {
		return fmt.Errorf("%s is in format %d, and this r3build reads %d; get a newer r3build", r.path, head.Format, recordFormat)
	}
	r.claims, r.stamp, r.lines = make(map[string]*claim), stamp, 0
	r.torn = head.Format == 0 || !bytes.HasSuffix(data, []byte("\n"))
	for line := range bytes.Lines(rest) {
		// A line that cannot be read only makes its file someone else's.
		c := new(claim)
		if json.Unmarshal(line, c) == nil && names.CheckPath(strings.TrimSuffix(c.Path, "/")) == nil && (c.Backup == "" || names.CheckName(c.Backup) == nil) {
			r.apply(c)
		}
		r.lines++
	}
	return nil
}

func (r *record) apply(c *claim) {
	if c.Removed {
		delete(r.claims, c.Path)
		return
	}
	if c.earlier = nil; c.Stamp == 0 && !c.isFolder() {
		c.earlier = r.claims[c.Path]
	}
	r.claims[c.Path] = c
}

// add appends claims.
func (r *record) add(claims []*claim) error {
	if len(claims) == 0 {
		return nil
	}
	for _, c := range claims {
		r.apply(c)
	}
	if r.lines += len(claims); r.torn || len(r.claims) == 0 || r.lines > 3*len(r.claims)+100 {
		return r.rewrite()
	}
	f, err := os.OpenFile(r.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return r.rewrite()
	}
	out := safefile.Adopt(f, r.path)
	if err = writeLines(out, nil, claims); err == nil {
		err = out.Close()
	}
	f.Close()
	r.torn = err != nil
	r.stamp, _ = filestat.Stat(r.path)
	return err
}

func (r *record) rewrite() (err error) {
	var claims []*claim
	for _, path := range slices.Sorted(maps.Keys(r.claims)) {
		at := len(claims)
		for c := r.claims[path]; c != nil; c = c.earlier {
			claims = slices.Insert(claims, at, c)
		}
	}
	if len(claims) == 0 {
		err = safefile.Remove(r.path)
		_ = os.Remove(filepath.Dir(r.path)) // if it is empty
	} else {
		err = safefile.Write(r.path, safefile.Quick, func(w io.Writer) error {
			return writeLines(w, &heading{recordFormat, r.destination}, claims)
		})
	}
	r.lines, r.torn = len(claims), err != nil || len(claims) == 0
	r.stamp, _ = filestat.Stat(r.path)
	return err
}

func writeLines(w io.Writer, head *heading, claims []*claim) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	if head != nil {
		_ = encoder.Encode(head) // these types always encode
	}
	for _, c := range claims {
		_ = encoder.Encode(c)
	}
	_, err := text.WriteTo(w)
	return err
}
