// Package notify collects the system's hints that files have changed.
package notify

import "sync"

// An Event says that something happened at a resolved path.
type Event struct {
	Path string
	// Structural is set if the name came or went, rather than its content.
	Structural bool
}

// A Backend watches folders and feeds a Queue. It is safe for concurrent use.
type Backend interface {
	// Add watches a folder, and may be repeated. Whole says that the caller
	// cares for all below it; it adds those folders too.
	Add(dir string, whole bool) error
	// Keep drops the watches of all other folders.
	Keep(dirs map[string]bool)
	Close()
}

// maxQueued bounds the queue's memory. With more events than this, one full scan is
// cheaper than following each.
const maxQueued = 1 << 15

// A Queue never blocks its writer, so a backend keeps draining the system
// however long a build takes.
type Queue struct {
	ready chan struct{}

	mu     sync.Mutex
	events []Event
	lost   bool
}

// NewQueue returns an empty queue.
func NewQueue() *Queue { return &Queue{ready: make(chan struct{}, 1)} }

// Push adds an event.
func (q *Queue) Push(e Event) {
	q.mu.Lock()
	switch n := len(q.events); {
	case n >= maxQueued:
		q.lost = true
	case n == 0 || q.events[n-1] != e:
		q.events = append(q.events, e)
	}
	q.mu.Unlock()
	q.wake()
}

// Lose says that events may have been missed.
func (q *Queue) Lose() {
	q.mu.Lock()
	q.lost = true
	q.mu.Unlock()
	q.wake()
}

func (q *Queue) wake() {
	select {
	case q.ready <- struct{}{}:
	default:
	}
}

// Ready returns a channel that receives a value when there may be events to take.
func (q *Queue) Ready() <-chan struct{} { return q.ready }

// peek returns the events after the first few, and leaves them in the queue.
func (q *Queue) peek(skip int) (events []Event, lost bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.events[skip:], q.lost
}

// Take empties the queue.
func (q *Queue) Take() (events []Event, lost bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	events, lost = q.events, q.lost
	q.events, q.lost = nil, false
	return events, lost
}
