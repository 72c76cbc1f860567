// Package watch keeps a project's outputs and deployed files up to date.
//
// It works in passes. Each pass scans what events have marked, reads the
// configuration again if that changed, and builds the targets that are due. Events
// only say where to look, so once changes stop, the outputs hold what a build's would.
//
// After a save, a pass does only what the game waits for. The outputs that the game does
// not get are written once saves have paused, by a pass that gives way to the next save.
package watch

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/manifest"
)

// A Reporter is told what a watch does.
type Reporter interface {
	engine.Reporter
	// Deployed says that the game has a save, although the output is not written yet.
	Deployed(engine.Result)
	// Failed carries the error of a target or, with no target, of the project.
	Failed(target string, err error)
	// Recovered says that the errors reported earlier are all gone.
	Recovered()
	// Idle says that a pass is over. Unless always is set, that is worth saying only
	// if something else has been said since the last time.
	Idle(always bool)
	// ForgetWarnings lets each warning and note be said once more.
	ForgetWarnings()
}

// Options steer [Run].
type Options struct {
	Engine   engine.Options
	Reporter Reporter
	// Backend tells of changes. If it is nil, the watch polls.
	Backend notify.Opener
	// Gathered, if set, is called after each pass that built something, before Idle, with
	// each target's last good inputs. It may keep them, and must not take long.
	Gathered func(config *manifest.Config, inputs map[string]gather.Inputs)
	// RescanInterval is the least time between the scans that make up for lost
	// events. Zero means two seconds.
	RescanInterval time.Duration
	// Accept, if set, may refuse a configuration that has been read again.
	Accept func(*manifest.Config) error
	// Building, if set, is told of each target that is due, before the wait for the lock.
	Building func(target string)
	// CaughtUp, if set, is called when the game has all that it can get, though outputs may wait.
	CaughtUp func()
}

// Run builds and deploys, and does so again after every change, until ctx ends.
func Run(ctx context.Context, config *manifest.Config, opts Options) error {
	opts.Engine.Reporter, opts.Engine.Deploy = opts.Reporter, true
	w := &watcher{Options: opts, task: opts.Reporter.Task(""), failures: make(map[string]string)}
	w.monitor = notify.NewMonitor(opts.Backend, w.task.Report)
	defer w.monitor.Close()
	if err := w.open(config); err != nil {
		return err
	}
	for cause := started; ctx.Err() == nil; cause = w.wait(ctx) {
		w.pass(ctx, cause)
	}
	w.closeSession()
	return nil
}

// A watcher is the state of one Run.
type watcher struct {
	Options
	task    work.Task
	monitor *notify.Monitor

	// session and targets are replaced when the configuration changes.
	session *engine.Session
	targets map[*engine.Target]*targetState
	// isSave reports whether an event's path is that of a file in the mod.
	isSave func(path string) bool
	// stopExplaining ends the session's look-out for saves that are not packed.
	stopExplaining func()
	// configSum stands for the configuration files, as last read.
	configSum uint64
	version   versionFile
	// failures holds the error that stands for each target, and under "" the project's.
	failures map[string]string

	scanTime time.Duration
	// backoff is the wait before trying again what failed, or 0.
	backoff time.Duration
	savedAt time.Time
	// unsettledSince is zero unless outputs or spares are waiting for a pause.
	unsettledSince time.Time
	// owesIdle is set from a change until the Idle that answers it.
	owesIdle bool
}

// A cause is why a pass runs.
type cause int

const (
	started cause = iota
	notified
	timed
	// paused is for the work that could wait, once no save has come for a moment.
	paused
)

const (
	pause = 100 * time.Millisecond
	// maxWaiting keeps a file that never stops changing from putting off the outputs for ever.
	maxWaiting = 30 * time.Second
)

// open replaces the session, unless the options do not fit the configuration.
func (w *watcher) open(config *manifest.Config) error {
	s, err := engine.Open(config, w.Engine, output.Amending)
	if err != nil {
		return err
	}
	if w.session != nil {
		w.closeSession()
	}
	s.Sources.Watch = w.monitor.Add
	w.session = s
	w.isSave = s.Coverage().SaveFilter()
	w.stopExplaining = explainSaves(s, func(d diag.Diagnostic) { w.Reporter.Say("", d) })
	w.savedAt = time.Time{}
	w.targets = make(map[*engine.Target]*targetState)
	for _, t := range s.Targets {
		w.targets[t] = &targetState{retry: true}
	}
	return nil
}

func (w *watcher) closeSession() {
	w.stopExplaining()
	if _, err := os.Stat(w.session.Config.Cache); err == nil { // else it has been cleaned away
		w.session.Save()
	}
	w.session.Close()
}

// sum stands for all that some views hold. One that is missing counts as empty.
func (w *watcher) sum(ctx context.Context, views ...scan.View) (sum uint64) {
	for _, view := range views {
		files, _ := view.Files(ctx, w.task)
		sum = 31*sum + content.Fingerprint(files)
	}
	return sum
}

// sumConfig also has the session watch the configuration files.
func (w *watcher) sumConfig(ctx context.Context) uint64 {
	config, sources := w.session.Config, w.session.Sources
	sum := w.sum(ctx, sources.Whole(config.Path), sources.Whole(filepath.Join(config.Dir(), manifest.LocalFileName)))
	if config.VersionFrom != "" {
		sum = 31*sum + w.version.sum(config.VersionFrom, w.sum(ctx, sources.Whole(config.VersionFrom)))
	}
	return sum
}

