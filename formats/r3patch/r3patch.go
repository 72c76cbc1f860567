// Package r3patch reads and writes compact patches, which turn one folder of files
// into another. docs/internals/r3patch.md describes the format.
//
// A patch has a row only for each file that changes. The new content of all those
// is one stream, which is cut into windows, and each window is coded against the
// parts of the old files that are most like it. Memory is therefore bounded, and
// files can be of any size.
package r3patch

import (
	"bytes"
	"errors"
	"io"
	"io/fs"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
)

// Name is what the format is registered as, and Extension is that of its files.
const (
	Name      = "r3patch"
	Extension = ".r3patch"
)

const (
	signature = "R3PATCH"
	version   = 1
)

// ErrMismatch means that the old files are not those that a patch was made from.
var ErrMismatch = errors.New("the patch does not fit")

// ErrTooManyChanges means that more paths change than a patch can list.
var ErrTooManyChanges = errors.New("more files change than a compact patch can list, which is about 200,000")

// A Header says what a patch is for. Any of it may be left empty.
type Header struct {
	ID, OldVersion, Version string
	// Full is the size of the download that the patch stands in for.
	Full int64
}

// A File is one file of a release.
type File struct {
	Path string // with forward slashes
	Size int64
	// Hash is the XXH3 of the content.
	Hash       uint64
	Executable bool
	// Content must be safe for concurrent use.
	Content io.ReaderAt
}

func (f *File) reader() io.Reader { return io.NewSectionReader(f.Content, 0, f.Size) }

// readAt fills p from an offset in the file.
func (f *File) readAt(p []byte, offset int64) error {
	n, err := f.Content.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF):
		return &fs.PathError{Op: "read", Path: f.Path, Err: io.ErrUnexpectedEOF}
	}
	return err
}

// FileOf returns a file that holds data.
func FileOf(path string, data []byte) File {
	return File{Path: path, Size: int64(len(data)), Hash: xxh3.Hash(data), Content: bytes.NewReader(data)}
}

// Options steer [Write] and [Reader.Apply].
type Options struct {
	// Level is on zstd's scale, and is for the content that is new. Zero means 19.
	Level int
	// Jobs is how many cores to use, or 0 for all of them. It does not affect the bytes.
	Jobs int
	// OnProgress is called when a stage begins. It returns the function to call with
	// each batch of bytes that is done.
	OnProgress func(stage string, total int64) (advance func(bytes int64))
}

func (o Options) progress(stage string, total int64) func(int64) {
	if o.OnProgress == nil {
		return func(int64) {}
	}
	return o.OnProgress(stage, total)
}

func init() {
	formats.Register(formats.Format{Name: Name, IsDelta: true, Open: func(r io.ReaderAt, size int64, _ formats.Options) (formats.Archive, error) {
		return NewReader(r, size)
	}})
}
