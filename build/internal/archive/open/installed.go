package open

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// An Installed is the listing of a player's folder.
//
// Mod managers fill such folders with links, and leave them behind when the
// files go. So links are followed, and one that is dead or that loops counts as
// no file at all. In a modder's source the same link would be an error.
type Installed struct {
	// Files are sorted. They have sizes, but no hashes yet.
	Files []*content.File
	// Linked holds the real places of the folders that links lead to.
	Linked []string
}

// ListInstalled lists a player's folder without reading its files.
func ListInstalled(ctx context.Context, dir string) (*Installed, error) {
	absolute, err := filestat.Abs(dir)
	if err != nil {
		return nil, err
	}
	listing := &Installed{}
	if err := listing.add(ctx, dir, "", []string{filestat.Resolve(absolute)}); err != nil {
		return nil, err
	}
	content.Sort(listing.Files)
	return listing, nil
}

// add lists one folder. The trail holds the real places of the folders that lead
// to it, and last its own.
func (in *Installed) add(ctx context.Context, dir, prefix string, trail []string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	entries, err := filestat.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if safefile.IsTemp(entry.Name) {
			continue
		}
		disk := filepath.Join(dir, entry.Name)
		place := filepath.Join(trail[len(trail)-1], entry.Name)
		stamp := entry.Stamp
		if entry.Kind == filestat.Link {
			place = filestat.Resolve(place)
			stamp, err = filestat.Stat(disk)
			loops := slices.ContainsFunc(trail, func(above string) bool { return names.Within(above, place) })
			if err != nil || loops {
				continue
			}
		}
		switch stamp.Kind {
		case filestat.Regular:
			file := &content.File{Path: prefix + entry.Name, Disk: disk, Executable: stamp.Executable}
			file.Size = stamp.Size
			in.Files = append(in.Files, file)
		case filestat.Folder:
			if entry.Kind == filestat.Link {
				in.Linked = append(in.Linked, place)
			}
			if err := in.add(ctx, disk, prefix+entry.Name+"/", append(trail, place)); err != nil {
				return err
			}
		}
	}
	return nil
}

// HashInstalled returns the files of a player's folder with their hashes. It
// starts again if one changes meanwhile.
func HashInstalled(ctx context.Context, task work.Task, dir string) ([]*content.File, error) {
	var files []*content.File
	err := content.Retry(ctx, func(*content.File) {}, func() error {
		listing, err := ListInstalled(ctx, dir)
		if err != nil {
			return err
		}
		files = listing.Files
		advance := task.Progress("reading", content.TotalSize(files))
		return parallel.Do(ctx, task.Jobs, len(files), func(i int) error {
			defer advance(files[i].Size)
			return files[i].Measure(ctx)
		})
	})
	return files, err
}
