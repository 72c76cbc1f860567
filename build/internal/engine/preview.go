package engine

import (
	"context"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/convert"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// A previewer gathers targets' inputs without building the outputs that they add.
type previewer struct {
	*Session
	ctx        context.Context
	requestFor func(*Target) gather.Request
	gathered   map[*Target]gather.Inputs
}

func (s *Session) newPreviewer(ctx context.Context, requestFor func(*Target) gather.Request) *previewer {
	return &previewer{s, ctx, requestFor, make(map[*Target]gather.Inputs)}
}

// dryRequest runs no tool and writes no file.
func dryRequest(t *Target) gather.Request {
	return gather.Request{Task: t.Task, Converter: convert.Preview(t.Convert), Inner: make(map[string]gather.Inner)}
}

// silentRequest is a dryRequest that reports nothing.
func silentRequest(t *Target) gather.Request {
	request := dryRequest(t)
	request.Task = work.Task{Jobs: t.Task.Jobs}
	return request
}

func (p *previewer) inputs(t *Target) (inputs gather.Inputs, err error) {
	if inputs, isGathered := p.gathered[t]; isGathered {
		return inputs, nil
	}
	request := p.requestFor(t)
	for _, inner := range t.Inner {
		if request.Inner[inner.Name], err = p.asInner(inner, t.Unpacks()); err != nil {
			return inputs, err
		}
	}
	err = content.Retry(p.ctx, p.invalidate, func() (err error) {
		inputs, _, err = t.Gather(p.ctx, request)
		return err
	})
	if err == nil {
		p.gathered[t] = inputs
	}
	return inputs, err
}

// asInner returns a target's output as another would hold it, with a [gather.StandIn] for an archive.
func (p *previewer) asInner(t *Target, needsFiles bool) (gather.Inner, error) {
	if name, known := t.knownName(); known && !needsFiles && !t.IsLoose() && !t.Optional {
		return gather.Inner{Name: name, Archive: gather.StandIn(t.Name)}, nil
	}
	inputs, err := p.inputs(t)
	if t.addsNothing(inputs) {
		return gather.Inner{}, err
	}
	inner := gather.Inner{Name: inputs.Name.Path, Files: inputs.Files}
	if !t.IsLoose() {
		inner.Archive = gather.StandIn(t.Name)
	}
	return inner, err
}

// A Plan is what building a target would do.
type Plan struct {
	Target  string
	Path    string
	Inputs  gather.Inputs
	LeftOut []scan.LeftOut
}

// Preview finds the mistakes that Build would, short of encoding. It runs no tool
// and writes nothing.
func Preview(ctx context.Context, config *manifest.Config, opts Options) (plans []Plan, _ error) {
	s, err := newSession(config, opts, writesOutputs)
	if err != nil {
		return nil, err
	}
	if !opts.Rehash {
		s.Sources.Cache = s.workspace.Peek()
	}
	p := s.newPreviewer(ctx, dryRequest)
	for _, t := range s.Targets {
		plan, err := p.plan(t)
		if err != nil {
			return plans, t.Blame(err)
		}
		plans = append(plans, plan)
	}
	return plans, s.checkAllSharing(ctx)
}

func (p *previewer) plan(t *Target) (Plan, error) {
	inputs, err := p.inputs(t)
	if err != nil {
		return Plan{}, err
	}
	if p.opts.Finish != nil {
		if inputs.Files, err = p.opts.Finish(p.ctx, t, inputs); err != nil {
			return Plan{}, err
		}
	}
	if err := p.checkName(t, inputs.Name.Path); err != nil {
		return Plan{}, err
	}
	t.remember(Result{Inputs: inputs})
	if err := content.CheckPaths(inputs.Files, names.Set{}); err != nil {
		return Plan{}, err
	}
	if !t.IsLoose() {
		layout, err := t.Format.Plan(content.ForPlan(inputs.Files), inputs.Options)
		if err != nil {
			return Plan{}, err
		}
		for _, warning := range layout.Warnings {
			t.Task.Warn("format-limit", "%s", warning)
		}
	}
	path := filepath.Join(p.Config.Out, p.profile.Name, inputs.Name.Path)
	return Plan{Target: t.Name, Path: path, Inputs: inputs, LeftOut: scan.LeftOutOfAll(t.Views())}, nil
}
