package release

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/safefile"
)

func headerPath(d index.Delta, to *index.Release) string {
	return r3dt.HeaderPath(d.ID, d.From, to.Version)
}

func (p *Publisher) commit(ctx context.Context) error {
	paths := slices.Sorted(maps.Keys(p.staged))
	if err := parallel.Do(ctx, 16, len(paths), func(i int) error { return safefile.SyncFile(p.staged[paths[i]]) }); err != nil {
		return err
	}
	// The index must not list a file while that is being replaced.
	if len(p.replaced) > 0 {
		if err := p.withdraw(); err != nil {
			return err
		}
	}
	folders := make(map[string]bool)
	for _, path := range paths {
		if err := p.place(ctx, path); err != nil {
			return err
		}
		for dir := filepath.Dir(p.disk(path)); names.Within(dir, p.Dir); dir = filepath.Dir(dir) {
			if folders[dir] = true; dir == p.Dir {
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

// withdraw writes the index as it is without what Force replaces.
func (p *Publisher) withdraw() error {
	x, err := index.Parse(p.withdrawn)
	if err != nil {
		return err
	}
	// What came from another index may not be in the folder yet.
	x.Releases = slices.DeleteFunc(x.Releases, func(r *index.Release) bool {
		return slices.ContainsFunc(r.Downloads(), func(d *index.Download) bool {
			path, _ := d.Path()
			_, err := os.Stat(p.disk(path))
			return p.staged[path] != "" && err != nil
		})
	})
	return p.writeLists(x)
}

func (p *Publisher) place(ctx context.Context, path string) error {
	disk := p.disk(path)
	if _, err := os.Lstat(disk); err == nil && !slices.Contains(p.replaced, path) && !p.leftByKilledRun(ctx, path) {
		backup := safefile.BackupName(disk)
		if err := safefile.Rename(disk, backup); err != nil {
			return err
		}
		p.Warn("%s was in the way, and is kept as %s", disk, filepath.Base(backup))
	}
	if err := os.MkdirAll(filepath.Dir(disk), 0o777); err != nil {
		return err
	}
	return safefile.Rename(p.staged[path], disk)
}

// leftByKilledRun reports whether what is at path is just what is staged for it.
func (p *Publisher) leftByKilledRun(ctx context.Context, path string) bool {
	staged, err := p.measure(ctx, p.staged[path])
	staged.URL = index.URLFor(path)
	return err == nil && p.holds(ctx, &staged)
}

// write leaves alone a file that is right already.
func (p *Publisher) write(path string, data []byte) error {
	safefile.Sweep(filepath.Dir(p.disk(path)))
	if old, err := os.ReadFile(p.disk(path)); err == nil && bytes.Equal(old, data) {
		return nil
	}
	return safefile.WriteBytes(p.disk(path), safefile.Durable, data)
}

func (p *Publisher) writeHeaders(ctx context.Context) error {
	for _, r := range p.index.Releases {
		for _, d := range r.Deltas {
			path, local := d.Path()
			if _, err := os.Stat(p.disk(headerPath(d, r))); !local || err == nil && p.staged[path] == "" {
				continue
			}
			file, err := source.Open(ctx, nil, p.disk(path))
			if err != nil {
				continue // an old delta need not be kept here
			}
			reader, err := r3dt.NewReader(file, file.Size)
			if file.Close(); err != nil {
				return fmt.Errorf("%s: %w", file.Name, err)
			}
			if err := p.write(headerPath(d, r), reader.Delta.Header()); err != nil {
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
				if _, err := os.Stat(p.disk(path)); err == nil {
					sums[path] = d.SHA256
				}
			}
		}
	}
	var text bytes.Buffer
	for _, path := range slices.Sorted(maps.Keys(sums)) {
		fmt.Fprintf(&text, "%s  %s\n", sums[path], path)
	}
	if err := p.write(index.SumsName, text.Bytes()); err != nil {
		return err
	}
	return p.write(index.FileName, x.Marshal())
}

// removeReplaced deletes the withdrawn files that nothing has taken the place of.
func (p *Publisher) removeReplaced() error {
	wanted := p.taken()
	for _, r := range p.index.Releases {
		for _, d := range r.Deltas {
			wanted[headerPath(d, r)] = true
		}
	}
	for _, path := range p.replaced {
		if !wanted[names.Fold(path)] {
			if err := safefile.Remove(p.disk(path)); err != nil {
				return err
			}
		}
	}
	return nil
}
