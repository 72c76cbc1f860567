package delta

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
)

// A comparer is a Sink that writes nothing. It checks that the files which it is
// given are those of a release.
type comparer struct {
	// files are sorted.
	files []*content.File
	seen  atomic.Int64
}

func (c *comparer) Write(paths []string, r io.Reader) error {
	digest, err := cache.Sum(r)
	if err != nil {
		return err
	}
	return c.compare(paths, &content.File{Digest: digest})
}

func (c *comparer) Copy(_ context.Context, paths []string, old *content.File) error {
	return c.compare(paths, old)
}

func (c *comparer) compare(paths []string, made *content.File) error {
	for _, path := range paths {
		at, found := content.Find(c.files, path)
		if !found || !c.files[at].Same(made) {
			return fmt.Errorf("%s comes out wrong", path)
		}
	}
	c.seen.Add(int64(len(paths)))
	return nil
}

// checkComplete fails if a file was left out. Counting is enough, because both
// formats refuse to make a path twice.
func (c *comparer) checkComplete() error {
	if seen := c.seen.Load(); seen != int64(len(c.files)) {
		return fmt.Errorf("it makes %d files, not %d", seen, len(c.files))
	}
	return nil
}
