package notify

import (
	"context"
	"errors"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// A build starts once events have stopped for a moment. For a single save that pause
// is too short to notice, yet long enough to cover an editor's several steps. It grows
// while events keep coming, and maxWait keeps a steady stream of them from putting off
// the build for ever.
const (
	minQuiet = 10 * time.Millisecond
	maxQuiet = 100 * time.Millisecond
	// minQuietUnseen applies on systems that cannot tell when a file is being written.
	minQuietUnseen = 75 * time.Millisecond
	maxWait        = 2 * time.Second
)

// An Opener starts a backend. It returns [errors.ErrUnsupported] on a system that has none.
type Opener func(*Queue) (Backend, error)

// A Subject is what is being watched.
type Subject interface {
	// Hint takes an event, and reports whether it matters.
	Hint(path string, structural bool) bool
	// Has reports whether a path was a file that matters.
	Has(path string) bool
	// InvalidateAll says that anything may have changed.
	InvalidateAll()
	// Watched adds to a set the folders that still need a watch.
	Watched(set map[string]bool)
}

// A Monitor decides from events when it is time to build. If its backend fails,
// Polling tells the caller to look for changes itself.
type Monitor struct {
	queue   *Queue
	backend Backend
	polling atomic.Bool
	report  func(diag.Diagnostic)

	// needsPruning is set if a name came or went since the watches were last pruned.
	needsPruning bool
	// A burst is a run of events with no long pause.
	burstStart, lastEvent time.Time
	recent                []string // the last few paths in it
}

// NewMonitor returns a monitor, which polls if open is nil.
func NewMonitor(open Opener, report func(diag.Diagnostic)) *Monitor {
	m := &Monitor{queue: NewQueue(), report: report}
	err := errors.ErrUnsupported
	if open != nil {
		m.backend, err = open(m.queue)
	}
	if err != nil {
		m.backend = nil
		m.fallBackToPolling(err)
	}
	return m
}

func (m *Monitor) fallBackToPolling(err error) {
	if !m.polling.Swap(true) && !errors.Is(err, errors.ErrUnsupported) {
		m.report(diag.Warningf("polling", "looking for changes by polling, which is slower: %v", Explain(err)))
	}
}

// Polling reports whether changes may come with no event.
func (m *Monitor) Polling() bool { return m.polling.Load() }

// Add watches a folder, as Backend.Add does. It is safe for concurrent use.
func (m *Monitor) Add(dir string, whole bool) {
	if m.Polling() {
		return
	}
	// A folder that may not be listed can still be on the way to one that may.
	if err := m.backend.Add(dir, whole); err != nil && (whole || !errors.Is(err, os.ErrPermission)) {
		m.fallBackToPolling(err)
	}
}

// Close ends the watching.
func (m *Monitor) Close() {
	if m.backend != nil {
		m.backend.Close()
	}
}

// Wait hands events to the subject, and reports true once some that matter have
// come and then stopped. If none comes within limit, or ctx ends, it reports false.
func (m *Monitor) Wait(ctx context.Context, subject Subject, limit time.Duration) bool {
	if m.needsPruning && m.backend != nil {
		keep := make(map[string]bool)
		subject.Watched(keep)
		m.backend.Keep(keep)
		m.needsPruning = false
	}
	timer := time.NewTimer(limit)
	defer timer.Stop()
	var first time.Time
	for {
		select {
		case <-ctx.Done():
			return false
		case <-m.queue.Ready():
			if !m.take(subject, first.IsZero()) {
				continue
			}
			if first.IsZero() {
				first = time.Now()
			}
		case <-timer.C:
			if first.IsZero() || time.Since(first) >= maxWait {
				return !first.IsZero()
			}
			if !m.unfinished(subject) {
				return true
			}
		}
		timer.Reset(min(m.quiet(), maxWait-time.Since(first)))
	}
}

// Until returns a context that ends with the first event whose path matters. The events are
// left for the next Wait, which must not come before stop is called.
func (m *Monitor) Until(ctx context.Context, matters func(path string) bool) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		defer cancel()
		for seen := 0; ; {
			events, lost := m.queue.peek(seen)
			if lost || anyMatters(events, matters) {
				return
			}
			seen += len(events)
			select {
			case <-ctx.Done():
				return
			case <-m.queue.Ready():
			}
		}
	}()
	return ctx, func() {
		cancel()
		<-stopped
		m.queue.wake()
	}
}

// Pending reports whether an event whose path matters is waiting for the next Wait.
func (m *Monitor) Pending(matters func(path string) bool) bool {
	events, lost := m.queue.peek(0)
	return lost || anyMatters(events, matters)
}

func anyMatters(events []Event, matters func(path string) bool) bool {
	return slices.ContainsFunc(events, func(e Event) bool { return matters(e.Path) })
}

// take reports whether any event in the queue matters.
func (m *Monitor) take(subject Subject, afterBuild bool) (matters bool) {
	events, lost := m.queue.Take()
	if lost {
		subject.InvalidateAll()
		m.needsPruning = true
		m.lastEvent = time.Now()
	}
	for _, e := range events {
		if !subject.Hint(e.Path, e.Structural) {
			continue
		}
		if afterBuild && !matters && !m.continuesBurst(e) {
			m.burstStart = time.Now()
			m.recent = nil
		}
		m.record(e)
		matters = true
	}
	return matters || lost
}

// continuesBurst reports whether the first event after a build belongs to the burst
// before it, as it does when one file is being written bit by bit.
func (m *Monitor) continuesBurst(e Event) bool {
	return !e.Structural && time.Since(m.lastEvent) <= maxQuiet && slices.Contains(m.recent, e.Path)
}

// maxRecent is how many of a burst's files are checked for a save that is half done.
const maxRecent = 16

func (m *Monitor) record(e Event) {
	if !slices.Contains(m.recent, e.Path) {
		m.recent = append(m.recent, e.Path)
		m.recent = m.recent[max(0, len(m.recent)-maxRecent):]
	}
	m.lastEvent = time.Now()
	m.needsPruning = m.needsPruning || e.Structural
}

func (m *Monitor) quiet() time.Duration {
	least := minQuiet
	if !filestat.SeesWriters {
		least = minQuietUnseen
	}
	return min(maxQuiet, max(least, 2*m.lastEvent.Sub(m.burstStart)))
}

// unfinished reports whether a save looks half done: its file is still open, or
// has just gone, as it does when some editors save.
func (m *Monitor) unfinished(subject Subject) bool {
	return slices.ContainsFunc(m.recent, func(path string) bool {
		if _, err := os.Lstat(path); err != nil {
			return time.Since(m.lastEvent) < maxQuiet && subject.Has(path)
		}
		return filestat.BeingWritten(path)
	})
}
