// Package nx reads and writes NX archives, the container of Reloaded3 packages.
//
// An archive starts with its table of contents. Small files share a compressed
// block, large files are cut into chunks, and every file carries a hash:
//
//	header | entries | block words | string pool | user data | block 0 | block 1 | ...
//
// The header and each block are padded to a page. Integers are little-endian,
// and packed words are described from the top bit down.
package nx

import (
	"cmp"
	"io"
	"io/fs"

	"github.com/r3build/r3build/formats"
)

const (
	magic = "NXUS"
	page  = 4096

	versionXXH64 = 0
	versionXXH3  = 1
	// The format has no flag for blocks without padding, and the reference
	// reader would misread them. This version number makes it refuse instead.
	versionUnpadded = 127

	flagUserData = 8

	maxFiles       = 1<<20 - 1
	maxBlocks      = 1<<18 - 1
	maxHeaderPages = 1<<16 - 1
	maxPoolStored  = 1<<24 - 1
	maxSolidBlock  = 1<<26 - 1
	minChunk       = 512
	// The reference reader takes no larger zstd window.
	maxChunkWritten = 128 << 20
	maxChunkRead    = 1 << 30

	// These two are r3build's own limits, far above any real archive.
	maxPoolPlain = 128 << 20
	maxUserData  = 128 << 20
)

// method is the codec in a block word.
type method uint8

const (
	methodCopy method = iota
	methodZstd
	methodLZ4
)

var methodNames = [...]string{"copy", "zstd", "lz4"}

// A location is where a file's bytes start.
type location struct {
	block  int
	offset int64 // in the decoded block
}

func (l location) compare(other location) int {
	return cmp.Or(cmp.Compare(l.block, other.block), cmp.Compare(l.offset, other.offset))
}

// An Extension is one item of an archive's user data.
type Extension struct {
	ID   string // four bytes
	Data []byte
}

// Format returns the description under which NX is registered.
func Format() formats.Format {
	return formats.Format{
		Name:       "nx",
		Extensions: []string{".nx"},
		Solid:      true,
		WrapInZip:  WriteZip,
		Open: func(r io.ReaderAt, size int64, _ formats.Options) (formats.Archive, error) {
			return NewReader(r, size)
		},
		Plan: func(files []formats.File, opts formats.Options) (*formats.Plan, error) {
			return NewPlan(files, opts, Rules{AnyOrder: true})
		},
		Merge: func(source formats.Archive, _ formats.Options) (bool, error) {
			r := readerOf(source)
			return r != nil && r.version != versionXXH64, nil
		},
	}
}

func init() { formats.Register(Format()) }

// Write writes the files of fsys to w as an NX archive.
func Write(w io.Writer, fsys fs.FS, opts formats.Options) error {
	return formats.Write(w, fsys, Format(), opts)
}
