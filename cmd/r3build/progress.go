package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/r3build/r3build/internal/text/human"
)

const (
	// Work that is over sooner than barDelay shows no bar at all.
	barDelay    = 300 * time.Millisecond
	barInterval = 100 * time.Millisecond
	// A log gets plain lines in place of a bar.
	lineDelay    = 900 * time.Millisecond
	lineInterval = 2 * time.Second
)

// progress shows one stage at a time on standard error.
//
// It draws by the clock and not when it is told of progress, because compressing one
// block can take many seconds, in which the count of bytes stands still.
type progress struct {
	stage *stage
}

// A stage is drawn by a goroutine of its own, until stop is closed.
type stage struct {
	label string
	total int64
	done  atomic.Int64
	start time.Time

	stop, stopped chan struct{}
}

func (p *progress) show(label string, done, total int64) {
	if s := p.stage; s != nil && (s.label != label || s.total != total || done == 0 || done == total) {
		p.end()
	}
	if done == total {
		return
	}
	if p.stage == nil {
		p.stage = startStage(label, total, os.Stderr, isTerminal(os.Stderr))
	}
	p.stage.done.Store(done)
}

// end takes the bar off the screen. Nothing more is drawn once it returns.
func (p *progress) end() {
	if p.stage != nil {
		p.stage.end()
		p.stage = nil
	}
}

func startStage(label string, total int64, w io.Writer, asBar bool) *stage {
	s := &stage{label: label, total: total, start: time.Now(), stop: make(chan struct{}), stopped: make(chan struct{})}
	go func() {
		defer close(s.stopped)
		if asBar {
			s.drawBars(w)
		} else {
			s.writeLines(w)
		}
	}()
	return s
}

func (s *stage) end() {
	close(s.stop)
	<-s.stopped
}

// wait reports whether the stage is still running after a while.
func (s *stage) wait(d time.Duration) bool {
	select {
	case <-s.stop:
		return false
	case <-time.After(d):
		return true
	}
}

func (s *stage) writeLines(w io.Writer) {
	for delay := lineDelay; s.wait(delay); delay = lineInterval {
		fmt.Fprintf(w, "%s: %s\n", s.label, s.count())
	}
}

func (s *stage) drawBars(w io.Writer) {
	const eraseRest = "\x1b[K"
	if !s.wait(barDelay) {
		return
	}
	for running := true; running; running = s.wait(barInterval) {
		width, _, err := term.GetSize(int(os.Stderr.Fd()))
		if err != nil || width == 0 {
			width = 80
		}
		// A line that reached the last column would wrap, and could not be drawn over.
		fmt.Fprint(w, "\r", human.Head(s.bar(), width-1), eraseRest)
	}
	fmt.Fprint(w, "\r", eraseRest)
}

func (s *stage) bar() string {
	const width, spinner = 20, `|/-\`
	filled := int(width * min(1, float64(s.done.Load())/float64(max(1, s.total))))
	turn := int(time.Since(s.start)/barInterval) % len(spinner)
	return fmt.Sprintf("%c %s [%-*s] %s", spinner[turn], s.label, width, strings.Repeat("=", filled), s.count())
}

func (s *stage) count() string {
	return fmt.Sprintf("%s of %s, %.0f s", human.Bytes(s.done.Load()), human.Bytes(s.total), time.Since(s.start).Seconds())
}
