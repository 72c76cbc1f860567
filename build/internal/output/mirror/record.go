package mirror

// A record is one JSON object a line: a heading, and then claims. Later lines
// replace earlier ones. A claim is added before its file is put in place, so that
// a kill can never leave a file of ours that looks like someone else's.

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
)

const recordFormat = 1

// A Heading is the first line of a record.
type Heading struct {
	Format      int    `json:"format"`
	Destination string `json:"destination"`
	// Computer stands for the one that Destination is on, if it is an absolute path.
	Computer string `json:"computer,omitempty"`
	// Homes are the paths that the record has had; see copied.go.
	Homes []string `json:"homes,omitempty"`
}

// A claim says that a file, or with a final slash a folder, is ours.
type claim struct {
	// Path is spelled as on the disk. Name is the mod's spelling, where that differs.
	Path   string `json:"path,omitempty"`
	Name   string `json:"name,omitempty"`
	Target string `json:"target,omitempty"`
	Size   int64  `json:"size,omitempty"`
	// Hash is the content's XXH3, unless Opaque.
	Hash       uint64 `json:"hash,string,omitempty"`
	Opaque     bool   `json:"opaque,omitempty"`
	Executable bool   `json:"executable,omitempty"`
	Modified   int64  `json:"modified,string,omitempty"`
	// Sample is set for an opaque file in a game; see sample.go.
	Sample uint64 `json:"sample,string,omitempty"`
	// Stamp is unknown until the file is in place. Until then, the claim before
	// this one may still be the true one.
	Stamp uint64 `json:"stamp,string,omitempty"`
	// Backup is the name, beside the file, of the last thing that was in its way.
	Backup  string `json:"backup,omitempty"`
	Removed bool   `json:"removed,omitempty"`
	// Basis is set for a file that another program rewrites.
	Basis Basis `json:"basis,omitzero"`
	// Borrowed takes the place of Path for someone else's file that the target relies
	// on; see borrowed.go. An r3build that does not know of these skips the line.
	Borrowed string `json:"borrowed,omitempty"`

	earlier *claim
	// wantedIn is the generation of the last Sync that had an item for it.
	wantedIn int
}

func (c *claim) isFolder() bool { return strings.HasSuffix(c.Path, "/") }

func (c *claim) name() string {
	if c.Name != "" {
		return c.Name
	}
	return c.Path
}

func (c *claim) describes(item *Item) bool {
	return c.Hash == item.Hash && c.Size == item.Size && c.Executable == item.Executable && c.Basis == item.Basis
}

// isSafe reports whether the claim's paths stay inside the mirror.
func (c *claim) isSafe() bool {
	return names.CheckPath(strings.TrimSuffix(cmp.Or(c.Borrowed, c.Path), "/")) == nil && (c.Backup == "" || names.CheckName(c.Backup) == nil)
}

// confirmed returns the claim for a file that is in place.
func (c claim) confirmed(stamp filestat.Stamp) *claim {
	c.Modified, c.Stamp = stamp.Modified, stamp.Sum()
	return &c
}

// history returns a claim after the earlier ones that may still be true.
func (c *claim) history() (claims []*claim) {
	for ; c != nil; c = c.earlier {
		claims = append(claims, c)
	}
	slices.Reverse(claims)
	return claims
}

func withdrawal(path string) *claim { return &claim{Path: path, Removed: true} }

type record struct {
	path        string
	destination string
	computer    string
	// homes are the paths in the heading. Home is the one to add to them, if any.
	homes []string
	home  string
	// claims and loans are keyed by their folded paths.
	claims, loans map[string]*claim

	stamp filestat.Stamp // of the file, as we last left it
	lines int
	// torn is set if the file cannot be appended to.
	torn bool
}

func (r *record) find(path string) *claim { return r.claims[names.Fold(path)] }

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
	var head Heading
	if json.Unmarshal(first, &head) == nil && head.Format > recordFormat {
		return fmt.Errorf("%s is in format %d, and this r3build reads %d; get a newer r3build", r.path, head.Format, recordFormat)
	}
	r.claims = make(map[string]*claim)
	r.loans = make(map[string]*claim)
	r.homes = head.Homes
	r.destination = cmp.Or(r.destination, head.Destination)
	r.computer = cmp.Or(r.computer, head.Computer)
	r.stamp = stamp
	r.lines = 0
	r.torn = head.Format == 0 || head.Computer != r.computer || !bytes.HasSuffix(data, []byte("\n"))
	for line := range bytes.Lines(rest) {
		// A line that cannot be read only makes its file someone else's.
		c := new(claim)
		if json.Unmarshal(line, c) == nil && c.isSafe() {
			r.apply(c)
		}
		r.lines++
	}
	return nil
}

func (r *record) apply(c *claim) {
	key := names.Fold(cmp.Or(c.Borrowed, c.Path))
	switch {
	case c.Borrowed != "" && c.Removed:
		delete(r.loans, key)
		return
	case c.Borrowed != "":
		r.loans[key] = c
		return
	case c.Removed:
		delete(r.claims, key)
		return
	}
	delete(r.loans, key)
	c.earlier = nil
	if c.Stamp == 0 && !c.isFolder() {
		c.earlier = r.claims[key]
	}
	r.claims[key] = c
}

// add appends claims.
func (r *record) add(claims []*claim) error {
	if len(claims) == 0 {
		return nil
	}
	for _, c := range claims {
		r.apply(c)
	}
	r.lines += len(claims)
	standing := len(r.claims) + len(r.loans)
	if r.torn || r.hasMoved() || standing == 0 || r.lines > 3*standing+100 {
		return r.rewrite()
	}
	f, err := os.OpenFile(r.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return r.rewrite()
	}
	defer f.Close()
	out := safefile.Adopt(f, r.path)
	err = writeLines(out, nil, claims)
	if err == nil {
		err = out.Close()
	}
	r.torn = err != nil
	r.stamp, _ = filestat.Stat(r.path)
	return err
}

// standing returns the latest claim for each path, in order.
func (r *record) standing() (claims []*claim) {
	for _, key := range slices.Sorted(maps.Keys(r.claims)) {
		claims = append(claims, r.claims[key])
	}
	return claims
}

// all returns the lines that give the same record again.
func (r *record) all() (claims []*claim) {
	for _, c := range r.standing() {
		claims = append(claims, c.history()...)
	}
	for _, key := range slices.Sorted(maps.Keys(r.loans)) {
		claims = append(claims, r.loans[key])
	}
	return claims
}

func (r *record) rewrite() (err error) {
	if r.hasMoved() {
		r.homes = append(r.homes, r.home)
	}
	claims := r.all()
	if len(claims) == 0 {
		err = safefile.Remove(r.path)
		safefile.RemoveEmptyFolder(filepath.Dir(r.path))
	} else {
		err = safefile.Write(r.path, safefile.Quick, func(w io.Writer) error {
			return writeLines(w, &Heading{recordFormat, r.destination, r.computer, r.homes}, claims)
		})
	}
	r.lines = len(claims)
	r.torn = err != nil || len(claims) == 0
	r.stamp, _ = filestat.Stat(r.path)
	return err
}

func writeLines(w io.Writer, head *Heading, claims []*claim) error {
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
