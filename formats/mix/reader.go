package mix

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/text/codepage"
	"github.com/r3build/r3build/internal/text/human"
)

// maxMembers and maxNamesSize are r3build's limits, far above any real archive.
const (
	maxMembers   = 1<<20 - 1
	maxNamesSize = 64 << 20
)

// A Reader reads a MIX archive. It implements [formats.Archive].
type Reader struct {
	files

	variant string
	names   []string // as stored
}

// files is embedded in Reader, under an unexported name, for its Open, Entries and Walk.
type files = *archivefs.FS

// NewReader reads the tables of an archive. It returns [formats.ErrUnknown] for
// any other kind of file.
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	return newReader(r, size, formats.Options{})
}

func newReader(r io.ReaderAt, size int64, opts formats.Options) (*Reader, error) {
	head, err := wire.Head(r, size, headerSize)
	if err != nil {
		return nil, err
	}
	c := &wire.Cursor{Data: head}
	signature := string(c.Take(4))
	indexAt := int64(c.U32())
	namesAt := int64(c.U32())
	if signature != mix1 && signature != mix2 {
		return nil, refuseOlder(head, size)
	}
	if len(head) < headerSize {
		return nil, wire.Damaged("it is cut off in its header")
	}
	word, err := wire.ReadAt(r, size, indexAt, 4, "its index")
	if err != nil {
		return nil, err
	}
	count := int64(binary.LittleEndian.Uint32(word))
	if count > maxMembers {
		return nil, wire.Damaged("it counts %d members, over the limit of %d", count, maxMembers)
	}
	index, err := wire.ReadAt(r, size, indexAt+4, count*rowSize, "its index")
	if err != nil {
		return nil, err
	}
	names, err := readNames(r, size, namesAt, count)
	if err != nil {
		return nil, err
	}
	page, err := codepage.Lookup(opts.Settings[codepage.Setting])
	if err != nil {
		return nil, err
	}

	c = &wire.Cursor{Data: index}
	entries := make([]formats.Entry, count)
	offsets := make([]int64, count)
	for i, name := range names {
		key := c.U32()
		offset := int64(c.U32())
		length := int64(c.U32())
		if offset+length > size {
			return nil, wire.Damaged("%q lies past the end of the file", name)
		}
		entries[i] = formats.Entry{Path: pathOf(name, page), Size: length, Hash: uint64(key)}
		offsets[i] = offset
	}
	open := func(i int) (io.Reader, error) {
		member := io.NewSectionReader(r, offsets[i], entries[i].Size)
		return archivefs.Checked(member, entries[i].Size, io.Discard, func() bool { return true }), nil
	}
	return &Reader{files: archivefs.New(entries, open), variant: signature, names: names}, nil
}

// pathOf returns a stored name as a path. A MIX does not say which code page its
// names are in, so the bytes stay as they are unless the user named one that fits.
func pathOf(name string, page *codepage.Page) string {
	if page != nil {
		if text, ok := page.Decode(name); ok {
			name = text
		}
	}
	return strings.ReplaceAll(name, `\`, "/")
}

func readNames(r io.ReaderAt, size, at, count int64) ([]string, error) {
	table, err := wire.ReadAt(r, size, at, min(size-at, 4+256*count, maxNamesSize), "its names")
	if err != nil {
		return nil, err
	}
	c := &wire.Cursor{Data: table}
	found := int64(c.U32())
	if found != count && !c.Short {
		return nil, wire.Damaged("it has %d names for %d members", found, count)
	}
	names := make([]string, count)
	for i := range names {
		names[i], _, _ = strings.Cut(c.String8(), "\x00")
	}
	if c.Short {
		return nil, wire.Damaged("it is cut off in its names")
	}
	return names, nil
}

// olderError tells of the unrelated .mix of earlier games, which has no signature.
type olderError struct{ games string }

func (e olderError) Error() string {
	return "this is the older .mix of " + e.games + ", which r3build does not read; it reads Renegade's MIX1 and MIX2"
}

func (olderError) Unwrap() error { return formats.ErrUnknown }

func refuseOlder(head []byte, size int64) error {
	// These archives are told by a count and a body size that add up to the file's.
	fits := func(at int, extra int64) bool {
		if len(head) < at+6 {
			return false
		}
		count := int64(binary.LittleEndian.Uint16(head[at:]))
		body := int64(binary.LittleEndian.Uint32(head[at+2:]))
		return count > 0 && size == int64(at)+6+rowSize*count+body+extra
	}
	const checksum, encrypted = 0x10000, 0x20000
	flags := (&wire.Cursor{Data: head}).U32()
	switch {
	case fits(0, 0):
		return olderError{"Tiberian Dawn"}
	case flags&^checksum == encrypted && size >= 92, flags == 0 && fits(4, 0), flags == checksum && fits(4, 20):
		return olderError{"Red Alert, Tiberian Sun or Red Alert 2"}
	}
	return formats.ErrUnknown
}

// Describe implements [formats.Archive].
func (r *Reader) Describe() formats.Description {
	d := formats.Description{Format: "mix", Hash: formats.NameCRC32, Facts: []formats.Fact{{Name: "variant", Value: r.variant}}}
	if r.variant == mix2 {
		d.Warnings = append(d.Warnings, "MIX2's cipher is not public, so its members come out as they are stored, probably encrypted")
	}
	if slices.ContainsFunc(r.Entries(), func(e formats.Entry) bool { return !utf8.ValidString(e.Path) }) {
		d.Warnings = append(d.Warnings, "some names are in a code page that a MIX does not state; name it with --encoding, such as --encoding cp1252")
	}
	var wrong, shared, lost []string
	entries := r.Entries()
	sorted := true
	for i, name := range r.names {
		key := uint64(Key(name))
		// W3D Hub gives this member a fixed key of its own.
		if entries[i].Hash != key && name != ".w3dhub.patch" {
			wrong = append(wrong, name)
		} else if !search(entries, entries[i].Hash) {
			lost = append(lost, name)
		}
		// One name twice is harmless if the bytes are the same, which takes reading them.
		if i > 0 && entries[i-1].Hash == key && entries[i].Hash == key && r.names[i-1] != name {
			shared = append(shared, r.names[i-1]+" and "+name)
		}
		sorted = sorted && (i == 0 || entries[i-1].Hash <= entries[i].Hash)
	}
	fault := func(format string, args ...any) { d.Faults = append(d.Faults, fmt.Errorf(format, args...)) }
	if len(wrong) > 0 {
		fault("the key (the CRC of the name) is wrong for %s, so the game will not find %s; repack it with r3build pack",
			human.Count(len(wrong), "member"), human.Some(wrong, 3))
	}
	if !sorted {
		fault("the index is not sorted by key, so the game's search will not find %s (%s); repack it with r3build pack",
			human.Count(len(lost), "member"), human.Some(lost, 3))
	}
	if len(shared) > 0 {
		fault("%s share a key, so the game will load one in place of the other; rename one", human.Some(shared, 3))
	}
	return d
}

// search looks for a key as the game does, trusting the order.
func search(entries []formats.Entry, key uint64) bool {
	low, high := 0, len(entries)
	for low < high {
		middle := (low + high) / 2
		switch {
		case entries[middle].Hash == key:
			return true
		case entries[middle].Hash > key:
			high = middle
		default:
			low = middle + 1
		}
	}
	return false
}
