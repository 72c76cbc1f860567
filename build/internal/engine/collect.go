package engine

import (
	"context"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// Collect returns what each target would be built from, by the target's name. It runs
// converters and no hook, and writes nothing but the cache. An archive that another target
// adds is a [gather.StandIn] there.
func Collect(ctx context.Context, config *manifest.Config, opts Options) (map[string]gather.Inputs, error) {
	s, err := newSession(config, opts, writesOutputs)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := s.Lock(ctx); err != nil {
		return nil, err
	}
	all := make(map[string]gather.Inputs)
	p := s.newPreviewer(ctx, s.request)
	for _, t := range s.Targets {
		inputs, err := p.inputs(t)
		if err == nil {
			err = content.CheckPaths(inputs.Files, names.Set{})
		}
		if err != nil {
			return nil, t.Blame(err)
		}
		all[t.Name] = inputs
	}
	if err := s.Sources.SaveHashes(s.workspace.Cache()); err != nil {
		s.workspace.WarnUnwritable(err)
	}
	return all, nil
}
