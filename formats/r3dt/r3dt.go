// Package r3dt reads and writes Reloaded3 deltas: NX archives whose user data
// says how to turn one release of a package into another.
//
// Every file of the new release is patched, extracted or copied. Old files are
// found by their XXH3, never by path.
package r3dt

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/formats/r3pk"
)

// A Delta holds the instructions. Entries are numbered as the archive lists them.
type Delta struct {
	ID         string
	Version    string
	OldVersion string

	Patches []Patch
	// Extracts lists the entries that are written as they are, under their own paths.
	Extracts []int
	Copies   []Copy

	// Sizes is nil unless r3build wrote the delta.
	Sizes *Sizes
}

// A Patch is an entry that turns one old file into one or more new ones.
type Patch struct {
	Entry   int
	Old     uint64
	Targets []string
}

// A Copy is an old file that the new release keeps, perhaps elsewhere.
type Copy struct {
	Old    uint64
	Target string
}

// Sizes are byte counts that R3DT has no fields for. They serve only reports, and
// are stored in an extension of r3build's own, which other readers skip.
type Sizes struct {
	Copied  int64
	Patched int64
	// Full is the size of the new package, or 0 if the delta was made from a folder.
	Full int64
}

// Needs returns the hashes that the old release must hold, sorted, each once.
func (d *Delta) Needs() []uint64 {
	var hashes []uint64
	for _, p := range d.Patches {
		hashes = append(hashes, p.Old)
	}
	for _, c := range d.Copies {
		hashes = append(hashes, c.Old)
	}
	slices.Sort(hashes)
	return slices.Compact(hashes)
}

// A Reader reads a delta. As a [formats.Archive] it holds the patches and the
// added files.
type Reader struct {
	*nx.Reader
	Delta Delta
}

// NewReader opens a delta. It returns [formats.ErrUnknown] for any other file.
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	archive, err := nx.NewReader(r, size)
	if err != nil {
		return nil, err
	}
	return fromNX(archive)
}

func fromNX(opened formats.Archive) (*Reader, error) {
	archive, ok := opened.(*nx.Reader)
	if !ok {
		return nil, formats.ErrUnknown
	}
	payload, ok := archive.Extension(deltaID)
	if !ok {
		return nil, formats.ErrUnknown
	}
	delta, err := parseDelta(payload)
	if err != nil {
		return nil, err
	}
	if err := delta.checkEntries(len(archive.Entries())); err != nil {
		return nil, wire.Damaged("%w", err)
	}
	if payload, ok := archive.Extension(sizesID); ok {
		delta.Sizes = parseSizes(payload)
	}
	return &Reader{archive, delta}, nil
}

func (d *Delta) checkEntries(count int) error {
	entries := slices.Clone(d.Extracts)
	for _, p := range d.Patches {
		if len(p.Targets) == 0 {
			return errors.New("a patch makes no file")
		}
		entries = append(entries, p.Entry)
	}
	for _, entry := range entries {
		if entry < 0 || entry >= count {
			return fmt.Errorf("the delta refers to entry %d of %d", entry, count)
		}
	}
	return nil
}

// Describe implements [formats.Archive].
func (r *Reader) Describe() formats.Description {
	d := r.Reader.Describe()
	d.Format = "r3dt"
	return d
}

// Format returns a format that writes its files as a delta with these
// instructions. Entries are numbered in the order of their paths.
func (d *Delta) Format() formats.Format {
	return formats.Format{Name: "r3dt", IsDelta: true, Plan: func(files []formats.File, opts formats.Options) (*formats.Plan, error) {
		if err := d.checkEntries(len(files)); err != nil {
			return nil, err
		}
		payload, err := d.marshal()
		if err != nil {
			return nil, err
		}
		rules := nx.Rules{Stored: r3pk.Rules().Stored, Extensions: []nx.Extension{{ID: deltaID, Data: payload}}}
		if d.Sizes != nil {
			rules.Extensions = append(rules.Extensions, nx.Extension{ID: sizesID, Data: d.Sizes.marshal()})
		}
		return nx.NewPlan(files, opts, rules)
	}}
}

func init() {
	formats.Register(formats.Format{Name: "r3dt", IsDelta: true, Refine: func(archive formats.Archive) (formats.Archive, error) {
		return fromNX(archive)
	}})
}
