// Package formats tells archive formats apart, and says what a format must do
// to be read and written by r3build.
//
// A format's package registers it when imported, as image decoders do. Reading
// goes through [Archive]. Writing is split in two: the format makes a [Plan],
// and the caller runs it, either plainly with [Write] or, as the build engine
// does, in parallel and through a cache.
package formats

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/r3build/r3build/internal/text/human"
)

// A Format describes one kind of archive. Name is required. A format that can
// be read sets Open or Refine, and one that can be written sets Plan.
type Format struct {
	// Name is how r3build.toml and --format call it.
	Name string
	// Extensions are lower case, with the dot. The first is the usual one.
	Extensions []string
	// Settings are the format's own keys in a target.
	Settings []Setting

	// IsPackage marks a format whose archives hold a package.toml, which gives them
	// an ID and a version. Releases have deltas between them.
	IsPackage bool
	// IsDelta marks a format that holds the changes between two releases, and not a mod.
	IsDelta bool
	// Solid marks a format that compresses small files together, with the codec
	// and the block sizes of [Options].
	Solid bool
	// Unpacked marks a format that players unpack before they use its files.
	Unpacked bool
	// WrapInZip, if set, writes a zip in which the archive can be read where it lies.
	WrapInZip func(w io.Writer, archive io.ReaderAt, size int64) error

	// Open reads an archive, or returns ErrUnknown for another format's file.
	Open func(r io.ReaderAt, size int64, opts Options) (Archive, error)
	// Refine is Open for a format that lives inside another's archives. It is
	// shown each opened archive, and returns ErrUnknown to leave it as it is.
	Refine func(Archive) (Archive, error)
	// Plan decides how to store files, which are sorted by path. The plan must
	// depend on nothing but its arguments.
	Plan func(files []File, opts Options) (*Plan, error)

	// Key, if set, maps the paths that are one member to one string. It decides
	// what overrides what in a merge. By default, case is ignored.
	Key func(path string, opts Options) string
	// Merge, if set, is asked about each archive that is used as a source. It
	// may refuse it, or say that Plan can copy stored bytes from it.
	Merge func(source Archive, opts Options) (copies bool, err error)
}

// A Setting is a text key that only some formats take.
type Setting struct {
	Key     string
	Choices []string // if any, the first is the default
	IsPath  bool     // the value names a file, relative to the configuration
	// IsCompressor marks a path to a library without which the format cannot
	// compress. A game that comes with such a library supplies the value.
	IsCompressor bool
	// Usage says in a few words what it is for, in the help of r3build pack.
	Usage string
}

// Compression names a codec.
type Compression string

// The codecs that a profile can ask for.
const (
	Zstd Compression = "zstd"
	LZ4  Compression = "lz4"
	None Compression = "none"
)

// Options steer a format. Each uses those that it has a use for, and the zero
// value gives a quick, compressed archive.
type Options struct {
	Compression Compression
	Level       int   // on zstd's scale, up to 22
	BlockSize   int64 // the most that small files share
	ChunkSize   int64 // the pieces that a large file is cut into
	NoPadding   bool
	// Smallest plans for size. Otherwise the plan favours cheap rebuilds.
	Smallest bool
	// Draft asks for the quickest encoding that still loads, whatever the level.
	Draft bool

	// Package names the Reloaded3 package being written.
	Package Package
	// Settings holds the values of the format's own keys.
	Settings map[string]string
}

// A Package identifies one release of a Reloaded3 package.
type Package struct {
	ID      string `json:"id"`
	Version string `json:"version"`
}

// ErrUnknown means that a file is in no registered format.
var ErrUnknown = error(unknownError{})

type unknownError struct{}

func (unknownError) Error() string {
	var known []string
	for _, f := range All() {
		if f.Open != nil {
			known = append(known, f.Name)
		}
	}
	slices.Sort(known)
	return "not an archive that r3build knows (" + human.Either(known) + ")"
}

var registry struct {
	sync.RWMutex
	formats []Format
}

// Register adds a format. It panics if the name is empty or taken.
func Register(f Format) {
	registry.Lock()
	defer registry.Unlock()
	if f.Name == "" || slices.ContainsFunc(registry.formats, func(g Format) bool { return g.Name == f.Name }) {
		panic("formats: empty or repeated name " + f.Name)
	}
	registry.formats = append(registry.formats, f)
}

// All returns the registered formats, in the order of their registration.
func All() []Format {
	registry.RLock()
	defer registry.RUnlock()
	return slices.Clone(registry.formats)
}

// Named finds a format by its name, in any case.
func Named(name string) (Format, bool) {
	return first(func(f Format) bool { return strings.EqualFold(f.Name, name) })
}

// ForFile finds the format to write under a file name, by its extension.
func ForFile(name string) (Format, bool) {
	extension := strings.ToLower(filepath.Ext(name))
	return first(func(f Format) bool { return slices.Contains(f.Extensions, extension) })
}

func first(matches func(Format) bool) (Format, bool) {
	for _, f := range All() {
		if matches(f) {
			return f, true
		}
	}
	return Format{}, false
}

// Open reads an archive of any registered format, which it tells by signature.
// Formats are asked in the order of their registration.
func Open(r io.ReaderAt, size int64, opts Options) (Archive, error) {
	refusal := ErrUnknown
	for _, f := range All() {
		if f.Open == nil {
			continue
		}
		archive, err := f.Open(r, size, opts)
		switch {
		case err == nil:
			return refine(archive)
		case !errors.Is(err, ErrUnknown):
			return nil, err
		case errors.Unwrap(err) != nil:
			refusal = err // it has a guess at what the file is
		}
	}
	return nil, refusal
}

func refine(archive Archive) (Archive, error) {
	for _, f := range All() {
		if f.Refine == nil {
			continue
		}
		if refined, err := f.Refine(archive); !errors.Is(err, ErrUnknown) {
			return refined, err
		}
	}
	return archive, nil
}
