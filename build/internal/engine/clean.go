package engine

import (
	"context"

	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/manifest"
)

// Clean removes the cache, and what r3build wrote in the output folder.
func Clean(ctx context.Context, config *manifest.Config, reporter Reporter) (mirror.Changes, error) {
	s, err := openLocked(ctx, config, reporter)
	if err != nil {
		return mirror.Changes{}, err
	}
	defer s.Close()
	changes, err := output.Clean(ctx, s.task, config, s.guard)
	if err != nil {
		return changes, err
	}
	cache := s.workspace.Cache()
	err = cache.Clear()
	s.Unlock()
	cache.Vacate()
	return changes, err
}

// Undeploy takes the mod out of every place that it was deployed to, and puts the
// backups back.
func Undeploy(ctx context.Context, config *manifest.Config, reporter Reporter) (mirror.Changes, error) {
	s, err := openLocked(ctx, config, reporter)
	if err != nil {
		return mirror.Changes{}, err
	}
	defer s.Close()
	s.openDestinations()
	return s.destinations.Clear(ctx, s.task)
}

func openLocked(ctx context.Context, config *manifest.Config, reporter Reporter) (*Session, error) {
	s, err := newSession(config, Options{Reporter: reporter}, writesOutputs)
	if err != nil {
		return nil, err
	}
	if err := s.Lock(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}
