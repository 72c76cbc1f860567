package watch

import (
	"cmp"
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
	// waiting is not nil while the game has a save that the output lacks.
	waiting *engine.Result
	// announced has what was deployed and told of, for the report of the output.
	announced engine.Result
	// recovered is set from the end of a failure until the output is reported.
	recovered bool
}

// setAside keeps the waiting result's deployed files for the report of the output, so
// that the next save's result tells of that save alone.
func (s *targetState) setAside() {
	s.announced = s.withAnnounced(*s.waiting)
	s.waiting = &engine.Result{}
}

// withAnnounced returns a result with what was set aside added, and forgets that.
func (s *targetState) withAnnounced(r engine.Result) engine.Result {
	earlier := s.announced
	s.announced = engine.Result{}
	r.Converted = slices.Concat(earlier.Converted, r.Converted)
	r.FilesRead += earlier.FilesRead
	r.Duration += earlier.Duration
	r.Deployed = earlier.Deployed.Then(r.Deployed)
	return r
}

// buildUntilQuiet builds the targets that are due, and reports whether any was. What
// changes while a hook runs gets another round. All but the hooks stops when yielding ends.
func (w *watcher) buildUntilQuiet(ctx, yielding context.Context, cause cause) (built bool) {
	for yielding.Err() == nil {
		r := &round{watcher: w, cause: cause, rebuilt: make(map[*engine.Target]bool)}
		r.run(ctx, yielding)
		r.announce()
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

func (r *round) run(ctx, yielding context.Context) {
	for _, t := range r.session.Targets {
		state := r.targets[t]
		triggers := r.sum(ctx, t.Watched()...)
		triggered := triggers != state.triggers && len(t.Before) > 0
		changed := triggered || t.Outdated() || slices.ContainsFunc(t.Inner, func(inner *engine.Target) bool { return r.rebuilt[inner] })
		isDue := changed || state.retry || state.waiting != nil && r.cause != notified
		if !isDue {
			continue
		}
		if yielding.Err() != nil {
			// Only this round knows that an inner target was rebuilt.
			state.waiting = cmp.Or(state.waiting, &engine.Result{})
			continue
		}
		if slices.ContainsFunc(t.Inner, func(inner *engine.Target) bool { return !r.targets[inner].good }) {
			state.good, state.retry, state.waiting = false, false, nil
			continue
		}
		if r.Building != nil && r.cause != paused {
			r.Building(t.Name)
		}
		if err := r.lock(ctx); err != nil {
			r.fail(t.Name, err, r.cause)
			r.ranHooks, state.retry = false, true
			r.retryWaiting()
			return
		}
		state.triggers = triggers
		r.rebuild(ctx, yielding, t, triggered, changed)
	}
}

// retryWaiting has the outputs that wait for a pause tried again later instead, like any
// failure. While one waits, the watch does not come to rest.
func (w *watcher) retryWaiting() {
	for _, state := range w.targets {
		if state.waiting != nil {
			state.waiting, state.retry = nil, true
		}
	}
}

func (w *watcher) lock(ctx context.Context) error {
	// Locking would make the folder anew if the project has moved.
	if _, err := os.Stat(w.session.Config.Dir()); err != nil {
		return err
	}
	return w.session.Lock(ctx)
}

// rebuild takes a target through the stages, with those of its hooks that are due.
func (r *round) rebuild(ctx, yielding context.Context, t *engine.Target, triggered, changed bool) {
	state := r.targets[t]
	mayRunHooks := state.hooks.mayRun()
	runBefore := mayRunHooks && (triggered || !state.prepared)
	var result engine.Result
	wasWaiting := state.waiting != nil
	if wasWaiting {
		result, state.waiting = *state.waiting, nil
	}
	if !runBefore && !state.prepared {
		return // its before hook has failed, and waits for the next save
	}
	result.Check = r.deployCheck(t, changed, wasWaiting)
	var err error
	if runBefore {
		result, err = r.session.Run(ctx, t, engine.Before, result)
		state.prepared = err == nil
	}
	if err == nil {
		result, err = r.update(yielding, t, result, wasWaiting)
	}
	if err != nil && yielding.Err() != nil {
		state.waiting = &result
		return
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

// update runs the stages between the hooks. After a save it runs only those that the game waits for.
func (r *round) update(ctx context.Context, t *engine.Target, result engine.Result, wasWaiting bool) (engine.Result, error) {
	stages := engine.Update
	if r.cause == notified && r.targets[t].everBuilt {
		stages = r.session.StagesForGame(t)
	}
	check := result.Check
	if stages&engine.Encode == 0 && check == mirror.CheckPresent {
		result.Check = mirror.CheckNone // a look at each of the other deployed files can wait too
	}
	result, err := r.session.Run(ctx, t, stages, result)
	switch {
	case err != nil || result.Artifact != nil:
	case result.Encoded != nil && !result.Encoded.StandsIn():
		// It is too small to hold anything up, and a target that adds it reads its file.
		result, err = r.session.Run(ctx, t, engine.Write|engine.Zip, result)
	case len(result.Saved) == 0 && !wasWaiting:
		result.Check = check
		result, err = r.session.Run(ctx, t, engine.Update, result) // there is little to do
	}
	// An output that had to be mended is reported, so its deployed files must be whole too.
	if err == nil && result.Written && result.Check == mirror.CheckPresent {
		result.Check = mirror.CheckAll
		return r.session.Run(ctx, t, engine.Update, result)
	}
	return result, err
}

// announce tells of the saves that the game has got, while their outputs wait.
func (r *round) announce() {
	for t, good := range r.rebuilt {
		if state := r.targets[t]; !good || state.held != "" || r.failures[t.Name] != "" {
			return
		}
	}
	for _, t := range r.session.Targets {
		if result := r.targets[t].waiting; result != nil && r.rebuilt[t] && len(result.Saved) > 0 && r.session.ReachesGame(t) {
			r.Reporter.Deployed(*result)
			r.targets[t].setAside()
		}
	}
}

// deployCheck says how closely to look at a target's deployed files if its output
// turns out to be unchanged.
func (r *round) deployCheck(t *engine.Target, changed, wasWaiting bool) mirror.Check {
	switch {
	case !r.targets[t].everBuilt || r.failures[t.Name] != "":
		return mirror.CheckAll
	case wasWaiting && r.cause != notified && t.DeploysFiles():
		return mirror.CheckAll
	case changed && r.cause != paused:
		return mirror.CheckPresent
	}
	return mirror.CheckNone
}

func (r *round) report(t *engine.Target, result engine.Result, err error) {
	state := r.targets[t]
	isWaiting := err == nil && result.Artifact == nil
	state.good = result.Artifact != nil || isWaiting
	r.rebuilt[t] = state.good
	if state.good {
		state.inputs = result.Inputs
	}
	state.recovered = state.recovered || r.failures[t.Name] != "" && err == nil
	deployed := result.Deployed != nil && result.Deployed.Any()
	wasAnnounced := state.announced.Target != ""
	switch {
	case isWaiting:
		state.waiting = &result
	case state.good && (!state.everBuilt || state.recovered || result.Written || deployed || wasAnnounced):
		r.Reporter.Built(state.withAnnounced(result))
		state.recovered = false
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
