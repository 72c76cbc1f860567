// Package zip reads zip files, and writes them reproducibly and in parallel.
//
// A written zip has its members in order of path, a fixed date, no folder
// entries, and Zip64 fields only where they are needed.
//
// Members are read if they are stored, or compressed with Deflate, Deflate64,
// BZip2, LZMA, XZ or zstd. A symbolic link is read as a copy of what it points to.
package zip

import (
	"io"
	"io/fs"

	"github.com/r3build/r3build/formats"
	_ "github.com/r3build/r3build/formats/nx" // registered first, so that it claims zipped packages
	"github.com/r3build/r3build/internal/text/codepage"
)

// SettingEncoding is the key of [formats.Options.Settings] that names the code page
// of the names that a zip does not mark as Unicode, such as "shift-jis" or "cp866".
const SettingEncoding = codepage.Setting

// Format returns the description under which zip is registered.
func Format() formats.Format {
	return formats.Format{
		Name:       "zip",
		Extensions: []string{".zip"},
		Unpacked:   true,
		Open: func(r io.ReaderAt, size int64, opts formats.Options) (formats.Archive, error) {
			return newReader(r, size, opts)
		},
		Plan: plan,
	}
}

func init() { formats.Register(Format()) }

// Write writes the files of fsys to w as a zip.
func Write(w io.Writer, fsys fs.FS, opts formats.Options) error {
	return formats.Write(w, fsys, Format(), opts)
}