// reload reads the configuration again if its files have changed. At the start it
// always does, as they may have changed since they were loaded.
func (w *watcher) reload(ctx context.Context, cause cause) {
	sum := w.sumConfig(ctx)
	if sum == w.configSum && cause != started || ctx.Err() != nil {
		return
	}
	w.configSum = sum
	if cause != started {
		w.Engine.Rehash = false
	}
	config, err := catalog.LoadConfig(w.session.Config.Path, w.session.Config.Asked...)
	if err == nil && w.Accept != nil {
		err = w.Accept(config)
	}
	if err == nil {
		err = w.open(config)
	}
	if err != nil {
		w.fail("", err, cause)
		return
	}
	if cause != started {
		w.Reporter.ForgetWarnings()
		w.Reporter.Say("", diag.Notef("configuration-read", "read the configuration again"))
	}
	w.session.SkipUnknownDeployFolders()
	clear(w.failures)
	if w.sumConfig(ctx) != sum {
		w.reload(ctx, cause)
	}
}

// pass deals with everything that has changed.
func (w *watcher) pass(ctx context.Context, cause cause) {
	wasFailing := len(w.failures) > 0
	if w.scan(ctx, cause) != nil {
		return
	}
	w.reload(ctx, cause)
	defer w.session.Unlock()
	yielding := ctx
	if cause == paused {
		var stop func()
		yielding, stop = w.untilNextSave(ctx)
		defer stop()
	}
	built := w.buildUntilQuiet(ctx, yielding, cause)
	if ctx.Err() != nil {
		return
	}
	if wasFailing && len(w.failures) == 0 {
		w.Reporter.Recovered()
	}
	if built && cause != paused && w.CaughtUp != nil {
		w.CaughtUp()
	}
	if built && cause != paused {
		w.tellGathered()
	}
	if built && w.unsettledSince.IsZero() {
		w.unsettledSince = time.Now()
	}
	w.owesIdle = w.owesIdle || cause == started || cause == notified
	if !w.unsettledSince.IsZero() && !w.settle(yielding, cause) {
		return
	}
	w.session.Unlock()
	w.Reporter.Idle(w.owesIdle)
	w.owesIdle = false
}

// untilNextSave returns a context that ends when a file of the mod is saved.
func (w *watcher) untilNextSave(ctx context.Context) (_ context.Context, stop func()) {
	if w.isOverdue() {
		return ctx, func() {}
	}
	return w.monitor.Until(ctx, w.isSave)
}

// isOverdue reports whether the outputs have given way to saves for long enough.
func (w *watcher) isOverdue() bool { return time.Since(w.unsettledSince) > maxWaiting }

func (w *watcher) tellGathered() {
	if w.Gathered == nil {
		return
	}
	inputs := make(map[string]gather.Inputs)
	for t, state := range w.targets {
		if state.everBuilt {
			inputs[t.Name] = state.inputs
		}
	}
	w.Gathered(w.session.Config, inputs)
}

func (w *watcher) scan(ctx context.Context, cause cause) error {
	if cause != timed {
		return w.session.Sources.Refresh(ctx, w.task.Jobs)
	}
	start, jobs := time.Now(), w.task.Jobs
	if !w.monitor.Polling() {
		jobs = 1 // such scans are paced by how long they take, so more cores would mean more of them
	}
	err := w.session.Sources.Refresh(ctx, jobs)
	w.scanTime = time.Since(start)
	return err
}

// fail reports an error, unless it only came of trying again.
func (w *watcher) fail(target string, err error, cause cause) {
	if errors.Is(err, context.Canceled) || (cause == timed || cause == paused) && w.failures[target] == err.Error() {
		return
	}
	w.failures[target] = err.Error()
	w.Reporter.Failed(target, err)
}

// settle does what can wait until the outputs are in place, and reports whether nothing is left.
func (w *watcher) settle(ctx context.Context, cause cause) bool {
	for _, state := range w.targets {
		if state.waiting != nil {
			return false
		}
	}
	if cause == notified {
		var stop func()
		ctx, stop = w.untilNextSave(ctx)
		defer stop()
	}
	if w.lock(ctx) == nil {
		w.session.Prepare(ctx)
	}
	// The context ends a moment after a save, and the outputs are out of date at once.
	if ctx.Err() != nil || !w.isOverdue() && w.monitor.Pending(w.isSave) {
		return false
	}
	if time.Since(w.savedAt) > time.Minute {
		w.session.Save()
		w.savedAt = time.Now()
	}
	w.unsettledSince = time.Time{}
	return true
}

// wait returns when a pass is due.
func (w *watcher) wait(ctx context.Context) cause {
	isUnsettled := !w.unsettledSince.IsZero()
	limit := pause
	switch {
	case !isUnsettled:
		limit = w.timeToNextPass()
	case w.isOverdue():
		return paused
	}
	if w.monitor.Wait(ctx, w.session.Sources, limit) {
		w.backoff = 0
		return notified
	}
	if isUnsettled {
		return paused
	}
	w.session.Sources.InvalidateAll()
	return timed
}

// timeToNextPass returns how long to wait if no event comes.
func (w *watcher) timeToNextPass() time.Duration {
	// Events can be lost without a word, so everything is looked at now and then,
	// though seldom enough to leave the machine idle.
	limit := max(cmp.Or(w.RescanInterval, 2*time.Second), 800*w.scanTime)
	if w.monitor.Polling() {
		limit = max(250*time.Millisecond, 10*w.scanTime)
	}
	var failing, held bool
	for _, state := range w.targets {
		held = held || state.held != ""
		failing = failing || state.retry && state.held == ""
	}
	if failing {
		w.backoff = min(limit, max(200*time.Millisecond, 2*w.backoff))
		return w.backoff
	}
	w.backoff = 0
	if held {
		return min(limit, max(500*time.Millisecond, 10*w.scanTime))
	}
	return limit
}
