package retry

import (
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestHowLongFailuresAreWaitedOut(t *testing.T) {
	busy := errors.New("busy")
	refusedConnection := &net.OpError{Op: "dial", Err: errors.New("refused")}
	for name, c := range map[string]struct {
		failure     Temporary
		least, most time.Duration
		says        string
	}{
		"busy":            {Temporary{Err: busy}, 50 * time.Second, 70 * time.Second, "try again later"},
		"asks for a wait": {Temporary{Err: busy, After: 20 * time.Second}, 3 * time.Minute, 3 * time.Minute, "try again later"},
		"asks for hours":  {Temporary{Err: busy, After: 2 * time.Hour}, 0, 0, "120 minutes"},
		"mistyped":        {Temporary{Err: refusedConnection}, time.Second, 5 * time.Second, "refused"},
		"restarting":      {Temporary{Err: refusedConnection, Answered: true}, 50 * time.Second, 70 * time.Second, "refused"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var said string
				policy := Policy{Notify: func(message string) { said = message }}
				start := time.Now()
				err := policy.Do(t.Context(), "example", func() error { return &c.failure })
				testtree.Refused(t, err, c.says)
				took := time.Since(start)
				if took < c.least || took > c.most || took > 0 && !strings.Contains(said, "waiting") {
					t.Errorf("it took %v, and said %q", took, said)
				}
			})
		})
	}
}

func TestProgressStartsTheCountAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		left := 100
		testtree.Check(t, Policy{}.Do(t.Context(), "example", func() error {
			left--
			if left == 0 {
				return nil
			}
			return &Temporary{Err: errors.New("dropped"), Progress: true}
		}))
	})
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"3": 3 * time.Second, "": 0, "-1": 0, "soon": 0,
		"Mon, 02 Jan 2006 15:04:35 GMT": 30 * time.Second,
		"Mon, 02 Jan 2006 15:00:00 GMT": 0,
	} {
		if got := After(http.Header{"Retry-After": {value}, "Date": {"Mon, 02 Jan 2006 15:04:05 GMT"}}); got != want {
			t.Errorf("%q gives %v, want %v", value, got, want)
		}
	}
}

func TestNoReplyDropsTheURL(t *testing.T) {
	err := NoReply(&url.Error{Op: "Get", URL: "http://host/a?token=secret", Err: errors.New("reset")})
	if _, temporary := errors.AsType[*Temporary](err); !temporary || err.Error() != "reset" {
		t.Errorf("got %#v", err)
	}
}
