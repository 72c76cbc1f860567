package r3dt

import (
	"bytes"
	"fmt"

	"github.com/r3build/r3build/formats/internal/codec"
)

// MaxPatched is the most that an old and a new file may come to together for a
// patch between them: zstd cannot refer further back.
const MaxPatched = codec.MaxPatched

// MakePatch returns what zstd --patch-from would write at the given level. With
// no old file, that is the compressed file.
func MakePatch(oldFile, newFile []byte, level int) ([]byte, error) {
	if int64(len(oldFile))+int64(len(newFile)) > MaxPatched {
		return nil, fmt.Errorf("r3dt: files of %d and %d bytes are too large to patch", len(oldFile), len(newFile))
	}
	patch, err := codec.Patch(make([]byte, codec.Bound(len(newFile))), oldFile, newFile, level)
	return bytes.Clone(patch), err
}

// ApplyPatch returns the new file, checked against the patch's checksum.
func ApplyPatch(oldFile, patch []byte) ([]byte, error) {
	newFile, err := codec.Unpatch(oldFile, patch)
	if err != nil {
		return nil, fmt.Errorf("the patch cannot be applied: %w", err)
	}
	return newFile, nil
}
