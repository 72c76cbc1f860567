package formats

import (
	"context"
	"errors"
	"io"
	"io/fs"
)

// ErrDamaged marks an archive that is cut off or breaks its format's rules.
var ErrDamaged = errors.New("the archive is damaged")

// An Archive is open for reading. It is safe for concurrent use.
//
// Paths come from whoever made the archive. The file system leaves out those
// that fs.ValidPath refuses; Entries has them all.
type Archive interface {
	fs.FS

	// Entries lists the files in the archive's own order. Do not change it.
	Entries() []Entry
	// Describe reports on the archive without decoding its files.
	Describe() Description
	// Walk reads the numbered entries with as little decoding as it can, on up
	// to jobs goroutines. Entries that share their bytes come in one call. A
	// reader fails, at its end at the latest, if the content fails its hash.
	Walk(ctx context.Context, entries []int, jobs int, visit Visitor) error
}

// A Visitor receives the content that the numbered entries have in common.
type Visitor func(entries []int, content io.Reader) error

// An Entry is a file in an archive.
type Entry struct {
	Path string // with forward slashes
	Size int64
	// Hash is the number that the format keeps for the file, of the kind that
	// Description.Hash names.
	Hash uint64
	// Executable is set if the format stores permissions, and the file may be run.
	Executable bool
	// Unreadable says why the content cannot be decoded here, if it cannot.
	Unreadable error
}

// A HashKind says what Entry.Hash is.
type HashKind string

// The kinds of hash in the built-in formats.
const (
	XXH3      HashKind = "xxh3"
	XXH64     HashKind = "xxh64"
	CRC32     HashKind = "crc32"
	NameCRC32 HashKind = "name-crc32"
	NameFNV64 HashKind = "name-fnv1a64"
)

// A Description is what an archive's tables say of it.
type Description struct {
	Format  string
	Hash    HashKind
	Package *Package // nil unless it is a Reloaded3 package
	Facts   []Fact
	// Warnings are for anyone who takes files out.
	Warnings []string
	// Faults are broken rules that did not stop the reading.
	Faults []error
	// EmptyFolders are the folders that the archive lists and has no file in.
	EmptyFolders []string
}

// A Fact is one line of a description.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}
