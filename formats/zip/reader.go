package zip

import (
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/archivefs"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/codepage"
)

// A Reader reads a zip. It implements [formats.Archive].
type Reader struct {
	files

	items        []item // of each entry
	emptyFolders []string
	warnings     []string
}

// files is embedded in Reader, under an unexported name, for its Open, Entries and Walk.
type files = *archivefs.FS

// An item is a path, and the member that holds its content.
type item struct {
	path   string
	member *zip.File
}

// NewReader reads the directory of a zip. It returns [formats.ErrUnknown] for
// any other kind of file. To name a code page, use [formats.Open] with [SettingEncoding].
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	return newReader(r, size, formats.Options{})
}

func newReader(r io.ReaderAt, size int64, opts formats.Options) (*Reader, error) {
	members, err := readDirectory(r, size)
	if err != nil {
		return nil, err
	}
	page, err := codepage.Lookup(opts.Settings[SettingEncoding])
	if err != nil {
		return nil, err
	}
	decoder := newNameDecoder(members, page)
	items, folders, err := listItems(members, decoder)
	if err != nil {
		return nil, err
	}
	items, linkWarnings, err := resolveLinks(items, decoder)
	if err != nil {
		return nil, err
	}
	z := &Reader{items: items, emptyFolders: withoutFiles(folders, items), warnings: append(decoder.warnings(), linkWarnings...)}
	entries := make([]formats.Entry, len(items))
	for i, it := range items {
		mode := it.member.Mode()
		entries[i] = formats.Entry{
			Path:       it.path,
			Size:       int64(it.member.UncompressedSize64),
			Hash:       uint64(it.member.CRC32),
			Executable: mode.IsRegular() && mode&0o100 != 0,
			Unreadable: checkReadable(it.member),
		}
	}
	z.files = archivefs.New(entries, func(i int) (io.Reader, error) { return openMember(items[i].member) })
	return z, nil
}

func readDirectory(r io.ReaderAt, size int64) ([]*zip.File, error) {
	head, err := wire.Head(r, size, headSize)
	if err != nil {
		return nil, err
	}
	// These start a zip that was allowed to have several parts, and may have one.
	const splitSignature, unsplitSignature = "PK\x07\x08", "PK00"
	signature := string(head[:min(len(head), 4)])
	if !slices.Contains([]string{localSignature, endSignature, splitSignature, unsplitSignature}, signature) {
		return nil, refuseOther(head)
	}
	archive, err := zip.NewReader(r, size)
	unreadable := errors.Is(err, zip.ErrFormat) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
	switch {
	case unreadable && signature == splitSignature:
		return nil, otherError{"one part of a zip that is split into several files"}
	case unreadable:
		return nil, wire.Damaged("the zip is cut off, or its directory cannot be read")
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return nil, err
	}
	return archive.File, nil
}

// listItems decodes the members' names, and tells files from folders.
func listItems(members []*zip.File, decoder *nameDecoder) (items []item, folders []string, err error) {
	for _, member := range members {
		name, err := decoder.name(member)
		if err != nil {
			return nil, nil, err
		}
		isFolder := name == "" || strings.HasSuffix(name, "/") || member.Mode()&fs.ModeDir != 0
		switch {
		case member.UncompressedSize64 > math.MaxInt64:
			return nil, nil, wire.Damaged("%q has an impossible size", name)
		case isFolder && member.UncompressedSize64 == 0:
			folders = append(folders, strings.TrimSuffix(name, "/"))
		default:
			items = append(items, item{path: name, member: member})
		}
	}
	return items, folders, nil
}

// withoutFiles returns, sorted, the folders that no item is in.
func withoutFiles(folders []string, items []item) []string {
	if len(folders) == 0 {
		return nil
	}
	used := map[string]bool{"": true, ".": true}
	for _, it := range items {
		if len(it.path) > names.MaxPath {
			continue // it will be refused, and walking up it would be slow
		}
		for folder := path.Dir(it.path); !used[folder]; folder = path.Dir(folder) {
			used[folder] = true
		}
	}
	folders = slices.DeleteFunc(folders, func(folder string) bool { return used[folder] })
	slices.Sort(folders)
	return slices.Compact(folders)
}

// openMember returns a member's content, which is checked against its size and CRC.
func openMember(member *zip.File) (io.ReadCloser, error) {
	if err := checkReadable(member); err != nil {
		return nil, err
	}
	content, err := member.OpenRaw()
	if errors.Is(err, zip.ErrFormat) {
		return nil, wire.Damaged("the member is not where the zip's directory says")
	}
	if err != nil {
		return nil, err
	}
	if member.Method != zip.Store && member.UncompressedSize64 > 0 {
		content, err = newDecoder(member, content)
		if err != nil {
			return nil, err
		}
	}
	sum := crc32.NewIEEE()
	matches := func() bool { return sum.Sum32() == member.CRC32 }
	return archivefs.Checked(content, int64(member.UncompressedSize64), sum, matches), nil
}

// Describe implements [formats.Archive].
func (z *Reader) Describe() formats.Description {
	stored := 0
	for _, it := range z.items {
		if it.member.Method == zip.Store {
			stored++
		}
	}
	return formats.Description{
		Format: "zip",
		Hash:   formats.CRC32,
		Facts: []formats.Fact{
			{Name: "compressed", Value: strconv.Itoa(len(z.items) - stored)},
			{Name: "stored", Value: strconv.Itoa(stored)},
		},
		Warnings:     slices.Clone(z.warnings),
		EmptyFolders: slices.Clone(z.emptyFolders),
	}
}
