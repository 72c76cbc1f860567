package index

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/treesum"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/parallel"
)

func hexSum(tree *treesum.Tree) string { return fmt.Sprintf("%x", tree.Sum()) }

// ContentsSHA256 returns the value of [File.ContentsSHA256] for files, by reading
// them all. Those that are not in an archive need only their path, size and place.
func ContentsSHA256(ctx context.Context, task work.Task, files []*content.File) (string, error) {
	var tree treesum.Tree
	advance := task.Progress("checking", content.TotalSize(files))
	read := func(same []*content.File, r io.Reader) error {
		sum := sha256.New()
		size, err := buffers.Copy(io.MultiWriter(sum, work.Counter(advance)), content.WithContext(ctx, r))
		for _, f := range same {
			tree.Add(f.Path, size, sum.Sum(nil))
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
	return hexSum(&tree), err
}

// SumOfListed is ContentsSHA256 for files whose hashes are known, by their paths.
func SumOfListed(files map[string]Download) string {
	var tree treesum.Tree
	for path, d := range files {
		sum, _ := hex.DecodeString(d.SHA256) // a malformed one gives a sum that matches nothing
		tree.Add(path, d.Size, sum)
	}
	return hexSum(&tree)
}
