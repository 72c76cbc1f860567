package watch

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work/command"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// A targetState is how far a watch has got with a target.
type targetState struct {
	// everBuilt is set once it has had an output, and good while its last attempt gave one.
	everBuilt, good bool
	// inputs are those of its last output.
	inputs gather.Inputs
	// prepared is set once its before hooks have succeeded.
	prepared bool
	// triggers stands for the files in its watch key, when it was last built.
	triggers uint64
	// retry is set if it is worth trying again with no change.
	retry bool
	// held names its deployed files that another program has open.
	held  string
	hooks hookLimiter
}

// buildUntilQuiet builds the targets that are due, and reports whether any was. What
// changes while a hook runs gets another round.
func (w *watcher) buildUntilQuiet(ctx context.Context, cause cause) (built bool) {
	for ctx.Err() == nil {
		r := &round{watcher: w, cause: cause, rebuilt: make(map[*engine.Target]bool)}
		r.run(ctx)
		built = built || len(r.rebuilt) > 0
		if !r.ranHooks || w.session.Sources.Refresh(ctx, w.task.Jobs) != nil {
			break
		}
	}
	for _, state := range w.targets {
		state.hooks.endPass()
	}
	return built
}

// A round looks at each target once.
type round struct {
	*watcher
	cause cause
	// rebuilt holds the targets that were tried, and whether each gave an output.
	rebuilt  map[*engine.Target]bool
	ranHooks bool
}

func (r *round) run(ctx context.Context) {
	for _, t := range r.session.Targets {
		state := r.targets[t]
		triggers := r.sum(ctx, t.Watched()...)
		triggered := triggers != state.triggers && len(t.Before) > 0
		changed := triggered || t.Outdated() || slices.ContainsFunc(t.Inner, func(inner *engine.Target) bool { return r.rebuilt[inner] })
		if !changed && !state.retry || ctx.Err() != nil {
			continue
		}
		if slices.ContainsFunc(t.Inner, func(inner *engine.Target) bool { return !r.targets[inner].good }) {
			state.good, state.retry = false, false
			continue
		}
		if r.Building != nil {
			r.Building(t.Name)
		}
		if err := r.lock(ctx); err != nil {
			r.fail(t.Name, err, r.cause)
			r.ranHooks = false
			return
		}
		state.triggers = triggers
		r.rebuild(ctx, t, triggered, changed)
	}
}

func (r *round) lock(ctx context.Context) error {
	// Locking would make the folder anew if the project has moved.
	if _, err := os.Stat(r.session.Config.Dir()); err != nil {
		return err
	}
	return r.session.Lock(ctx)
}

// rebuild takes a target through the stages, with those of its hooks that are due.
func (r *round) rebuild(ctx context.Context, t *engine.Target, triggered, changed bool) {
	state := r.targets[t]
	mayRunHooks := state.hooks.mayRun()
	runBefore := mayRunHooks && (triggered || !state.prepared)
	if !runBefore && !state.prepared {
		return // its before hook has failed, and waits for the next save
	}
	result := engine.Result{Check: r.deployCheck(t, changed)}
	var err error
	if runBefore {
		result, err = r.session.Run(ctx, t, engine.Before, result)
		state.prepared = err == nil
	}
	if err == nil {
		result, err = r.session.Run(ctx, t, engine.Update, result)
	}
	afterIsDue := len(t.After) > 0 && err == nil && (result.Written || !state.everBuilt)
	if afterIsDue && mayRunHooks {
		result, err = r.session.Run(ctx, t, engine.After, result)
	}
	if ctx.Err() != nil {
		return
	}
	switch {
	case runBefore && len(t.Before) > 0 || afterIsDue && mayRunHooks:
		r.ranHooks = true
		state.hooks.ran()
	case triggered || afterIsDue:
		state.hooks.skipped()
		t.Task.Warn("hook-loop", "files have changed each time that the hooks of %s ran, so in case the hooks cause that, they wait for the next save", t.Name)
	}
	r.report(t, result, err)
	if isToolError(err) {
		state.triggers = r.sum(ctx, t.Watched()...) // what a failed hook wrote is no reason to run it
	}
}

// deployCheck says how closely to look at a target's deployed files if its output
// turns out to be unchanged.
func (r *round) deployCheck(t *engine.Target, changed bool) mirror.Check {
	switch {
	case !r.targets[t].everBuilt || r.failures[t.Name] != "":
		return mirror.CheckAll
	case changed:
		return mirror.CheckPresent
	}
	return mirror.CheckNone
}

func (r *round) report(t *engine.Target, result engine.Result, err error) {
	state := r.targets[t]
	state.good = result.Artifact != nil
	r.rebuilt[t] = state.good
	if state.good {
		state.inputs = result.Artifact.Inputs
	}
	recovered := r.failures[t.Name] != "" && err == nil
	deployed := result.Deployed != nil && result.Deployed.Any()
	if state.good && (!state.everBuilt || recovered || result.Written || deployed) {
		r.Reporter.Built(result)
	}
	state.everBuilt = state.everBuilt || state.good

	held := human.Some(result.Held(), 5)
	if held != "" && held != state.held {
		r.Reporter.Say(t.Name, diag.Warningf("file-held", "another program, perhaps the game, has %s open, or it is read-only; it is deployed as soon as it can be", held))
	}
	state.held = held
	awaitsReload := result.Deployed != nil && len(result.Deployed.HandedOver) > 0
	// A tool that failed would fail again, so it waits for a change.
	state.retry = held != "" || awaitsReload || err != nil && !isToolError(err)
	if err == nil {
		delete(r.failures, t.Name)
	} else {
		r.fail(t.Name, t.Blame(err), r.cause)
	}
}

func isToolError(err error) bool {
	_, is := errors.AsType[*command.Error](err)
	return is
}
