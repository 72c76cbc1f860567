package build

import (
	"context"

	checks "github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/diag"
)

// CheckOptions steer [Project.Check].
type CheckOptions struct {
	Common
	// Targets and Rehash are as in [Options].
	Targets []string
	Rehash  bool
}

// Check looks for the mistakes in a mod that would otherwise show only in the game, and
// returns them with the most serious first. It runs no hook, and writes nothing but the
// cache. A mistake that it finds is no error.
func (p *Project) Check(ctx context.Context, opts CheckOptions) ([]diag.Diagnostic, error) {
	plans, err := engine.Preview(ctx, p.config, Options{Common: opts.Common, Targets: opts.Targets, Rehash: opts.Rehash}.forEngine())
	if err != nil {
		return nil, err
	}
	inputs := make(checks.Inputs)
	for _, plan := range plans {
		inputs[plan.Target] = plan.Inputs
	}
	return checks.Once(ctx, p.config, opts.Jobs, inputs)
}

// checkBuilt checks what a build has made. Nothing that it finds fails the build.
func (p *Project) checkBuilt(ctx context.Context, results []engine.Result, opts Common) {
	inputs := make(checks.Inputs)
	for _, result := range results {
		inputs[result.Target] = result.Artifact.Inputs
	}
	r := newReporter(opts)
	found, err := checks.Once(ctx, p.config, opts.Jobs, inputs)
	switch {
	case err != nil && ctx.Err() == nil:
		r.Say("", diag.Notef("unchecked", "the mod was not checked: %v", err))
	case len(found) > 0:
		r.Checked(found, found, nil)
	}
}

// Checked tells of the checks' present findings, and of how they differ from the last.
func (r *reporter) Checked(all, fresh, gone []diag.Diagnostic) {
	r.send(Event{Kind: Checked, Diagnostics: append([]diag.Diagnostic{}, all...), New: fresh, Gone: gone})
}
