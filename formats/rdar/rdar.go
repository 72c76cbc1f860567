// Package rdar reads and writes Cyberpunk 2077's .archive files, version 12.
//
//	header | name table | segments | padding | index | padding
//
// The index has a record for each file, under the FNV-1a hash of its path. A
// file is one segment, or for a CR2W resource its body and then each buffer.
// The name table is WolvenKit's addition; the game does not need it.
//
// Segments are compressed with Oodle Kraken, which takes a library of the
// user's own. Without one, this package writes stored segments, and can list,
// check and copy compressed ones.
package rdar

import (
	"errors"
	"hash/crc64"
	"io"
	"io/fs"
	"strconv"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/kraken"
)

// SettingKraken is the key of [formats.Options.Settings] that names the library.
const SettingKraken = "kraken"

// ErrNoKraken is why a compressed file cannot be read without a library.
var ErrNoKraken = errors.New("decoding it needs a Kraken library: " + kraken.Advice)

const (
	magic      = "RDAR"
	version    = 12
	headerSize = 0xAC
	page       = 4096
	filler     = 0xD9

	namesMagic  = "SRXL"
	recordSize  = 56
	segmentSize = 16

	// A compressed segment starts with this and its plain size.
	karkMagic = "KARK"
	karkSize  = 8

	// maxTable is r3build's limit on the index and on the names. The game's
	// largest index is about a tenth of it.
	maxTable = 128 << 20
)

var crcTable = crc64.MakeTable(crc64.ECMA)

// A segment is compressed exactly when its two sizes differ.
type segment struct {
	offset        int64
	stored, plain uint32
}

func (s segment) compressed() bool { return s.stored != s.plain }

func loadKraken(opts formats.Options) (*kraken.Library, error) {
	if path := opts.Settings[SettingKraken]; path != "" {
		return kraken.Load(path)
	}
	return nil, nil
}

// Format returns the description under which RDAR is registered.
func Format() formats.Format {
	return formats.Format{
		Name:       "rdar",
		Extensions: []string{".archive"},
		Settings:   []formats.Setting{{Key: SettingKraken, IsPath: true, IsCompressor: true}},
		Open: func(r io.ReaderAt, size int64, opts formats.Options) (formats.Archive, error) {
			return NewReader(r, size, opts)
		},
		Plan: plan,
		Key: func(path string, _ formats.Options) string {
			if hash, err := Hash(path); err == nil {
				return strconv.FormatUint(hash, 16)
			}
			return path
		},
		Merge: func(source formats.Archive, _ formats.Options) (bool, error) {
			_, copies := source.(*Reader)
			return copies, nil
		},
	}
}

func init() { formats.Register(Format()) }

// Write writes the files of fsys to w as an RDAR archive.
func Write(w io.Writer, fsys fs.FS, opts formats.Options) error {
	return formats.Write(w, fsys, Format(), opts)
}
