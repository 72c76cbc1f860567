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
	for _, t := range s.Targets {
		if all[t.Name], err = s.collect(ctx, t, all); err != nil {
			return nil, t.Blame(err)
		}
	}
	if err := s.Sources.SaveHashes(s.workspace.Cache()); err != nil {
		s.workspace.WarnUnwritable(err)
	}
	return all, nil
}

func (s *Session) collect(ctx context.Context, t *Target, earlier map[string]gather.Inputs) (inputs gather.Inputs, err error) {
	request := gather.Request{Task: t.Task, Converter: t.converter, Cache: s.workspace.Cache(), Inner: make(map[string]gather.Inner)}
	for _, inner := range t.Inner {
		request.Inner[inner.Name] = inner.unbuilt(earlier[inner.Name])
		if t.Unpacks() {
			request.Inner[inner.Name] = gather.Inner{Files: earlier[inner.Name].Files}
		}
	}
	err = content.Retry(ctx, s.invalidate, func() (err error) {
		inputs, _, err = t.Gather(ctx, request)
		return err
	})
	if err != nil {
		return inputs, err
	}
	return inputs, content.CheckPaths(inputs.Files, names.Set{})
}

// unbuilt returns a target's output as another would hold it, without building it.
func (t *Target) unbuilt(inputs gather.Inputs) gather.Inner {
	switch {
	case t.addsNothing(inputs):
		return gather.Inner{}
	case t.IsLoose():
		return gather.Inner{Name: inputs.Name.Path, Files: inputs.Files}
	}
	return gather.Inner{Name: inputs.Name.Path, File: gather.StandIn(t.Name)}
}
