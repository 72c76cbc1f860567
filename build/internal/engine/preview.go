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

// A previewer gathers targets' inputs without running a tool or writing a file.
type previewer struct {
	*Session
	ctx    context.Context
	taskOf func(*Target) work.Task
}

func silent(t *Target) work.Task { return work.Task{Jobs: t.Task.Jobs} }

func (s *Session) newPreviewer(ctx context.Context, taskOf func(*Target) work.Task) *previewer {
	return &previewer{s, ctx, taskOf}
}

func (p *previewer) inputs(t *Target) (inputs gather.Inputs, err error) {
	request := gather.Request{Task: p.taskOf(t), Converter: convert.Preview(t.Convert), Inner: make(map[string]gather.Inner)}
	for _, inner := range t.Inner {
		if t.Unpacks() {
			inputs, err = p.inputs(inner)
			request.Inner[inner.Name] = gather.Inner{Files: inputs.Files}
		} else {
			request.Inner[inner.Name], err = p.asInner(inner)
		}
		if err != nil {
			return inputs, err
		}
	}
	err = content.Retry(p.ctx, p.invalidate, func() (err error) {
		inputs, _, err = t.Gather(p.ctx, request)
		return err
	})
	return inputs, err
}

// asInner returns a target's output as another would hold it. An archive is an empty
// file, with a hash that stands for the target.
func (p *previewer) asInner(t *Target) (gather.Inner, error) {
	name, known := t.knownName()
	if known && !t.IsLoose() && !t.Optional {
		return gather.Inner{Name: name, File: gather.StandIn(t.Name)}, nil
	}
	inputs, err := p.inputs(t)
	if t.addsNothing(inputs) {
		return gather.Inner{}, err
	}
	if t.IsLoose() {
		return gather.Inner{Name: inputs.Name.Path, Files: inputs.Files}, err
	}
	return gather.Inner{Name: inputs.Name.Path, File: gather.StandIn(t.Name)}, err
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
	p := s.newPreviewer(ctx, func(t *Target) work.Task { return t.Task })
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
	plan := Plan{Target: t.Name, Path: filepath.Join(p.Config.Out, p.profile.Name, inputs.Name.Path), Inputs: inputs}
	for _, view := range t.Views() {
		plan.LeftOut = append(plan.LeftOut, view.LeftOut()...)
	}
	return plan, nil
}
