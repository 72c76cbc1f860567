package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// shownIn returns what a stage in which no block ends draws in some time.
func shownIn(t *testing.T, d time.Duration, asBar bool) string {
	var screen strings.Builder
	synctest.Test(t, func(*testing.T) {
		s := startStage("mod packing", 27<<20, &screen, asBar)
		time.Sleep(d) // on the test's own clock
		s.end()
	})
	return screen.String()
}

func TestProgressMovesWhileNoBlockEnds(t *testing.T) {
	if got := shownIn(t, 5*time.Second, false); !strings.HasPrefix(got, "mod packing: 0 B of 27.0 MiB, 1 s\n") || !strings.HasSuffix(got, ", 5 s\n") {
		t.Errorf("a log gets %q", got)
	}
	frames := strings.Split(shownIn(t, 950*time.Millisecond, true), "\r")
	if len(frames) < 5 || frames[1] == frames[2] || frames[len(frames)-1] != "\x1b[K" {
		t.Errorf("a terminal gets %q", frames)
	}
	if got := shownIn(t, 200*time.Millisecond, true); got != "" {
		t.Errorf("quick work shows %q", got)
	}
}
