// Package zip reads zip files, and writes them reproducibly and in parallel.
//
// A written zip has its members in order of path, a fixed date, no folder
// entries, and Zip64 fields only where they are needed.
package zip

import (
	"io"
	"io/fs"

	"github.com/r3build/r3build/formats"
	_ "github.com/r3build/r3build/formats/nx" // registered first, so that it claims zipped packages
)

// Format returns the description under which zip is registered.
func Format() formats.Format {
	return formats.Format{
		Name:       "zip",
		Extensions: []string{".zip"},
		Open: func(r io.ReaderAt, size int64, _ formats.Options) (formats.Archive, error) {
			return NewReader(r, size)
		},
		Plan: plan,
	}
}

func init() { formats.Register(Format()) }

// Write writes the files of fsys to w as a zip.
func Write(w io.Writer, fsys fs.FS, opts formats.Options) error {
	return formats.Write(w, fsys, Format(), opts)
}
