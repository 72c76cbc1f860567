package build

import (
	"context"
	"errors"
	"slices"

	checks "github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/manifest"
)

// CheckOptions steer [Project.Check].
type CheckOptions struct {
	Common
	// Targets and Rehash are as in [Options].
	Targets []string
	Rehash  bool
}

// Check looks for the mistakes in a mod that would otherwise show only in the game, and
// returns them with the most serious first. It looks at every variant and add-on. It runs
// no hook, and writes nothing but the cache. A mistake that it finds is no error.
func (p *Project) Check(ctx context.Context, opts CheckOptions) ([]diag.Diagnostic, error) {
	config, unbuilt := checks.WithoutUnbuilt(p.config.Downloads())
	isOff := checks.Switches(config)
	// What a build would warn of as it gathers is among the findings, and not an event.
	var gathered []diag.Diagnostic
	common := opts.Common
	common.Events = func(e Event) {
		switch {
		case e.Kind == Warning && !isOff(*e.Diagnostic):
			gathered = append(gathered, *e.Diagnostic)
		case e.Kind != Warning && opts.Events != nil:
			opts.Events(e)
		}
	}
	inputs, err := engine.Collect(ctx, config, Options{Common: common, Targets: opts.Targets, Rehash: opts.Rehash}.forEngine())
	if err != nil {
		return nil, err
	}
	checker := checks.New(config, opts.Jobs)
	defer checker.Close()
	checker.IsPartial = unbuilt != nil
	found, err := checker.Check(ctx, inputs)
	if err != nil {
		return nil, err
	}
	return checks.Sort(slices.Concat(found, gathered, unbuilt)), nil
}

// CheckUnloaded takes an error of [Load]. If the project failed to load only because the
// mod's own metadata gives no version, it checks the project all the same, since the checks
// can say just where that file is wrong. Otherwise it returns the error.
func CheckUnloaded(ctx context.Context, loadErr error, opts CheckOptions) ([]diag.Diagnostic, error) {
	mistake, ok := errors.AsType[*manifest.Error](loadErr)
	if !ok || mistake.Unversioned() == nil {
		return nil, loadErr
	}
	config := *mistake.Unversioned()
	config.Package.Version = "0.0.0"
	config.Check.Off = slices.Concat(config.Check.Off, []string{"version-lower"})
	found, err := (&Project{&config}).Check(ctx, opts)
	isExplained := slices.ContainsFunc(found, func(d diag.Diagnostic) bool { return d.Severity == diag.Error && d.File == config.VersionFrom })
	if err != nil || !isExplained {
		return nil, loadErr
	}
	return found, nil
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
		r.Say("", checks.Unchecked(err))
	case err == nil:
		r.CheckedOnce(found)
	}
}

// CheckedOnce tells of the findings of a run that checks once, if there are any.
func (r *reporter) CheckedOnce(found []diag.Diagnostic) {
	if len(found) > 0 {
		r.Checked(found, found, nil)
	}
}

// Checked tells of the checks' present findings, and of how they differ from the last.
func (r *reporter) Checked(all, fresh, gone []diag.Diagnostic) {
	r.send(Event{Kind: Checked, Diagnostics: append([]diag.Diagnostic{}, all...), New: fresh, Gone: gone})
}
