package build

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/r3build/r3build/build/internal/command"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/notify"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/manifest"
)

// Watch builds and deploys, and does so again after every change, until ctx ends;
// then it returns nil. It follows changes to the configuration too. What fails
// after the start is a [Failed] event, and the last good output stays.
//
// With the dev profile, a large NX output may differ from a clean build's in
// layout, though never in content.
func (p *Project) Watch(ctx context.Context, opts Options) error {
	open := notify.Open
	if opts.Poll {
		open = nil
	}
	return p.watch(ctx, opts, open)
}

func (p *Project) watch(ctx context.Context, opts Options, open notify.Opener) error {
	opts.DryRun = false
	w := &watcher{opts: opts, report: newReporter(opts.Common), failures: make(map[string]string)}
	w.monitor = notify.NewMonitor(open, w.report.task("").Warn)
	defer w.monitor.Close()
	if err := w.start(p.config); err != nil {
		return err
	}
	for cause := started; ctx.Err() == nil; {
		w.pass(ctx, cause)
		cause = w.wait(ctx)
	}
	w.stop()
	return nil
}

// A watcher is the state of one Watch.
type watcher struct {
	*session
	opts    Options
	report  *reporter
	monitor *notify.Monitor

	progress map[*target]*progress
	// configSum stands for the configuration files, as last read.
	configSum uint64
	// failures holds the error that stands for each target, or with no name for
	// the project.
	failures map[string]string

	scanTime time.Duration
	backoff  time.Duration // before trying again what failed, or 0
	saved    time.Time
}

// progress is how far a watcher has got with a target.
type progress struct {
	hooked   bool   // before has run, and succeeded
	triggers uint64 // stands for the watched files when it last ran
	pending  bool   // it is worth trying again with no change
	held     string
	streak   streak
}

// A cause is why a pass runs.
type cause int

const (
	started cause = iota
	notified
	timed
)

// start replaces the session, unless the options do not fit the configuration.
func (w *watcher) start(config *manifest.Config) error {
	s, err := newSession(config, w.opts, w.report)
	if err != nil {
		return err
	}
	if w.session != nil {
		w.stop()
	}
	s.watching, s.sources.Watch = true, w.monitor.Add
	w.session, w.progress, w.opts.Rehash, w.saved = s, make(map[*target]*progress), false, time.Time{}
	for _, t := range s.targets {
		w.progress[t] = &progress{pending: true}
	}
	return nil
}

func (w *watcher) stop() {
	if _, err := os.Stat(w.config.Cache); err == nil { // else it has been cleaned away
		w.save()
	}
	w.close()
}

// sum stands for all that some views hold. One that is missing counts as empty.
func (w *watcher) sum(ctx context.Context, views ...scan.View) (sum uint64) {
	for _, view := range views {
		files, _ := view.Files(ctx, w.report.task(""))
		sum = 31*sum + content.Fingerprint(files)
	}
	return sum
}

// reload reads the configuration again if its files have changed.
func (w *watcher) reload(ctx context.Context, cause cause) {
	sum := func() uint64 {
		return w.sum(ctx, w.sources.Whole(w.config.Path), w.sources.Whole(filepath.Join(w.config.Dir(), manifest.LocalFileName)))
	}
	now := sum()
	if now == w.configSum && cause != started || ctx.Err() != nil {
		return
	}
	w.configSum = now
	config, err := manifest.Load(w.config.Path, writableFormats())
	if err == nil {
		err = w.start(config)
	}
	if err != nil {
		w.fail("", err, cause)
		return
	}
	if cause != started {
		w.report.forget()
		w.report.send(Event{Kind: Note, Message: "read the configuration again"})
	}
	clear(w.failures)
	if sum() != now { // which also has the new session watch them
		w.reload(ctx, cause)
	}
}

// pass deals with everything that has changed.
func (w *watcher) pass(ctx context.Context, cause cause) {
	wasFailing, start, jobs := len(w.failures) > 0, time.Now(), w.opts.Jobs
	if cause == timed && !w.monitor.Polling() {
		jobs = 1 // such scans are paced by how long they take, so more cores would mean more of them
	}
	if w.sources.Refresh(ctx, jobs) != nil {
		return
	}
	if cause == timed {
		w.scanTime = time.Since(start)
	}
	w.reload(ctx, cause)
	defer func() { w.unlock() }()

	// What changes while a hook runs gets another round.
	worked := false
	for ctx.Err() == nil {
		built, hooked := w.round(ctx, cause)
		if worked = worked || built; !hooked || w.sources.Refresh(ctx, w.opts.Jobs) != nil {
			break
		}
	}
	for _, p := range w.progress {
		p.streak.end()
	}
	if ctx.Err() != nil {
		return
	}
	if wasFailing && len(w.failures) == 0 {
		w.report.send(Event{Kind: Recovered})
	}
	if worked {
		w.tidy(ctx)
	}
	if w.unlock(); cause != timed || w.report.spoke() {
		w.report.send(Event{Kind: Idle})
		w.report.spoke()
	}
}

