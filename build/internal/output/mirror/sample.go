package mirror

// An archive's hash cannot be had from its bytes, and hashing a large one would slow
// each save. So its claim has a sample of them, by which it is known after a move that
// has changed its time.

import (
	"os"

	"github.com/zeebo/xxh3"
)

const (
	samplePieces    = 32
	samplePieceSize = 8 << 10
)

// sampleOf hashes all of a small file, and pieces of a large one from its start to its end,
// where archives have their tables. It returns 0 if the file cannot be read.
func sampleOf(disk string, size int64) uint64 {
	f, err := os.Open(disk)
	if err != nil {
		return 0
	}
	defer f.Close()
	hash := xxh3.New()
	piece := make([]byte, min(size, samplePieceSize))
	last := size - int64(len(piece))
	for i := range int64(samplePieces) {
		if _, err := f.ReadAt(piece, last*i/(samplePieces-1)); err != nil {
			return 0
		}
		_, _ = hash.Write(piece) // a hash never fails
	}
	return hash.Sum64()
}

// matchesSample reports whether a file of some size seems to be the claim's archive.
func (c *claim) matchesSample(disk string, size int64) bool {
	return c.Sample != 0 && c.Size == size && c.Sample == sampleOf(disk, size)
}
