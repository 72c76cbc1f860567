package open

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/text/human"
)

// DropRepeats keeps the first of the files that an archive lists under one path, as
// tools that append to an archive leave them. It reads those files to prove that
// they are the same, since a MIX has no hash of content and a zip's is too short.
func DropRepeats(ctx context.Context, task work.Task, files []*content.File) ([]*content.File, error) {
	first := make(map[string]*content.File, len(files))
	var repeats, toRead []*content.File
	for _, f := range files {
		if first[f.Path] == nil {
			first[f.Path] = f
			continue
		}
		repeats = append(repeats, f)
		toRead = append(toRead, first[f.Path], f)
	}
	if len(repeats) == 0 {
		return files, nil
	}
	if err := content.CheckReadable(toRead); err != nil {
		return nil, err
	}
	sums, err := sumFiles(ctx, task, toRead)
	if err != nil {
		return nil, err
	}
	for _, f := range repeats {
		if sums[f] != sums[first[f.Path]] {
			return nil, fmt.Errorf("%s is there twice, with different content; unpack the archive with a tool that asks which to keep, such as 7-Zip",
				human.Printable(f.Path))
		}
	}
	return slices.DeleteFunc(slices.Clone(files), func(f *content.File) bool { return first[f.Path] != f }), nil
}

type sum = [sha256.Size]byte

func sumFiles(ctx context.Context, task work.Task, files []*content.File) (map[*content.File]sum, error) {
	var mu sync.Mutex
	sums := make(map[*content.File]sum)
	err := content.WalkOrigins(ctx, files, task.Jobs, func(same []*content.File, r io.Reader) error {
		hash := sha256.New()
		if _, err := buffers.Copy(hash, r); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		for _, f := range same {
			sums[f] = sum(hash.Sum(nil))
		}
		return nil
	})
	return sums, err
}
