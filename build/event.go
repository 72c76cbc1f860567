package build

import (
	"sync"
	"time"

	"github.com/r3build/r3build/build/internal/work"
)

// An EventKind says what an event tells of. More may be added.
type EventKind string

// The kinds of event. The last three come only from [Project.Watch].
const (
	// Progress counts the bytes of a long stage.
	Progress EventKind = "progress"
	// Warning is about something that the user may want to mend.
	Warning EventKind = "warning"
	// Note is about something that needs no mending.
	Note EventKind = "note"
	// Built carries a target's output.
	Built EventKind = "built"
	// Failed carries the error of a target or, with no target, of the project.
	Failed EventKind = "failed"
	// Recovered says that the errors reported earlier are all gone.
	Recovered EventKind = "recovered"
	// Idle says that all the changes seen so far have been dealt with.
	Idle EventKind = "idle"
)

// An Event is something that happened during an operation.
type Event struct {
	Kind    EventKind `json:"event"`
	Time    time.Time `json:"time"`
	Target  string    `json:"target,omitempty"`
	Message string    `json:"message,omitempty"`

	Stage string `json:"stage,omitempty"`
	Done  int64  `json:"done,omitempty"`
	Total int64  `json:"total,omitempty"`

	Output *Output `json:"output,omitempty"`
	Err    error   `json:"-"`
}

// A reporter puts events in order, and says each warning and note once.
type reporter struct {
	Common
	mu   sync.Mutex
	said map[string]bool
	news bool
}

func newReporter(c Common) *reporter { return &reporter{Common: c, said: make(map[string]bool)} }

func (r *reporter) send(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sendLocked(e)
}

func (r *reporter) sendLocked(e Event) {
	if r.news = r.news || e.Kind != Progress; r.Events != nil {
		e.Time = time.Now()
		r.Events(e)
	}
}

// spoke reports whether there was anything but progress since it was last asked.
func (r *reporter) spoke() (news bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	news, r.news = r.news, false
	return news
}

// forget lets each warning be said again.
func (r *reporter) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.said)
}

func (r *reporter) sayOnce(kind EventKind, target string) func(string) {
	return func(message string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.said) > 1000 {
			clear(r.said) // a long watch must not grow
		}
		if !r.said[message] {
			r.said[message] = true
			r.sendLocked(Event{Kind: kind, Target: target, Message: message})
		}
	}
}

// task returns where the steps that work on a target, or on none, report to.
func (r *reporter) task(target string) work.Task {
	return work.Task{
		Jobs: r.Jobs, OnWarning: r.sayOnce(Warning, target), OnNote: r.sayOnce(Note, target),
		OnProgress: func(stage string, total int64) func(int64) {
			const interval = 50 * time.Millisecond
			e, last := Event{Kind: Progress, Target: target, Stage: stage, Total: total}, time.Now()
			r.send(e)
			return func(bytes int64) {
				r.mu.Lock()
				defer r.mu.Unlock()
				if e.Done = min(total, e.Done+bytes); bytes > 0 && (e.Done == total || time.Since(last) > interval) {
					last = time.Now()
					r.sendLocked(e)
				}
			}
		},
	}
}
