package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/content"
)

// ExtractOptions steer [Extract].
type ExtractOptions struct {
	Common
	// Paths are files, folders or patterns in the archive. None means all.
	Paths []string
	// Force overwrites files that exist.
	Force bool
	// MaxSize is the most bytes to write. If it is 0, the limit is 128 GiB.
	MaxSize int64
}

// Extract writes files from the archive at a path or URL into dir. If any is
// damaged or has an unsafe path, or if they do not fit on the disk, none is written.
func Extract(ctx context.Context, location, dir string, opts ExtractOptions) (Tally, error) {
	a, err := inspect.Open(ctx, location, opts.Settings)
	if err != nil {
		return Tally{}, err
	}
	defer a.Close()
	task := newReporter(opts.Common).Task("")
	files, err := a.Extract(ctx, task, dir, inspect.ExtractOptions{Paths: opts.Paths, Force: opts.Force, MaxSize: opts.MaxSize})
	return Tally{len(files), content.TotalSize(files)}, err
}
