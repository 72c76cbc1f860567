package build

import (
	"sync"
	"time"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
)

// A reporter turns what the engine tells it into events. It puts them in order,
// and says each warning and note once.
type reporter struct {
	Common

	mu   sync.Mutex
	said map[string]bool
	// hasNews is set if anything but progress was sent since the last Idle.
	hasNews bool
}

func newReporter(c Common) *reporter { return &reporter{Common: c, said: make(map[string]bool)} }

func (r *reporter) send(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sendLocked(e)
}

func (r *reporter) sendLocked(e Event) {
	if e.Kind != Progress && e.Kind != Checked && e.Kind != Logged {
		r.hasNews = e.Kind != Idle
	}
	if r.Events != nil {
		e.Time = time.Now()
		r.Events(e)
	}
}

func (r *reporter) Built(result engine.Result) {
	out := builtOutput(result)
	r.send(Event{Kind: Built, Target: result.Target, Output: &out})
}

func (r *reporter) Deployed(result engine.Result) {
	out := deployedOutput(result)
	r.send(Event{Kind: Deployed, Target: result.Target, Output: &out})
}

func (r *reporter) Failed(target string, err error) {
	d := Diagnose(err)
	r.send(Event{Kind: Failed, Target: target, Message: err.Error(), Diagnostic: &d, Err: err})
}

func (r *reporter) Recovered() { r.send(Event{Kind: Recovered}) }

func (r *reporter) Say(target string, d diag.Diagnostic) { r.send(diagnosticEvent(target, d)) }

func diagnosticEvent(target string, d diag.Diagnostic) Event {
	e := Event{Kind: Warning, Target: target, Message: d.Text(), Diagnostic: &d}
	if d.Severity == diag.Note {
		e.Kind = Note
	}
	return e
}

func (r *reporter) Idle(always bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if always || r.hasNews {
		r.sendLocked(Event{Kind: Idle})
	}
}

func (r *reporter) ForgetWarnings() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.said)
}

// Task returns where the work on a target, or on none, reports to.
func (r *reporter) Task(target string) work.Task {
	return work.Task{
		Jobs:         r.Jobs,
		OnDiagnostic: func(d diag.Diagnostic) { r.sendOnce(diagnosticEvent(target, d)) },
		OnProgress:   func(stage string, total int64) func(int64) { return r.beginStage(target, stage, total) },
	}
}

func (r *reporter) sendOnce(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.said) > 1000 {
		clear(r.said) // a long watch must not grow
	}
	if !r.said[e.Message] {
		r.said[e.Message] = true
		r.sendLocked(e)
	}
}

func (r *reporter) beginStage(target, stage string, total int64) (advance func(bytes int64)) {
	const interval = 50 * time.Millisecond
	e := Event{Kind: Progress, Target: target, Stage: stage, Total: total}
	sentAt := time.Now()
	r.send(e)
	return func(bytes int64) {
		r.mu.Lock()
		defer r.mu.Unlock()
		e.Done = min(total, e.Done+bytes)
		if bytes > 0 && (e.Done == total || time.Since(sentAt) > interval) {
			sentAt = time.Now()
			r.sendLocked(e)
		}
	}
}
