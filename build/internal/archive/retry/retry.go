// Package retry repeats a call to a server for about a minute, or for as long as
// the server asks, and says that it is waiting.
package retry

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/r3build/r3build/internal/text/human"
)

// maxFailures is how many failures in a row are waited out. With the default
// patience, the pauses between them add up to 61 seconds.
const maxFailures = 9

// A Policy says how long to keep trying. The zero Policy is ready for use.
type Policy struct {
	// Patience is how long a server may stay silent. Zero means 20 seconds.
	Patience time.Duration
	// Pause is the first pause after a failure. Zero means an eightieth of Patience.
	Pause time.Duration
	// MaxWait bounds the sum of the waits that a server asks for. Zero means 5 minutes.
	MaxWait time.Duration
	// Notify, if set, is told of each pause that a person would notice.
	Notify func(message string)
}

// Timeout returns how long a server may stay silent.
func (p Policy) Timeout() time.Duration { return cmp.Or(p.Patience, 20*time.Second) }

// FirstPause returns the pause that the others are multiples of.
func (p Policy) FirstPause() time.Duration { return cmp.Or(p.Pause, p.Timeout()/80) }

// A Temporary is a failure that may not happen again.
type Temporary struct {
	Err error
	// After is the wait that the server asked for, if any.
	After time.Duration
	// Progress means that the attempt got somewhere, so the count starts again.
	Progress bool
	// Answered means that the server has answered before, so its address is right.
	Answered bool
}

func (t *Temporary) Error() string { return t.Err.Error() }
func (t *Temporary) Unwrap() error { return t.Err }

// ErrSilent means that a server sent nothing for the policy's Timeout.
var ErrSilent = errors.New("the server stopped answering")

// Do calls try until it returns anything but a [*Temporary]. Server names the
// other side in messages.
func (p Policy) Do(ctx context.Context, server string, try func() error) error {
	var failures, tries int
	var asked time.Duration
	for {
		err := try()
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		temporary, ok := errors.AsType[*Temporary](err)
		if !ok {
			return err
		}
		if temporary.Progress {
			failures = 0
			tries = 0
		}
		pause := min(p.FirstPause()<<tries, 60*p.FirstPause())
		tries++
		failures += temporary.weight()
		asked += temporary.After
		switch {
		case asked > cmp.Or(p.MaxWait, 5*time.Minute):
			return human.Advisef("%w, and asks to be left alone for %s; try again then", temporary.Err, spell(temporary.After))
		case failures > maxFailures:
			return human.Advisef("%w (tried %d times); try again later", temporary.Err, tries)
		}
		pause = max(pause, temporary.After)
		if p.Notify != nil && pause >= 4*p.FirstPause() {
			p.Notify(fmt.Sprintf("%s: %v; waiting %s before trying again", server, temporary.Err, spell(pause)))
		}
		if err := Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// weight counts some failures as several. A silence has used up its share of the
// minute by itself, and an address that has never answered is mostly a mistyped one.
func (t *Temporary) weight() int {
	if errors.Is(t.Err, ErrSilent) {
		return 4
	}
	if op, ok := errors.AsType[*net.OpError](t.Err); ok && op.Op == "dial" && !t.Answered {
		return 2
	}
	return 1
}

func spell(d time.Duration) string {
	if d >= 2*time.Minute {
		return human.Count(int(d.Round(time.Minute).Minutes()), "minute")
	}
	return human.Count(max(1, int(d.Round(time.Second).Seconds())), "second")
}

// Sleep waits for a time, or until ctx ends.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// IsTemporary reports whether an HTTP status is worth another try.
func IsTemporary(status int) bool {
	if status == http.StatusNotImplemented {
		return false
	}
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
}

// After returns the wait that a reply's Retry-After asks for, or 0.
func After(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(value); err == nil {
		return Until(at, header)
	}
	return 0
}

// Until returns the wait until a time that a reply names. It goes by the reply's
// own date, since this machine's clock may be wrong.
func Until(at time.Time, header http.Header) time.Duration {
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(0, at.Sub(now))
}

// NoReply classifies the error of a request that got no reply. It drops the URL,
// which may hold a secret.
func NoReply(err error) error {
	for {
		wrapper, ok := errors.AsType[*url.Error](err)
		if !ok {
			break
		}
		err = wrapper.Err
	}
	if dns, ok := errors.AsType[*net.DNSError](err); ok && dns.IsNotFound {
		return fmt.Errorf("there is no server called %s; check the address and your connection", dns.Name)
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	if untrusted || errors.Is(err, ErrRedirects) || errors.Is(err, http.ErrSchemeMismatch) {
		return err
	}
	if text := human.Redact(err.Error()); text != err.Error() {
		err = errors.New(text)
	}
	return &Temporary{Err: err}
}

// ErrRedirects is for a client's CheckRedirect to end a loop with.
var ErrRedirects = errors.New("the server redirects without end; check the address")
