package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/names"
)

func (s *session) dryRun(ctx context.Context) (outputs []Output, err error) {
	if !s.opts.Rehash {
		s.sources.Cache = cache.Peek(s.config.Cache)
	}
	for _, t := range s.targets {
		err := content.Retry(ctx, s.doubt, func() error {
			t.files, err = s.gather(ctx, t)
			return err
		})
		if err == nil {
			err = s.checkPlan(ctx, t)
		}
		if err != nil {
			return outputs, t.blame(err)
		}
		plan := &Plan{Packed: []Packed{}, LeftOut: []LeftOut{}}
		for _, f := range t.files {
			plan.Packed = append(plan.Packed, Packed{f.Path, f.Source(), f.Size})
		}
		for _, in := range t.inputs {
			if in.inner != nil {
				continue
			}
			for _, left := range in.view.LeftOut() {
				plan.LeftOut = append(plan.LeftOut, LeftOut{left.Disk, left.Reason})
			}
		}
		outputs = append(outputs, Output{Target: t.Name, Format: t.format.Name, Path: s.outputPath(t.name), Files: len(t.files), Plan: plan})
	}
	return outputs, nil
}

// checkPlan finds the mistakes that a build would, short of encoding.
func (s *session) checkPlan(ctx context.Context, t *target) error {
	if err := content.CheckPaths(t.files, names.Set{}); err != nil || t.isDir() {
		return err
	}
	opts, _, err := s.optionsFor(ctx, t)
	if err != nil {
		return err
	}
	plan, err := t.format.Plan(content.ForPlan(t.files), opts)
	if err != nil {
		return err
	}
	for _, warning := range plan.Warnings {
		t.task.Warn("%s", warning)
	}
	return nil
}
