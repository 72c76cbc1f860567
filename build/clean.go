package build

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/safefile"
)

// Clean removes the cache, and what r3build wrote in the output folder. It
// leaves releases and deployed files alone, and returns the outputs it removed.
func (p *Project) Clean(ctx context.Context, opts Common) (removed []string, err error) {
	s, err := newSession(p.config, Options{Common: opts}, newReporter(opts))
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	folder := recordsFolder(p.config)
	records, _ := os.ReadDir(folder)
	for _, record := range records {
		profile, ok := strings.CutSuffix(record.Name(), ".jsonl")
		if !ok {
			continue
		}
		changes, err := outMirror(p.config, profile).Clear(ctx)
		if removed = append(removed, changes.Removed...); err == nil && len(changes.Held) > 0 {
			err = heldError(changes.Held)
		}
		if err != nil {
			return removed, err
		}
		removeIfEmpty(filepath.Join(p.config.Out, profile))
	}
	for profile := range p.config.Profiles {
		removeIfEmpty(filepath.Join(p.config.Out, profile))
	}
	for ; folder != p.config.Out; folder = filepath.Dir(folder) {
		removeIfEmpty(folder)
	}
	removeIfEmpty(p.config.Out)
	err = s.cache.Clear()
	s.unlock()
	s.cache.Vacate()
	return removed, err
}

func removeIfEmpty(folder string) {
	safefile.Sweep(folder)
	if info, err := os.Lstat(folder); err == nil && info.IsDir() {
		_ = os.Remove(folder) // it fails for one that holds anything
	}
}