// round builds the targets that need it.
func (w *watcher) round(ctx context.Context, cause cause) (built, hooked bool) {
	fresh := make(map[*target]bool)
	for _, t := range w.targets {
		p := w.progress[t]
		triggers := w.sum(ctx, w.triggersOf(t)...)
		triggered := triggers != p.triggers && len(t.Before) > 0
		due := p.pending || triggered || t.outdated()
		for _, inner := range t.inners() {
			due = due || fresh[inner]
		}
		if !due || ctx.Err() != nil {
			continue
		}
		if t.lacksInner() {
			t.failed, p.pending = true, false
			continue
		}
		if w.held == nil {
			_, err := os.Stat(w.config.Dir()) // locking would make a project that has moved anew
			if err == nil {
				err = w.lock(ctx)
			}
			if err != nil {
				w.fail(t.Name, err, cause)
				return built, false
			}
		}
		hooks := p.streak.mayGoOn()
		policy := hookPolicy{before: hooks && (triggered || !p.hooked), after: hooks}
		p.triggers = triggers
		out, err := w.rebuild(ctx, t, policy, cause)
		built, fresh[t] = true, out != nil
		switch afterIsDue := len(t.After) > 0 && out != nil && out.Written; {
		case policy.before && len(t.Before) > 0 || hooks && afterIsDue:
			hooked = true
			p.streak.runs++
		case triggered || afterIsDue:
			p.streak.cut = true
			t.task.Warn("files have changed each time that the hooks of %s ran, so in case the hooks cause that, they wait for the next save", t.Name)
		}
		if _, isTool := errors.AsType[*command.Error](err); isTool {
			p.triggers = w.sum(ctx, w.triggersOf(t)...) // what a failed hook wrote is no reason to run it
		}
	}
	return built, hooked
}

// outdated reports whether a tree that the target used has changed since.
func (t *target) outdated() bool {
	for tree, changes := range t.seen {
		if tree.Changes() != changes {
			return true
		}
	}
	return false
}

func (w *watcher) rebuild(ctx context.Context, t *target, policy hookPolicy, cause cause) (*Output, error) {
	p := w.progress[t]
	first, wasFailing := !t.record.loaded, w.failures[t.Name] != ""
	if !p.hooked && !policy.before && wasFailing {
		return nil, nil
	}
	clear(t.seen)
	var out *Output
	var err error
	if policy.before {
		err = w.runBefore(ctx, t)
		p.hooked, policy.before = err == nil, false
	}
	if err == nil {
		policy.always = first
		out, err = w.build(ctx, t, policy)
	} else {
		for _, in := range t.inputs { // so that a save there tries the hook again
			if in.inner == nil {
				_, _ = t.filesOf(ctx, in.view)
			}
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	t.failed = out == nil
	held := ""
	if out != nil {
		d := out.Deployed
		if first || wasFailing && err == nil || out.Written || d != nil && len(d.Written)+len(d.Removed) > 0 {
			w.report.send(Event{Kind: Built, Target: t.Name, Output: out})
		}
		if d != nil {
			held = human.Some(d.Held, 5)
		}
	}
	if held != "" && held != p.held {
		message := fmt.Sprintf("another program, perhaps the game, has %s open, or it is read-only; it is deployed as soon as it can be", held)
		w.report.send(Event{Kind: Warning, Target: t.Name, Message: message})
	}
	_, isTool := errors.AsType[*command.Error](err)
	if p.held, p.pending = held, held != "" || err != nil && !isTool; err == nil {
		delete(w.failures, t.Name)
	} else {
		w.fail(t.Name, t.blame(err), cause)
	}
	return out, err
}

// fail reports an error, unless it only came of trying again.
func (w *watcher) fail(target string, err error, cause cause) {
	if errors.Is(err, context.Canceled) || cause == timed && w.failures[target] == err.Error() {
		return
	}
	w.failures[target] = err.Error()
	w.report.send(Event{Kind: Failed, Target: target, Message: err.Error(), Err: err})
}

// tidy does what can wait until the outputs are in place.
func (w *watcher) tidy(ctx context.Context) {
	for _, t := range w.targets {
		t.live.Prepare(ctx, w.out.Root, w.opts.Jobs)
	}
	if time.Since(w.saved) > time.Minute {
		w.save()
		w.saved = time.Now()
	}
}

// safetyInterval is the least time between scans that no event asked for.
var safetyInterval = 2 * time.Second

// wait returns when a pass is due.
func (w *watcher) wait(ctx context.Context) cause {
	// Events can be lost without a word, so everything is looked at now and then,
	// though seldom enough to leave the machine idle.
	limit := max(safetyInterval, 800*w.scanTime)
	if w.monitor.Polling() {
		limit = max(250*time.Millisecond, 10*w.scanTime)
	}
	var failing, held bool
	for _, p := range w.progress {
		held, failing = held || p.held != "", failing || p.pending && p.held == ""
	}
	if w.backoff = min(limit, max(200*time.Millisecond, 2*w.backoff)); failing {
		limit = w.backoff
	} else if w.backoff = 0; held {
		limit = min(limit, max(500*time.Millisecond, 10*w.scanTime))
	}
	if w.monitor.Wait(ctx, w.sources, limit) {
		w.backoff = 0
		return notified
	}
	w.sources.Invalidate()
	return timed
}
