// Package remote reads files over HTTP: by ranges where the server allows,
// resuming a dropped connection, and noticing a file that is replaced part-way.
// No error holds a URL's password or query.
package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/r3build/r3build/internal/human"
)

// IsURL tells a location on the web from a path.
func IsURL(location string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(location), "://")
	return found && (scheme == "http" || scheme == "https")
}

// Show returns a location without its secrets.
func Show(location string) string {
	if u, err := url.Parse(location); err == nil && IsURL(location) {
		return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawPath: u.RawPath}).String()
	}
	return human.Redact(location)
}

// A Client counts what it fetches. The zero Client is ready, and safe for
// concurrent use.
type Client struct {
	// Patience is how long a server may stay silent. Zero means 20 seconds.
	Patience time.Duration

	fetched atomic.Int64
}

// Fetched returns the bytes received so far, without HTTP's own.
func (c *Client) Fetched() int64 { return c.fetched.Load() }

// Count adds what was read from a local source.
func (c *Client) Count(bytes int) {
	if c != nil {
		c.fetched.Add(int64(bytes))
	}
}

// attempts is how many requests in a row may bring nothing new.
const attempts = 4

var (
	errReplaced = errors.New("the file was replaced on the server while it was being read; try again")
	errSilent   = errors.New("the server stopped answering")
)

// A statusError is a reply other than the file.
type statusError int

func (e statusError) Error() string {
	advice := "try again later"
	switch {
	case e == http.StatusUnauthorized || e == http.StatusForbidden:
		advice = "check the password or token in the URL"
	case e < 500:
		advice = "check the address, and that the file was uploaded"
	}
	return fmt.Sprintf("the server answered %d %s; %s", int(e), http.StatusText(int(e)), advice)
}

func (e statusError) Is(target error) bool {
	return target == fs.ErrNotExist && (e == http.StatusNotFound || e == http.StatusGone)
}

// A passingError may not happen again.
type passingError struct{ error }

// An identity tells one version of a file from another.
type identity struct {
	size           int64 // or -1
	etag, modified string
}

// A body reads a range of a file, through as many requests as that takes.
type body struct {
	client  *Client
	ctx     context.Context
	url     string
	at, end int64 // end is -1 for the end of the file

	file     *identity // from the first reply
	final    *url.URL  // after redirects
	ignoring bool      // the server sends the whole file, whatever is asked

	reply    io.ReadCloser
	replyAt  int64
	furthest int64
	failures int
	cancel   context.CancelCauseFunc
	silence  *time.Timer
}

func (b *body) patience() time.Duration {
	if b.client.Patience > 0 {
		return b.client.Patience
	}
	return 20 * time.Second
}

// persist repeats step until it succeeds, or the failure is a lasting one.
func (b *body) persist(step func() error) error {
	for {
		var err error
		if b.reply == nil {
			err = b.request()
		}
		if err == nil {
			err = step()
		}
		if err == nil || errors.Is(err, io.EOF) {
			return err
		}
		b.Close()
		if b.ctx.Err() != nil {
			return b.ctx.Err()
		}
		if b.at > b.furthest {
			b.furthest, b.failures = b.at, 0
		}
		passing, ok := errors.AsType[passingError](err)
		if b.failures++; ok && b.failures >= attempts {
			err = fmt.Errorf("%s, after %d tries", human.Redact(passing.Error()), attempts)
		}
		if !ok || b.failures >= attempts {
			return &fs.PathError{Op: "fetch", Path: Show(b.url), Err: err}
		}
		select {
		case <-b.ctx.Done():
		case <-time.After(time.Duration(b.failures*b.failures) * min(100*time.Millisecond, b.patience()/10)):
		}
	}
}

func (b *body) request() error {
	ctx, cancel := context.WithCancelCause(b.ctx)
	b.cancel, b.silence = cancel, time.AfterFunc(b.patience(), func() { cancel(errSilent) })
	defer b.silence.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, b.url, nil)
	if err != nil {
		return errors.New("this is not a valid URL")
	}
	request.Header.Set("User-Agent", "r3build")
	request.Header.Set("Accept-Encoding", "identity")
	if b.end >= 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", b.at, b.end-1))
	} else if b.at > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", b.at))
	}
	response, err := http.DefaultClient.Do(request) //nolint:bodyclose // Close does
	if err != nil {
		return passingError{errors.Unwrap(err)} // the wrapper holds the whole URL
	}
	b.reply, b.final = response.Body, response.Request.URL
	return b.accept(response)
}

func (b *body) accept(response *http.Response) error {
	found := identity{response.ContentLength, response.Header.Get("ETag"), response.Header.Get("Last-Modified")}
	switch code := response.StatusCode; {
	case code == http.StatusOK:
		b.replyAt, b.ignoring = 0, true
	case code == http.StatusPartialContent:
		var last int64
		_, err := fmt.Sscanf(response.Header.Get("Content-Range"), "bytes %d-%d/%d", &b.replyAt, &last, &found.size)
		if err != nil || b.replyAt != b.at || last >= found.size {
			return errors.New("the server sent another range than the one asked for")
		}
	case code == http.StatusRequestedRangeNotSatisfiable && b.file != nil:
		return errReplaced
	case code == http.StatusRequestedRangeNotSatisfiable:
		return errors.New("the file on the server is empty")
	case code >= 500 || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout:
		return passingError{statusError(code)}
	default:
		return statusError(code)
	}
	if b.file == nil {
		b.file = &found
	}
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	if differ(b.file.etag, found.etag) || differ(b.file.modified, found.modified) || min(b.file.size, found.size) >= 0 && b.file.size != found.size {
		return errReplaced
	}
	return nil
}

func (b *body) Read(p []byte) (n int, err error) {
	if b.end >= 0 {
		p = p[:min(int64(len(p)), b.end-b.at)]
	}
	if len(p) == 0 || b.file != nil && b.at == b.file.size {
		return 0, io.EOF
	}
	err = b.persist(func() (err error) {
		// A server that ignores ranges starts again from the beginning.
		for b.replyAt < b.at && err == nil {
			_, err = b.receive(p[:min(int64(len(p)), b.at-b.replyAt)])
		}
		if err == nil {
			n, err = b.receive(p)
		}
		if errors.Is(err, io.EOF) && (b.replyAt < b.at || b.replyAt < b.file.size) {
			return passingError{errors.New("the server's reply was too short")}
		}
		return err
	})
	b.at += int64(n)
	return n, err
}

func (b *body) receive(p []byte) (int, error) {
	b.silence.Reset(b.patience())
	n, err := b.reply.Read(p)
	b.silence.Stop()
	b.replyAt += int64(n)
	b.client.fetched.Add(int64(n))
	switch {
	case n > 0 || err == nil:
		return n, nil // an error comes again with the next read
	case err == io.EOF:
		return 0, err
	}
	return 0, passingError{fmt.Errorf("the connection dropped before the reply was whole: %w", err)}
}

// Close ends the current request.
func (b *body) Close() {
	if b.reply != nil {
		b.reply.Close()
		b.reply = nil
	}
	if b.cancel != nil {
		b.cancel(nil)
	}
}
