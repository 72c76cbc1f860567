package unpack

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
)

// ClaimedSize adds up the sizes that an archive gives for its files. Those can be
// anything, so the sum stops at the largest number rather than wrapping around.
func ClaimedSize(files []*content.File) (total int64) {
	for _, f := range files {
		total += min(f.Size, math.MaxInt64-total)
	}
	return total
}

// CheckSpace refuses files that would fill the disk of dir, which is absolute and
// need not exist yet. A disk that does not tell its free space passes.
func CheckSpace(dir string, files []*content.File) error {
	existing := dir
	for !filestat.Exists(existing) && existing != filepath.Dir(existing) {
		existing = filepath.Dir(existing)
	}
	free, known := filestat.FreeSpace(existing)
	needed := ClaimedSize(files)
	if !known || uint64(needed) <= free {
		return nil
	}
	return fmt.Errorf("the files take %s, and the disk of %s has only %s free; free some space, or choose a place on another disk",
		human.Bytes(needed), dir, human.Bytes(int64(free)))
}
