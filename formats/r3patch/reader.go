package r3patch

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/buffers"
)

const checksumSize = 8

// A Reader reads a patch. As a [formats.Archive] it holds no files, since none can
// be made without the old ones.
type Reader struct {
	formats.Archive
	Header Header

	table   *table
	windows *io.SectionReader
}

// An Action is what a patch does at a path.
type Action string

// A file is patched if the old release has one at its path, and else added. Either
// may draw on any old file. A copy has the content of an old file, unchanged.
const (
	Add    Action = "add"
	Patch  Action = "patch"
	Copy   Action = "copy"
	Remove Action = "remove"
)

// A Change is a path that a patch names, with the size of its new file.
type Change struct {
	Path       string
	Action     Action
	Size       int64
	Executable bool
}

// NewReader opens a patch, and checks all that can be checked without the old files,
// for which it reads every byte. It returns [formats.ErrUnknown] for any other file.
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	head, err := wire.Head(r, size, int64(len(signature)+1+2*binary.MaxVarintLen64))
	if err != nil {
		return nil, err
	}
	c := &wire.Cursor{Data: head}
	if string(c.Take(len(signature))) != signature {
		return nil, formats.ErrUnknown
	}
	if found := c.U8(); found > version {
		return nil, fmt.Errorf("it is a compact patch in format %d, and this r3build reads %d; get a newer r3build", found, version)
	} else if found != version {
		return nil, wire.Damaged("it has no format number")
	}
	end := size - checksumSize
	if err := checkSum(r, end); err != nil {
		return nil, err
	}
	plainSize := c.Varint()
	storedSize := c.Varint()
	if c.Short || plainSize > maxTable || storedSize > plainSize {
		return nil, errTable
	}
	stored, err := wire.ReadAt(r, end, int64(c.At), storedSize, "its table")
	if err != nil {
		return nil, err
	}
	t, err := decodeTable(stored, plainSize)
	if err != nil {
		return nil, err
	}
	start := int64(c.At) + storedSize
	reader := &Reader{Header: t.Header, table: t, windows: io.NewSectionReader(r, start, end-start)}
	reader.Archive = noFiles{archivefs.New(nil, nil)}
	if err := reader.checkFrames(); err != nil {
		return nil, err
	}
	return reader, nil
}

// checkSum holds the first size bytes against the checksum that follows them.
func checkSum(r io.ReaderAt, size int64) error {
	stored, err := wire.ReadAt(r, size+checksumSize, size, checksumSize, "its header")
	if err != nil {
		return err
	}
	sum := xxh3.New()
	if _, err := buffers.Copy(sum, io.NewSectionReader(r, 0, size)); err != nil {
		return err
	}
	if sum.Sum64() != binary.LittleEndian.Uint64(stored) {
		return wire.Damaged("it is cut off or changed, as its checksum is wrong")
	}
	return nil
}

func decodeTable(stored []byte, size int64) (*table, error) {
	if int64(len(stored)) == size {
		return parseTable(stored)
	}
	plain := make([]byte, size)
	if err := codec.UnzstdAfter(plain, nil, stored); err != nil {
		return nil, errTable
	}
	return parseTable(plain)
}

func (r *Reader) frames() *frameReader {
	frames := &frameReader{r: bufio.NewReaderSize(io.NewSectionReader(r.windows, 0, r.windows.Size()), 64<<10)}
	frames.oldSize, frames.newSize = r.table.streamSizes()
	return frames
}

func (r *Reader) checkFrames() error {
	frames := r.frames()
	for !frames.done() {
		if err := frames.next(); err != nil {
			return err
		}
	}
	_, err := frames.r.ReadByte()
	switch {
	case err == nil:
		return wire.Damaged("there is more after its last window")
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

// Changes lists the paths that the patch names.
func (r *Reader) Changes() []Change {
	changes := make([]Change, len(r.table.rows))
	for i, row := range r.table.rows {
		changes[i] = Change{Path: row.path, Action: row.action(), Size: row.size, Executable: row.executable}
	}
	return changes
}

func (r *row) action() Action {
	switch {
	case r.outcome == removed:
		return Remove
	case r.outcome == copied:
		return Copy
	case r.needsOld:
		return Patch
	}
	return Add
}

// Kept counts the files that stay as they are, which the patch does not name.
func (r *Reader) Kept() (files int, bytes int64) { return int(r.table.keptFiles), r.table.keptBytes }

// Describe implements [formats.Archive].
func (r *Reader) Describe() formats.Description {
	d := r.Archive.Describe()
	d.Facts = []formats.Fact{
		{Name: "version", Value: fmt.Sprint(version)},
		{Name: "result's SHA-256", Value: fmt.Sprintf("%x", r.table.newSum)},
	}
	return d
}

type noFiles struct{ *archivefs.FS }

func (noFiles) Describe() formats.Description { return formats.Description{Format: Name} }
