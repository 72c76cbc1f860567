package window

import (
	"context"
	"maps"
	"path"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// A watcher turns the events of one watch into the state.
type watcher struct {
	*mod
	examiner *examiner
	// save gathers the targets of one pass into one line. It is nil until one is built.
	save *save
	// isTold is set from a save's line until the next save. The outputs that are written
	// meanwhile tell of it again.
	isTold bool
	// outputs holds the name of each target's output.
	outputs map[string]string
	// hasLogged is set once the game has written to its logs.
	hasLogged bool
	// isOutdated is set from a save until the list of the download is due again.
	isOutdated bool
	// idle is signalled after each pass.
	idle chan struct{}
}

// watch keeps the game up to date until the phase ends, unless the user has paused that.
func (m *mod) watch(project *build.Project) {
	m.update(func() {
		m.Watch = watchState{IsPaused: m.Watch.IsPaused, Saves: m.Watch.Saves, Failures: make(map[string]diag.Diagnostic), Held: make(map[string][]string)}
		m.Problems = problems{Build: make(map[string][]diag.Diagnostic)}
		m.Revision++
	})
	if m.Watch.IsPaused {
		m.settleAfterSave()
		return
	}
	w := &watcher{mod: m, examiner: newExaminer(m), idle: make(chan struct{}, 1), outputs: make(map[string]string)}
	opts := build.Options{Common: m.Common, Live: true, Accept: w.accept}
	opts.Events = w.event
	m.during(w.examiner.run)
	m.during(func(ctx context.Context) { w.readOldLogs(ctx, project) })
	m.during(func(ctx context.Context) {
		if err := project.Watch(ctx, opts); err != nil && ctx.Err() == nil {
			m.later(func() {
				m.endPhase()
				m.fail(err)
			})
		}
	})
}

// readOldLogs shows what the game logged in its last run, of which the watch tells nothing.
func (w *watcher) readOldLogs(ctx context.Context, project *build.Project) {
	select {
	case <-ctx.Done():
		return
	case <-w.idle:
	}
	logs, err := project.Logs(ctx, build.Options{Common: w.Common})
	w.update(func() {
		if err == nil && !w.hasLogged { // without the game there are no logs, and the status says that
			w.Problems.Logs = shortened(logs.Diagnostics)
		}
	})
}

// accept is asked about each configuration before the watch uses it.
func (w *watcher) accept(project *build.Project) error {
	if len(w.unapproved(project)) > 0 {
		w.later(w.settle)
		return errUnapproved
	}
	about := project.Describe()
	w.update(func() {
		w.About, w.CanPlay = about, project.CanPlay()
		clear(w.Watch.Failures)
		clear(w.Watch.Held)
		clear(w.Problems.Build)
		w.Revision++
	})
	w.examiner.outdate()
	return nil
}

func (w *watcher) event(e build.Event) {
	if e.Kind == build.Building {
		w.examiner.giveWay()
	}
	w.update(func() {
		switch e.Kind {
		case build.Building:
			w.Watch.IsBusy, w.isTold = true, false
			delete(w.Problems.Build, e.Target)
		case build.Progress:
			w.Watch.Progress = progress{Stage: e.Stage, Done: e.Done, Total: e.Total}
		case build.Built, build.Deployed:
			w.addBuilt(e)
		case build.CaughtUp:
			w.endSave()
		case build.Failed:
			w.Watch.Failures[e.Target] = *w.diagnose(e.Err)
			w.addLine(save{Time: e.Time, Failed: true})
		case build.Recovered:
			clear(w.Watch.Failures)
		case build.Checked:
			w.Problems.Checks = shortened(e.Diagnostics)
		case build.Logged:
			w.Problems.Logs, w.hasLogged = shortened(e.Diagnostics), true
		case build.Warning:
			w.addWarning(e.Target, *e.Diagnostic)
		case build.Note:
			w.addNote(e)
		case build.Idle:
			w.endPass()
		}
	})
}

func (w *watcher) addWarning(target string, d diag.Diagnostic) {
	known := w.Problems.Build[target]
	// The line about files in use says this, and goes when they are free.
	if d.Code != "file-held" && len(known) < mostDiagnostics && !slices.ContainsFunc(known, func(k diag.Diagnostic) bool { return k.Message == d.Message }) {
		w.Problems.Build[target] = append(known, shortened([]diag.Diagnostic{d})...)
	}
}

// addNote shows a note once, though each build may repeat it.
func (w *watcher) addNote(e build.Event) {
	text := human.Redact(e.Message)
	isRepeat := e.Target != "" && slices.ContainsFunc(w.Watch.Saves, func(s save) bool { return s.Note == text })
	if !isRepeat && e.Diagnostic.Code != "configuration-read" {
		w.addLine(save{Time: e.Time, Note: text})
		w.Revision++ // it may tell of a save that is left out
	}
}

func (w *watcher) addLine(line save) {
	// One mistake fails several targets, and each retry fails again.
	if saves := w.Watch.Saves; line.Failed && len(saves) > 0 && saves[0].Failed {
		saves[0] = line
		return
	}
	w.Watch.Saves = first(slices.Insert(w.Watch.Saves, 0, line), mostSaves)
}

func (w *watcher) addBuilt(e build.Event) {
	out := e.Output
	delete(w.Watch.Failures, e.Target)
	delete(w.Watch.Held, e.Target)
	if out.Deployed != nil && len(out.Deployed.Held) > 0 {
		w.Watch.Held[e.Target] = first(out.Deployed.Held, mostPaths)
	}
	if out.Path != "" {
		w.outputs[e.Target] = filepath.Base(out.Path)
	}
	if w.isTold {
		return
	}
	if w.save == nil {
		w.save = &save{IsFirst: !w.Watch.HasStarted}
	}
	line, outputs := w.save, slices.Collect(maps.Values(w.outputs))
	line.Time = e.Time
	line.Seconds += out.Seconds
	for _, change := range out.Changes {
		// An archive that changed because of a file in it is no save of the user's.
		if slices.Contains(outputs, path.Base(change.Path)) || slices.Contains(line.Changes, change) {
			continue
		}
		line.Count++
		line.Changes = first(append(line.Changes, change), 3)
		if change.Kind != "changed" {
			w.examiner.outdate()
		}
	}
	if d := out.Deployed; d != nil {
		line.Deployed = line.Deployed || len(d.Written)+len(d.Removed) > 0
		line.Reloaded = append(line.Reloaded, d.Reloaded...)
	}
}

// endSave shows the save that has been gathered, if there is one.
func (w *watcher) endSave() {
	if line := w.save; line != nil && (line.Count > 0 || line.Deployed || line.IsFirst) {
		w.addLine(*line)
		w.isTold = true
	}
	w.isOutdated = w.isOutdated || w.Watch.IsBusy
	w.save, w.Watch.IsBusy, w.Watch.HasStarted, w.Watch.Progress = nil, false, true, progress{}
}

// endPass starts what would have held up the outputs.
func (w *watcher) endPass() {
	w.endSave()
	if w.isOutdated {
		w.Revision++
	}
	w.isOutdated = false
	signal(w.idle)
	maySaveMend := func(d diag.Diagnostic) bool { return d.Code != "game" && d.Code != "kraken" }
	if slices.ContainsFunc(w.Problems.Doctor, maySaveMend) {
		w.examiner.outdate()
	}
	if len(w.Watch.Failures)+len(w.Watch.Held) == 0 {
		w.examiner.resume()
	}
}
