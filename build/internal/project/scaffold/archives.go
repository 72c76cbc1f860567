package scaffold

import (
	"io"
	"io/fs"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/formats/zip"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
)

// listFolder lists a project for the games to look at.
func listFolder(dir string) *game.Listing {
	listing := game.List(dir)
	listing.Archives = archiveReader{}
	return listing
}

// An archiveReader implements [game.ArchiveReader].
type archiveReader struct{}

func (archiveReader) Paths(file string) (paths []string) {
	withFile(file, func(r io.ReaderAt, size int64) {
		reader, err := zip.NewReader(r, size)
		if err != nil {
			return
		}
		_ = fs.WalkDir(reader, ".", func(path string, entry fs.DirEntry, err error) error { // what was listed still counts
			if err == nil && !entry.IsDir() {
				paths = append(paths, path)
			}
			return err
		})
	})
	return paths
}

func (archiveReader) Resources(file string) (hashes []uint64) {
	withFile(file, func(r io.ReaderAt, size int64) {
		reader, err := rdar.NewReader(r, size, formats.Options{})
		if err != nil {
			return
		}
		for _, entry := range reader.Entries() {
			hashes = append(hashes, entry.Hash)
		}
	})
	return hashes
}

func (archiveReader) Hash(path string) uint64 {
	hash, _ := rdar.Hash(path) // a path that no archive can hold matches nothing
	return hash
}

// withFile calls read, unless the file cannot be opened.
func withFile(path string, read func(r io.ReaderAt, size int64)) {
	file, err := filestat.Open(path)
	if err != nil {
		return
	}
	defer file.Close()
	if stamp, err := filestat.StatFile(file); err == nil {
		read(file, stamp.Size)
	}
}
