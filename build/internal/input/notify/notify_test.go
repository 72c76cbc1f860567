package notify

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/diag"
)

func TestQueueDropsRepeatsAndIsBounded(t *testing.T) {
	q := NewQueue()
	for _, path := range []string{"a", "a", "b", "a"} {
		q.Push(Event{Path: path})
	}
	if events, lost := q.Take(); lost || len(events) != 3 {
		t.Errorf("got %v, and lost is %v", events, lost)
	}
	for i := range 100_000 {
		q.Push(Event{Path: fmt.Sprint(i)})
	}
	if events, lost := q.Take(); !lost || len(events) > maxQueued {
		t.Errorf("it kept %d events, and lost is %v", len(events), lost)
	}
	if events, lost := q.Take(); lost || len(events) > 0 {
		t.Error("taking did not empty the queue")
	}
}

// A sourceTree cares for every path but those that end in .swp.
type sourceTree struct{ invalidated bool }

func (*sourceTree) Hint(path string, _ bool) bool { return !strings.HasSuffix(path, ".swp") }
func (*sourceTree) Has(string) bool               { return false }
func (s *sourceTree) InvalidateAll()              { s.invalidated = true }
func (*sourceTree) Watched(map[string]bool)       {}

func TestMonitorWakesOnlyForWhatMatters(t *testing.T) {
	m, subject := NewMonitor(nil, func(d diag.Diagnostic) { t.Error(d.Text()) }), &sourceTree{}
	m.queue.Push(Event{Path: "a.swp"})
	if m.Wait(t.Context(), subject, time.Millisecond) {
		t.Error("it woke for litter")
	}
	m.queue.Push(Event{Path: "a"})
	if !m.Wait(t.Context(), subject, time.Hour) || subject.invalidated {
		t.Errorf("a save did not wake it, or invalidated is %v", subject.invalidated)
	}
	m.queue.Lose()
	if !m.Wait(t.Context(), subject, time.Hour) || !subject.invalidated {
		t.Error("lost events did not lead to a full scan")
	}
}

func TestBackendTellsOfANewFile(t *testing.T) {
	m := NewMonitor(Open, func(d diag.Diagnostic) { t.Error(d.Text()) })
	defer m.Close()
	if m.Polling() {
		t.Skip("this system has no backend")
	}
	dir := t.TempDir()
	m.Add(dir, true)
	if err := os.WriteFile(filepath.Join(dir, "saved"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if !m.Wait(t.Context(), &sourceTree{}, time.Minute) || filepath.Base(m.recent[len(m.recent)-1]) != "saved" {
		t.Errorf("it heard of %v", m.recent)
	}
}
