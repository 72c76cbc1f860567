package release

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
)

func headerPath(d index.Delta, to *index.Release) string {
	return r3dt.HeaderPath(d.ID, d.From, to.Version)
}

func (folder *Folder) commit(ctx context.Context) error {
	if err := folder.checkStaysSigned(); err != nil {
		return err
	}
	paths := slices.Sorted(maps.Keys(folder.staged))
	if err := parallel.Do(ctx, 16, len(paths), func(i int) error { return safefile.SyncFile(folder.staged[paths[i]]) }); err != nil {
		return err
	}
	// The index must not list a file while that is being replaced.
	if len(folder.replaced) > 0 {
		if err := folder.unlistReplaced(); err != nil {
			return err
		}
	}
	folders := make(map[string]bool)
	for _, path := range paths {
		if err := folder.place(ctx, path); err != nil {
			return err
		}
		for dir := filepath.Dir(folder.diskPath(path)); names.Within(dir, folder.Dir); dir = filepath.Dir(dir) {
			folders[dir] = true
			if dir == folder.Dir {
				break
			}
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(folders)) {
		if err := safefile.SyncFolder(dir); err != nil {
			return err
		}
	}
	if err := folder.writeHeaders(ctx); err != nil {
		return err
	}
	if err := folder.writeLists(folder.index); err != nil {
		return err
	}
	return folder.removeReplaced()
}

// unlistReplaced writes the index as it is without what Force replaces.
func (folder *Folder) unlistReplaced() error {
	x, err := index.Parse(folder.withoutReplaced)
	if err != nil {
		return err
	}
	// What came from another index may not be in the folder yet.
	x.Releases = slices.DeleteFunc(x.Releases, func(r *index.Release) bool {
		return slices.ContainsFunc(r.Downloads(), func(d *index.Download) bool {
			path, _ := d.Path()
			_, err := os.Stat(folder.diskPath(path))
			return folder.staged[path] != "" && err != nil
		})
	})
	return folder.writeLists(x)
}

func (folder *Folder) place(ctx context.Context, path string) error {
	disk := folder.diskPath(path)
	if _, err := os.Lstat(disk); err == nil && !slices.Contains(folder.replaced, path) && !folder.leftByKilledRun(ctx, path) {
		backup := safefile.BackupName(disk)
		if err := safefile.Rename(disk, backup); err != nil {
			return err
		}
		folder.Warn("backed-up", "%s was in the way, and is kept as %s", disk, filepath.Base(backup))
	}
	if err := os.MkdirAll(filepath.Dir(disk), 0o777); err != nil {
		return err
	}
	return safefile.Rename(folder.staged[path], disk)
}

// leftByKilledRun reports whether the unlisted file at path has the bytes that are
// staged for it, as it does after a run that was killed before it wrote the index.
func (folder *Folder) leftByKilledRun(ctx context.Context, path string) bool {
	staged, err := folder.describeFile(ctx, folder.staged[path])
	staged.URL = index.URLFor(path)
	return err == nil && folder.hasIntact(ctx, &staged)
}

// writeIfChanged leaves alone a file that is right already.
func (folder *Folder) writeIfChanged(path string, data []byte) error {
	safefile.Sweep(filepath.Dir(folder.diskPath(path)))
	if old, err := os.ReadFile(folder.diskPath(path)); err == nil && bytes.Equal(old, data) {
		return nil
	}
	return safefile.WriteBytes(folder.diskPath(path), safefile.Durable, data)
}

func (folder *Folder) writeHeaders(ctx context.Context) error {
	for _, r := range folder.index.Releases {
		for _, d := range r.Deltas {
			path, local := d.Path()
			if _, err := os.Stat(folder.diskPath(headerPath(d, r))); !local || err == nil && folder.staged[path] == "" {
				continue
			}
			file, err := open.Open(ctx, nil, folder.diskPath(path))
			if err != nil {
				continue // an old delta need not be kept here
			}
			reader, err := r3dt.NewReader(file, file.Size)
			file.Close()
			if err != nil {
				return fmt.Errorf("%s: %w", file.Name, err)
			}
			if err := folder.writeIfChanged(headerPath(d, r), reader.Delta.Header()); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeLists writes the checksums of what is in the folder, and then the index.
func (folder *Folder) writeLists(x *index.Index) error {
	sums := make(map[string]string)
	for _, r := range x.Releases {
		for _, d := range r.Downloads() {
			if path, local := d.Path(); local {
				if _, err := os.Stat(folder.diskPath(path)); err == nil {
					sums[path] = d.SHA256
				}
			}
		}
	}
	var text bytes.Buffer
	for _, path := range slices.Sorted(maps.Keys(sums)) {
		fmt.Fprintf(&text, "%s  %s\n", sums[path], path)
	}
	if err := folder.writeIfChanged(index.SumsName, text.Bytes()); err != nil {
		return err
	}
	return folder.writeIndex(x)
}

// removeReplaced deletes the withdrawn files that nothing has taken the place of.
func (folder *Folder) removeReplaced() error {
	wanted := folder.listedPaths()
	for _, r := range folder.index.Releases {
		for _, d := range r.Deltas {
			wanted[headerPath(d, r)] = true
		}
	}
	for _, path := range folder.replaced {
		if !wanted[names.Fold(path)] {
			if err := safefile.Remove(folder.diskPath(path)); err != nil {
				return err
			}
		}
	}
	return nil
}
