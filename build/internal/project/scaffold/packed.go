package scaffold

import (
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// IsPackedFrom reports whether most of the files in a Cyberpunk archive have these paths.
// An archive that cannot be read is evidence of nothing.
func IsPackedFrom(archive string, paths []string) bool {
	file, err := filestat.Open(archive)
	if err != nil {
		return false
	}
	defer file.Close()
	stamp, err := filestat.StatFile(file)
	if err != nil {
		return false
	}
	reader, err := rdar.NewReader(file, stamp.Size, formats.Options{})
	if err != nil {
		return false
	}
	hashes := make(map[uint64]bool)
	for _, path := range paths {
		if hash, err := rdar.Hash(path); err == nil {
			hashes[hash] = true
		}
	}
	entries := reader.Entries()
	shared := 0
	for _, entry := range entries {
		if hashes[entry.Hash] {
			shared++
		}
	}
	return 2*shared > len(entries)
}
