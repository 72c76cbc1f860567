// Package open opens what a user names on the command line: a file, a URL or
// a folder, as bytes, as an archive, or as one release of a package.
package open

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// A File is open for reading, here or on a server.
type File struct {
	io.ReaderAt
	io.Closer
	Name string // fit to show
	Size int64
	// Remote is nil for a local file.
	Remote *remote.File
}

// Open opens the file at a path or URL. A path needs no client.
func Open(ctx context.Context, client *remote.Client, location string) (*File, error) {
	if remote.IsURL(location) {
		f, err := client.Open(ctx, location)
		if err != nil {
			return nil, err
		}
		return &File{ReaderAt: f, Closer: f, Name: remote.Show(location), Size: f.Size(), Remote: f}, nil
	}
	f, err := filestat.Open(location)
	if err != nil {
		return nil, err
	}
	stamp, err := filestat.StatFile(f)
	if err == nil && stamp.Kind != filestat.Regular {
		err = fmt.Errorf("%s is a folder or a device, and an archive is needed here", location)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return &File{ReaderAt: countingReader{f, client}, Closer: f, Name: location, Size: stamp.Size}, nil
}

// A countingReader adds what is read from a local file to the client's total.
type countingReader struct {
	file   *os.File
	client *remote.Client
}

func (c countingReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.file.ReadAt(p, offset)
	c.client.Count(n)
	return n, err
}

// IsFolder reports whether a location is a local folder.
func IsFolder(location string) bool {
	info, err := os.Stat(location)
	return !remote.IsURL(location) && err == nil && info.IsDir()
}

// CopyTo writes the whole file to w.
func (f *File) CopyTo(w io.Writer) (err error) {
	if f.Remote != nil {
		_, err = f.Remote.WriteTo(w)
	} else {
		_, err = buffers.Copy(w, io.NewSectionReader(f, 0, f.Size))
	}
	return err
}

// Archive reads the file as an archive.
func (f *File) Archive(opts formats.Options) (formats.Archive, error) {
	archive, err := formats.Open(f, f.Size, opts)
	if err == nil && f.Remote != nil && !hashesContent(archive) && f.Remote.PinVersion() {
		archive, err = formats.Open(f, f.Size, opts)
	}
	if err != nil {
		return nil, cmp.Or(f.CheckNotWebPage(), fmt.Errorf("%s: %w", f.Name, err))
	}
	return archive, nil
}

// hashesContent reports whether reading an archive would show parts of two files.
func hashesContent(archive formats.Archive) bool {
	kind := archive.Describe().Hash
	return kind == formats.XXH3 || kind == formats.XXH64 || kind == formats.CRC32
}

// CheckNotWebPage explains a file that is not what was expected, if that is
// because a server sent a page in its place.
func (f *File) CheckNotWebPage() error {
	if f.Remote == nil || !f.Remote.IsWebPage() {
		return nil
	}
	return fmt.Errorf(`%s is a web page (HTML), and not the file; use the address behind its "Download" or "Raw" link, which must work without signing in`, f.Name)
}
