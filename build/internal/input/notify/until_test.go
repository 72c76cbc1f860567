package notify

import (
	"errors"
	"testing"

	"github.com/r3build/r3build/diag"
)

func TestUntilEndsWithAnEventThatMattersAndLeavesAllOfThem(t *testing.T) {
	m := NewMonitor(func(*Queue) (Backend, error) { return nil, errors.ErrUnsupported }, func(diag.Diagnostic) {})
	asked := make(chan string)
	ctx, stop := m.Until(t.Context(), func(path string) bool {
		asked <- path
		return path == "save"
	})
	m.queue.Push(Event{Path: "output"})
	<-asked
	m.queue.Push(Event{Path: "save"})
	if ctx.Err() != nil {
		t.Fatal("it ended with an event that does not matter")
	}
	<-asked
	<-ctx.Done()
	stop()
	for path, want := range map[string]bool{"save": true, "another": false} {
		if got := m.Pending(func(p string) bool { return p == path }); got != want {
			t.Errorf("%s is pending: %t", path, got)
		}
	}
	<-m.queue.Ready()
	if events, _ := m.queue.Take(); len(events) != 2 {
		t.Errorf("the next wait gets %v", events)
	}
}
