package r3patch

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/sieve"
)

// An outcome is what a row's path holds in the new release.
type outcome uint8

const (
	removed outcome = iota
	made            // the next bytes of the new stream
	copied          // bytes of the old stream
	twin            // the same as an earlier row that is made
)

// A row's flags are its outcome and these.
const (
	outcomeBits    = 3
	needsOldFlag   = 4
	executableFlag = 8
)

// These limits bound the memory that a table takes.
const (
	maxTable = 16 << 20
	// A path weighs its length and rowWeight more, and so does each of its folders
	// that the path before it is not in.
	maxWeight = 24 << 20
	rowWeight = 64
	// maxStream is the most that the old or the new release can come to.
	maxStream = 1 << 50
)

// A row is a path at which the releases differ.
type row struct {
	path    string
	outcome outcome
	// needsOld is set if the old file at the path is part of the old stream.
	needsOld, executable bool
	oldSize, size        int64
	// from is a copy's offset in the old stream, or the number of a twin's row.
	from int64
}

// A table is all of a patch but its windows.
type table struct {
	Header
	// newSum is the SHA-256 of the new release, and oldSum the XXH3 of the old stream.
	newSum [sha256.Size]byte
	oldSum uint64
	// The files with no row are kept as they are.
	kept                 *sieve.Sieve
	keptFiles, keptBytes int64
	rows                 []row
}

// streamSizes returns the sizes of the old stream and the new one.
func (t *table) streamSizes() (oldSize, newSize int64) {
	oldSize = t.keptBytes
	for _, r := range t.rows {
		oldSize += r.oldSize
		if r.outcome == made {
			newSize += r.size
		}
	}
	return oldSize, newSize
}

func (r *row) flags() uint8 {
	flags := uint8(r.outcome)
	if r.needsOld {
		flags |= needsOldFlag
	}
	if r.executable {
		flags |= executableFlag
	}
	return flags
}

// marshal stores the rows by column, as like values compress best side by side.
func (t *table) marshal() ([]byte, error) {
	var b wire.Builder
	b.String8("ID", t.ID)
	b.String8("version", t.OldVersion)
	b.String8("version", t.Version)
	b.Varint(t.Full)
	b.Bytes(t.newSum[:])
	b.U64(t.oldSum)
	b.Varint(t.keptFiles)
	b.Varint(t.keptBytes)
	kept := t.kept.Bytes()
	b.Varint(int64(len(kept)))
	b.Bytes(kept)
	b.Varint(int64(len(t.rows)))
	for _, r := range t.rows {
		b.Text(r.path)
		b.U8(0)
	}
	for _, r := range t.rows {
		b.U8(r.flags())
	}
	for _, r := range t.rows {
		if r.needsOld {
			b.Varint(r.oldSize)
		}
	}
	t.marshalOutcomes(&b)
	if len(b.Data) > maxTable || t.weight() > maxWeight {
		return nil, ErrTooManyChanges
	}
	return b.Data, b.Err
}

func (t *table) marshalOutcomes(b *wire.Builder) {
	var copiedTo int64
	for i, r := range t.rows {
		switch r.outcome {
		case made:
			b.Signed(r.size - r.oldSize)
		case copied:
			b.Signed(r.size - r.oldSize)
			b.Signed(r.from - copiedTo)
			copiedTo = r.from + r.size
		case twin:
			b.Varint(int64(i) - r.from)
		}
	}
}

func (t *table) weight() (weight int64) {
	previous := ""
	for _, r := range t.rows {
		weight += int64(len(r.path) + rowWeight)
		for end := strings.LastIndexByte(r.path, '/'); end >= 0; end = strings.LastIndexByte(r.path[:end], '/') {
			if strings.HasPrefix(previous, r.path[:end+1]) {
				break
			}
			weight += int64(end + rowWeight)
		}
		previous = r.path
	}
	return weight
}

var errTable = wire.Damaged("its table is malformed")

func parseTable(data []byte) (*table, error) {
	c := &wire.Cursor{Data: data}
	t := &table{}
	t.ID = c.String8()
	t.OldVersion = c.String8()
	t.Version = c.String8()
	t.Full = c.Varint()
	copy(t.newSum[:], c.Take(sha256.Size))
	t.oldSum = c.U64()
	t.keptFiles = c.Varint()
	t.keptBytes = c.Varint()
	var err error
	t.kept, err = sieve.Parse(c.Take(int(min(c.Varint(), maxTable))))
	count := c.Varint()
	if err != nil || count > maxWeight/rowWeight || count > int64(len(data)) || t.keptFiles >= 1<<31 {
		return nil, errTable
	}
	t.rows = make([]row, count)
	sound := t.parsePaths(c) && t.parseFlags(c) && t.parseOutcomes(c)
	if !sound || c.Short || c.At != len(data) || t.weight() > maxWeight {
		return nil, errTable
	}
	return t, checkPaths(t.newPaths())
}

func (t *table) parsePaths(c *wire.Cursor) bool {
	for i := range t.rows {
		size := bytes.IndexByte(c.Data[c.At:], 0)
		if size < 0 || size > names.MaxPath {
			return false
		}
		t.rows[i].path = string(c.Take(size))
		c.U8()
	}
	return true
}

func (t *table) parseFlags(c *wire.Cursor) bool {
	for i := range t.rows {
		r := &t.rows[i]
		flags := c.U8()
		r.outcome = outcome(flags & outcomeBits)
		r.needsOld = flags&needsOldFlag != 0
		r.executable = flags&executableFlag != 0
		if r.flags() != flags {
			return false
		}
	}
	total := t.keptBytes
	for i := range t.rows {
		if t.rows[i].needsOld {
			t.rows[i].oldSize = c.Varint()
		}
		total += t.rows[i].oldSize
		if total > maxStream {
			return false
		}
	}
	return total <= maxStream
}

func (t *table) parseOutcomes(c *wire.Cursor) bool {
	oldSize, _ := t.streamSizes()
	var copiedTo, total int64
	for i := range t.rows {
		r := &t.rows[i]
		switch r.outcome {
		case made:
			r.size = r.oldSize + c.Signed()
		case copied:
			r.size = r.oldSize + c.Signed()
			r.from = copiedTo + c.Signed()
			copiedTo = r.from + r.size
			if r.from < 0 || copiedTo > oldSize {
				return false
			}
		case twin:
			r.from = int64(i) - c.Varint()
			if r.from < 0 || r.from == int64(i) || t.rows[r.from].outcome != made {
				return false
			}
			r.size = t.rows[r.from].size
		}
		total += r.size
		if r.size < 0 || total > maxStream {
			return false
		}
	}
	return true
}

// newPaths returns the paths of the rows that are in the new release.
func (t *table) newPaths() (paths []string) {
	for _, r := range t.rows {
		if r.outcome != removed {
			paths = append(paths, r.path)
		}
	}
	return paths
}

// checkPaths refuses paths that lead outside a folder, or that could not exist side
// by side in one on every system.
func checkPaths(paths []string) error {
	set := names.Set{FoldersMerge: true}
	for _, path := range paths {
		if err := set.Add(path); err != nil {
			return fmt.Errorf("an unsafe path: %w", err)
		}
	}
	return nil
}
