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

func (p *Publisher) commit(ctx context.Context) error {
	if err := p.checkStaysSigned(); err != nil {
		return err
	}
	paths := slices.Sorted(maps.Keys(p.staged))
	if err := parallel.Do(ctx, 16, len(paths), func(i int) error { return safefile.SyncFile(p.staged[paths[i]]) }); err != nil {
		return err
	}
	// The index must not list a file while that is being replaced.
	if len(p.replaced) > 0 {
		if err := p.unlistReplaced(); err != nil {
			return err
		}
	}
	folders := make(map[string]bool)
	for _, path := range paths {
		if err := p.place(ctx, path); err != nil {
			return err
		}
		for dir := filepath.Dir(p.diskPath(path)); names.Within(dir, p.Dir); dir = filepath.Dir(dir) {
			folders[dir] = true
			if dir == p.Dir {
				break
			}
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(folders)) {
		if err := safefile.SyncFolder(dir); err != nil {
			return err
		}
	}
	if err := p.writeHeaders(ctx); err != nil {
		return err
	}
	if err := p.writeLists(p.index); err != nil {
		return err
	}
	return p.removeReplaced()
}

// unlistReplaced writes the index as it is without what Force replaces.
func (p *Publisher) unlistReplaced() error {
	x, err := index.Parse(p.withoutReplaced)
	if err != nil {
		return err
	}
	// What came from another index may not be in the folder yet.
	x.Releases = slices.DeleteFunc(x.Releases, func(r *index.Release) bool {
		return slices.ContainsFunc(r.Downloads(), func(d *index.Download) bool {
			path, _ := d.Path()
			_, err := os.Stat(p.diskPath(path))
			return p.staged[path] != "" && err != nil
		})
	})
	return p.writeLists(x)
}

func (p *Publisher) place(ctx context.Context, path string) error {
	disk := p.diskPath(path)
	if _, err := os.Lstat(disk); err == nil && !slices.Contains(p.replaced, path) && !p.leftByKilledRun(ctx, path) {
		backup := safefile.BackupName(disk)
		if err := safefile.Rename(disk, backup); err != nil {
			return err
		}
		p.Warn("backed-up", "%s was in the way, and is kept as %s", disk, filepath.Base(backup))
	}
	if err := os.MkdirAll(filepath.Dir(disk), 0o777); err != nil {
		return err
	}
	return safefile.Rename(p.staged[path], disk)
}

// leftByKilledRun reports whether the unlisted file at path has the bytes that are
// staged for it, as it does after a run that was killed before it wrote the index.
func (p *Publisher) leftByKilledRun(ctx context.Context, path string) bool {
	staged, err := p.describeFile(ctx, p.staged[path])
	staged.URL = index.URLFor(path)
	return err == nil && p.hasIntact(ctx, &staged)
}

// writeIfChanged leaves alone a file that is right already.
func (p *Publisher) writeIfChanged(path string, data []byte) error {
	safefile.Sweep(filepath.Dir(p.diskPath(path)))
	if old, err := os.ReadFile(p.diskPath(path)); err == nil && bytes.Equal(old, data) {
		return nil
	}
	return safefile.WriteBytes(p.diskPath(path), safefile.Durable, data)
}

func (p *Publisher) writeHeaders(ctx context.Context) error {
	for _, r := range p.index.Releases {
		for _, d := range r.Deltas {
			path, local := d.Path()
			if _, err := os.Stat(p.diskPath(headerPath(d, r))); !local || err == nil && p.staged[path] == "" {
				continue
			}
			file, err := open.Open(ctx, nil, p.diskPath(path))
			if err != nil {
				continue // an old delta need not be kept here
			}
			reader, err := r3dt.NewReader(file, file.Size)
			file.Close()
			if err != nil {
				return fmt.Errorf("%s: %w", file.Name, err)
			}
			if err := p.writeIfChanged(headerPath(d, r), reader.Delta.Header()); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeLists writes the checksums of what is in the folder, and then the index.
func (p *Publisher) writeLists(x *index.Index) error {
	sums := make(map[string]string)
	for _, r := range x.Releases {
		for _, d := range r.Downloads() {
			if path, local := d.Path(); local {
				if _, err := os.Stat(p.diskPath(path)); err == nil {
					sums[path] = d.SHA256
				}
			}
		}
	}
	var text bytes.Buffer
	for _, path := range slices.Sorted(maps.Keys(sums)) {
		fmt.Fprintf(&text, "%s  %s\n", sums[path], path)
	}
	if err := p.writeIfChanged(index.SumsName, text.Bytes()); err != nil {
		return err
	}
	return p.writeIndex(x)
}

// removeReplaced deletes the withdrawn files that nothing has taken the place of.
func (p *Publisher) removeReplaced() error {
	wanted := p.listedPaths()
	for _, r := range p.index.Releases {
		for _, d := range r.Deltas {
			wanted[headerPath(d, r)] = true
		}
	}
	for _, path := range p.replaced {
		if !wanted[names.Fold(path)] {
			if err := safefile.Remove(p.diskPath(path)); err != nil {
				return err
			}
		}
	}
	return nil
}
