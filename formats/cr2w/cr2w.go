// Package cr2w finds the paths that a resource of Cyberpunk 2077 refers to.
//
//	header | strings | names | imports | objects | buffers' table | objects' data | buffers
//
// A resource names others in its table of imports, in the buffers that hold a mesh's
// materials or an entity's components, and, if it is a factory, in its rows. Buffers are
// mostly compressed with Oodle Kraken, which takes a library of the user's own. Only those
// that can hold a reference are read, so a mesh's geometry costs nothing.
package cr2w

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/kraken"
)

// A Reference names another resource.
type Reference struct {
	// Path is as it was written. An .app file's components keep only the Hash of theirs.
	Path string
	Hash uint64
	// IsPreload is set for a path that is only in a list of what to load early. Editors
	// leave such a list as it was when a component's path is changed.
	IsPreload bool
}

// Links are what a resource says of others.
type Links struct {
	// References has no repeats.
	References []Reference
	// Embedded lists the paths of the resources that this one holds itself.
	Embedded []string
	// Skipped counts the buffers that were not read for want of a [Decompressor], and
	// Damaged those that could not be decoded.
	Skipped, Damaged int
}

// A Decompressor returns the size bytes that a Kraken stream holds.
type Decompressor func(stream []byte, size int) ([]byte, error)

// LoadKraken returns the decompressor in a library. The library runs in this process, and
// WolvenKit's can end the process when it is given a damaged stream.
func LoadKraken(path string) (Decompressor, error) {
	library, err := kraken.Load(path)
	if err != nil {
		return nil, err
	}
	return library.Decompress, nil
}

// The limits on what one resource can make the reader do. Real ones stay far below them.
const (
	mostBytes   = 256 << 20
	mostNesting = 3
)

// ReadLinks reads a resource. It returns [formats.ErrUnknown] for any other kind of file.
// Decompress may be nil.
func ReadLinks(r io.ReaderAt, size int64, decompress Decompressor) (*Links, error) {
	s := &search{decompress: decompress, budget: mostBytes, seen: make(map[Reference]bool)}
	if _, err := s.resource(r, size, 0); err != nil {
		return nil, err
	}
	return &s.Links, nil
}

// A search gathers the links of a resource, and of those inside it.
type search struct {
	Links
	decompress Decompressor
	budget     int64
	seen       map[Reference]bool
}

// spend reports whether the limit allows for some more bytes.
func (s *search) spend(bytes int64) bool {
	s.budget -= bytes
	return s.budget >= 0
}

func (s *search) add(ref Reference) {
	if ref.Path == "" && ref.Hash == 0 || s.seen[ref] || !s.spend(int64(len(ref.Path))+64) {
		return
	}
	s.seen[ref] = true
	s.References = append(s.References, ref)
}

// resource reads one that starts r, and returns its length.
func (s *search) resource(r io.ReaderAt, size int64, depth int) (int64, error) {
	f, err := readFile(r, size, s.spend)
	if err != nil {
		return 0, err
	}
	preloads := f.preloadsOnly()
	for i, path := range f.imports {
		if f.isEmbedded[i] {
			s.Embedded = append(s.Embedded, path)
		} else {
			s.add(Reference{Path: path, IsPreload: preloads[i]})
		}
	}
	for _, cell := range f.cells() {
		if isPath(cell) {
			s.add(Reference{Path: cell})
		}
	}
	for _, b := range f.linkingBuffers() {
		if depth == mostNesting {
			break
		}
		if err := s.buffer(r, size, f, b, depth+1); err != nil {
			return 0, err
		}
	}
	return f.length, nil
}

// isPath reports whether a cell of a table has a folder and an extension.
func isPath(cell string) bool {
	slash := strings.LastIndexAny(cell, `\/`)
	dot := strings.LastIndexByte(cell, '.')
	return slash > 0 && dot > slash && dot < len(cell)-1 && 'A' <= cell[dot+1]
}

// buffer fails only if r does. Damage in one buffer leaves the others worth reading.
func (s *search) buffer(r io.ReaderAt, size int64, f *file, b buffer, depth int) error {
	if b.stored != b.plain && s.decompress == nil {
		s.Skipped++
		return nil
	}
	if b.offset+b.stored > size || !s.spend(b.stored+b.plain) {
		s.Damaged++
		return nil
	}
	data, err := wire.ReadAt(r, size, b.offset, b.stored, "a buffer")
	if err != nil {
		return err
	}
	if b.stored != b.plain {
		data, err = s.decode(data, b.plain)
	}
	if err == nil {
		err = s.content(data, f.class(), depth)
	}
	if err != nil {
		s.Damaged++
	}
	return nil
}

func (s *search) decode(data []byte, plain int64) ([]byte, error) {
	const headerSize = 8
	if len(data) <= headerSize || string(data[:4]) != "KARK" || int64(binary.LittleEndian.Uint32(data[4:])) != plain {
		return nil, errors.New("it is no Kraken stream")
	}
	return s.decompress(data[headerSize:], int(plain))
}

// content reads a decoded buffer: resources back to back, or a package.
func (s *search) content(data []byte, class string, depth int) error {
	if !bytes.HasPrefix(data, []byte(magic)) && slices.Contains(packageHolders, class) {
		readPackage(data, class, s.add)
	}
	for bytes.HasPrefix(data, []byte(magic)) {
		length, err := s.resource(bytes.NewReader(data), int64(len(data)), depth)
		if err != nil {
			return err
		}
		data = data[min(length, int64(len(data))):]
	}
	return nil
}
