package zip

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"
	"golang.org/x/text/encoding/charmap"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/wire"
)

// A Reader reads a zip. It implements [formats.Archive].
type Reader struct {
	files

	members []*zip.File
}

// files lends Reader its Open, Entries and Walk.
type files = *archivefs.FS

// NewReader reads the directory of a zip. It returns [formats.ErrUnknown] for
// any other kind of file.
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	head, err := wire.Head(r, size, 4)
	if err != nil {
		return nil, err
	}
	if string(head) != localSignature && string(head) != endSignature {
		return nil, formats.ErrUnknown
	}
	archive, err := zip.NewReader(r, size)
	if errors.Is(err, zip.ErrFormat) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return nil, wire.Damaged("the zip is cut off, or its directory cannot be read")
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	z := &Reader{}
	var entries []formats.Entry
	for _, member := range archive.File {
		entry := formats.Entry{Path: strings.ReplaceAll(member.Name, `\`, "/"), Size: int64(member.UncompressedSize64), Hash: uint64(member.CRC32)}
		entry.Executable = member.Mode().IsRegular() && member.Mode()&0o100 != 0
		if !utf8.ValidString(entry.Path) {
			entry.Path, _ = charmap.CodePage437.NewDecoder().String(entry.Path)
		}
		entry.Path = strings.TrimPrefix(entry.Path, "./")
		switch {
		case entry.Size < 0:
			return nil, wire.Damaged("%q has an impossible size", entry.Path)
		case entry.Size == 0 && (entry.Path == "" || strings.HasSuffix(entry.Path, "/")):
			continue
		case member.Flags&1 != 0:
			entry.Unreadable = errors.New("it is encrypted; unpack the zip with another tool")
		case member.Method != zip.Store && member.Method != zip.Deflate:
			entry.Unreadable = fmt.Errorf("it uses zip method %d, and r3build reads only Deflate; unpack the zip with another tool", member.Method)
		}
		entries, z.members = append(entries, entry), append(z.members, member)
	}
	z.files = archivefs.New(entries, z.openEntry)
	return z, nil
}

func (z *Reader) openEntry(i int) (io.Reader, error) {
	member, entry := z.members[i], &z.Entries()[i]
	if entry.Unreadable != nil {
		return nil, entry.Unreadable
	}
	content, err := member.OpenRaw()
	if err != nil {
		return nil, err
	}
	if member.Method == zip.Deflate {
		// Large reads, since each may be a request to a server.
		content = flate.NewReader(bufio.NewReaderSize(content, int(min(member.CompressedSize64, 256<<10))))
	}
	sum := crc32.NewIEEE()
	return archivefs.Checked(content, entry.Size, sum, func() bool { return sum.Sum32() == member.CRC32 }), nil
}

// Describe implements [formats.Archive].
func (z *Reader) Describe() formats.Description {
	stored := 0
	for _, member := range z.members {
		if member.Method == zip.Store {
			stored++
		}
	}
	return formats.Description{Format: "zip", Hash: formats.CRC32, Facts: []formats.Fact{
		{Name: "compressed", Value: strconv.Itoa(len(z.members) - stored)},
		{Name: "stored", Value: strconv.Itoa(stored)},
	}}
}
