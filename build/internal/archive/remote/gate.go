package remote

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/r3build/r3build/build/internal/archive/retry"
)

// maxConnections is how many requests go to a server at once, until it objects.
const maxConnections = 6

// A gate limits the requests that are under way to one server. Whoever passes it
// only copies a reply to a file, and so never waits for another who is outside.
type gate struct {
	mu     sync.Mutex
	limit  int
	active int
	// left is closed, and replaced, each time that a request ends.
	left chan struct{}
	// closedUntil is when the server has asked to be called again.
	closedUntil time.Time
	// answered is set once a request has succeeded.
	answered atomic.Bool
}

func (c *Client) gateFor(u *url.URL) *gate {
	g, _ := c.gates.LoadOrStore(origin(u), &gate{limit: maxConnections, left: make(chan struct{})})
	return g.(*gate)
}

func (g *gate) enter(ctx context.Context) error {
	for {
		g.mu.Lock()
		left := g.left
		closedFor := time.Until(g.closedUntil)
		open := closedFor <= 0 && g.active < g.limit
		if open {
			g.active++
		}
		g.mu.Unlock()
		if open {
			return nil
		}
		var reopened <-chan time.Time
		if closedFor > 0 {
			reopened = time.After(closedFor)
		}
		select {
		case <-left:
		case <-reopened:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// leave ends a request. If the server refused it while others were under way,
// those others are all that it allows, and leave reports that it was crowded.
func (g *gate) leave(refusal *retry.Temporary) (crowded bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.active--
	close(g.left)
	g.left = make(chan struct{})
	if refusal == nil {
		return false
	}
	if until := time.Now().Add(min(refusal.After, time.Minute)); until.After(g.closedUntil) {
		g.closedUntil = until
	}
	if g.active == 0 {
		return false
	}
	g.limit = min(g.limit, g.active)
	return true
}

// persist repeats a request to rawURL, within its server's limits, until it
// succeeds or the failure is a lasting one.
func (c *Client) persist(ctx context.Context, rawURL string, request func() error) error {
	u, err := url.Parse(rawURL)
	if err != nil || u.Host == "" {
		return &fs.PathError{Op: "fetch", Path: Show(rawURL), Err: errors.New("this is not a valid URL")}
	}
	g := c.gateFor(u)
	try := func() error {
		if err := g.enter(ctx); err != nil {
			return err
		}
		err := request()
		if err == nil {
			g.answered.Store(true)
		}
		refusal, _ := errors.AsType[*retry.Temporary](err)
		if refusal != nil {
			refusal.Answered = g.answered.Load()
		}
		if refusal != nil && refusal.Progress {
			refusal = nil // the server took the request, and the connection dropped
		}
		if g.leave(refusal) {
			refusal.Progress = true
		}
		return err
	}
	if ctx.Value(noRetryKey{}) != nil {
		err = try()
	} else {
		err = c.Do(ctx, u.Host, try)
	}
	if err == nil || ctx.Err() != nil {
		return err
	}
	return &fs.PathError{Op: "fetch", Path: Show(rawURL), Err: err}
}
