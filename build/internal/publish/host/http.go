package host

import (
	"context"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/sys/proxy"
	"github.com/r3build/r3build/internal/text/human"
)

// NewHTTPClient returns a client that adds the credentials to requests for one
// origin, which may be nil, and to no others. It gives up on a request that stops moving, however
// long a moving one takes.
func NewHTTPClient(policy retry.Policy, origin *url.URL, credentials http.Header) *http.Client {
	return &http.Client{
		// A host may think for a while about a large upload.
		Transport:     &transport{origin: origin, credentials: credentials, timeout: 6 * policy.Timeout()},
		CheckRedirect: remote.CheckRedirect,
	}
}

type transport struct {
	origin      *url.URL
	credentials http.Header
	timeout     time.Duration
}

func (t *transport) RoundTrip(request *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithCancelCause(request.Context())
	silence := time.AfterFunc(t.timeout, func() { cancel(retry.ErrSilent) })
	moved := func() { silence.Reset(t.timeout) }
	finish := func() {
		silence.Stop()
		cancel(nil)
	}
	request = request.Clone(ctx)
	if t.origin != nil && remote.SameOrigin(request.URL, t.origin) {
		maps.Copy(request.Header, t.credentials)
	}
	if request.Body != nil && request.Body != http.NoBody {
		request.Body = &watchedBody{ReadCloser: request.Body, onRead: moved, onClose: func() {}}
	}
	response, err := proxy.Transport().RoundTrip(request)
	if err != nil {
		finish()
		return nil, err
	}
	response.Body = &watchedBody{ReadCloser: response.Body, onRead: moved, onClose: finish}
	return response, nil
}

type watchedBody struct {
	io.ReadCloser
	onRead, onClose func()
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.onRead()
	return b.ReadCloser.Read(p)
}

func (b *watchedBody) Close() error {
	defer b.onClose()
	return b.ReadCloser.Close()
}

// Scrub makes a host's message fit to show, even if it repeats the secret.
func Scrub(message, secret string) string {
	const longest = 500
	if secret != "" {
		message = strings.ReplaceAll(message, secret, "***")
	}
	message = human.Redact(strings.Join(strings.Fields(message), " "))
	return strings.ToValidUTF8(message[:min(len(message), longest)], "")
}
