package index

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/buffers"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/parallel"
)

// A treeDigest makes the SHA-256 of a tree of files, which is the SHA-256 of a row
// for each file in order of path: its path, a zero byte, its size as a little-endian
// 64-bit number, and its SHA-256. Signed indexes hold it, so it can never change.
type treeDigest struct {
	mu   sync.Mutex
	rows map[string][]byte
}

func (t *treeDigest) add(path string, size int64, sum []byte) {
	row := append([]byte(path), 0)
	row = binary.LittleEndian.AppendUint64(row, uint64(size))
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.rows == nil {
		t.rows = make(map[string][]byte)
	}
	t.rows[path] = append(row, sum...)
}

func (t *treeDigest) String() string {
	sum := sha256.New()
	for _, path := range slices.Sorted(maps.Keys(t.rows)) {
		sum.Write(t.rows[path])
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// ContentsSHA256 returns the value of [File.ContentsSHA256] for files, by reading
// them all. Those that are not in an archive need only their path, size and place.
func ContentsSHA256(ctx context.Context, task work.Task, files []*content.File) (string, error) {
	var tree treeDigest
	advance := task.Progress("checking", content.TotalSize(files))
	read := func(same []*content.File, r io.Reader) error {
		sum := sha256.New()
		size, err := buffers.Copy(io.MultiWriter(sum, work.Counter(advance)), content.WithContext(ctx, r))
		for _, f := range same {
			tree.add(f.Path, size, sum.Sum(nil))
		}
		advance(size * int64(len(same)-1))
		return err
	}
	if err := content.WalkOrigins(ctx, files, task.Jobs, read); err != nil {
		return "", err
	}
	err := parallel.Do(ctx, task.Jobs, len(files), func(i int) error {
		f := files[i]
		if f.Origin != nil {
			return nil
		}
		disk, err := filestat.Open(f.Disk)
		if err != nil {
			return err
		}
		defer disk.Close()
		return read(files[i:i+1], io.NewSectionReader(disk, f.Offset, f.Size))
	})
	return tree.String(), err
}

// SumOfListed is ContentsSHA256 for files whose hashes are known, by their paths.
func SumOfListed(files map[string]Download) string {
	var tree treeDigest
	for path, d := range files {
		sum, _ := hex.DecodeString(d.SHA256) // a malformed one gives a sum that matches nothing
		tree.add(path, d.Size, sum)
	}
	return tree.String()
}
