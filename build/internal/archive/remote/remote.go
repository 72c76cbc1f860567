// Package remote reads files over HTTP: by ranges where the server allows, with
// few requests, and through dropped connections and busy servers.
//
// A secret goes only where it was meant to. No error holds a URL's password or
// query, a redirect carries no Referer, and the address that a redirect leads to
// is used for that one request alone.
package remote

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/text/human"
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

// SameOrigin reports whether two URLs have the same scheme, host and port.
func SameOrigin(a, b *url.URL) bool { return origin(a) == origin(b) }

func origin(u *url.URL) string {
	port := u.Port()
	if port == "" {
		port = map[string]string{"http": "80", "https": "443"}[u.Scheme]
	}
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + port
}

// A Client counts what it fetches, and learns how many connections each server
// allows. The zero Client is ready, and safe for concurrent use.
type Client struct {
	retry.Policy
	// TempDir holds what has been fetched of each open file. By default it is the
	// system's temporary folder.
	TempDir string

	fetched atomic.Int64
	gates   sync.Map // from an origin to its *gate
	private sync.Map // from a URL to its address with credentials
}

// An address is a URL with the headers that open it.
type address struct {
	url    string
	header http.Header
}

// AddPrivate gives a second address for a URL, to be tried if the URL itself is
// not found. The headers go to that address alone, and never into a redirect.
func (c *Client) AddPrivate(publicURL, privateURL string, header http.Header) {
	c.private.Store(publicURL, address{privateURL, header})
}

// Fetched returns the bytes received so far, without HTTP's own.
func (c *Client) Fetched() int64 { return c.fetched.Load() }

// Count adds what was read from a local source.
func (c *Client) Count(bytes int) {
	if c != nil {
		c.fetched.Add(int64(bytes))
	}
}

type noRetryKey struct{}

// WithoutRetries returns a context for a file that is not worth waiting for.
func WithoutRetries(ctx context.Context) context.Context {
	return context.WithValue(ctx, noRetryKey{}, true)
}
