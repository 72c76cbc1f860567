package release

import (
	"context"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/formats"
)

// listMembers names in the index the files of a zip that has just been added, so that a
// player's update can tell them from the game's. It reads only the zip's table.
func (folder *Folder) listMembers(ctx context.Context, out *Output) {
	format, _ := formats.Named(out.Format)
	if !out.Written || !format.Unpacked || format.Open == nil {
		return
	}
	r := folder.index.Ensure(out.Version)
	r.Unlist(out.Target)
	// An update can do without the list, so a failure here stops nothing.
	file, err := open.Open(ctx, nil, filepath.Join(out.Dir, out.Paths[0]))
	if err != nil {
		return
	}
	defer file.Close()
	if archive, err := file.Archive(formats.Options{}); err == nil {
		r.List(out.Target, archive)
	}
}
