package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/sys/proxy"
)

// unknown stands for a size that the server has not given.
const unknown = -1

var (
	errReplaced = errors.New("the file was replaced on the server while it was being read; try again")
	errPastEnd  = errors.New("the file on the server is empty")
)

// A statusError is a reply other than the file.
type statusError int

func (e statusError) Error() string {
	text := fmt.Sprintf("the server answered %d %s", int(e), http.StatusText(int(e)))
	switch {
	case retry.IsTemporary(int(e)):
		return text
	case e == http.StatusUnauthorized || e == http.StatusForbidden:
		return text + "; check the password or token in the URL, and that the file was uploaded"
	}
	return text + "; check the address, and that the file was uploaded"
}

// Advises marks the error as a [human.Adviser].
func (statusError) Advises() {}

func (e statusError) Is(target error) bool {
	return target == fs.ErrNotExist && (e == http.StatusNotFound || e == http.StatusGone)
}

// IsMissing reports whether err may mean that there is no such file. S3 answers
// 403 for one, so as not to tell strangers which names exist.
func IsMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, statusError(http.StatusForbidden))
}

// A reply is the answer to one request. Reading it fails if the server falls silent.
type reply struct {
	// ranged is false if the body is the whole file, whatever was asked.
	ranged  bool
	gzipped bool
	// size is that of the whole file as it is sent, or unknown.
	size int64
	// version holds the ETag and the date, which may differ for the same bytes.
	version     string
	contentType string
	// route lists the addresses that the request went to, in order.
	route []*url.URL

	client  *Client
	ctx     context.Context
	cancel  context.CancelCauseFunc
	silence *time.Timer
	body    io.ReadCloser
}

var httpClient = &http.Client{Transport: proxy.Transport(), CheckRedirect: CheckRedirect}

// CheckRedirect keeps secrets out of a redirect, but for a URL's password within its
// origin. Package http would pass on the query as the Referer, and a token as it is.
func CheckRedirect(next *http.Request, via []*http.Request) error {
	if len(via) >= 10 {
		return retry.ErrRedirects
	}
	next.Header.Del("Referer")
	next.Header.Del("Authorization")
	if SameOrigin(next.URL, via[0].URL) && next.URL.User == nil {
		next.URL.User = via[0].URL.User
	}
	return nil
}

// get asks for part of a file or, with an empty part, for all of it.
func (c *Client) get(ctx context.Context, at address, part Range) (*reply, error) {
	r := &reply{client: c}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	r.silence = time.AfterFunc(c.Timeout(), func() { r.cancel(retry.ErrSilent) })
	defer r.silence.Stop()
	if err := r.send(at, part); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *reply) send(at address, part Range) error {
	request, err := http.NewRequestWithContext(r.ctx, http.MethodGet, at.url, nil)
	if err != nil {
		return errors.New("this is not a valid URL")
	}
	maps.Copy(request.Header, at.header)
	request.Header.Set("User-Agent", "r3build")
	request.Header.Set("Accept-Encoding", "identity")
	if part.End > part.Start {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", part.Start, part.End-1))
	}
	response, err := httpClient.Do(request) //nolint:bodyclose // close does
	if err != nil {
		return retry.NoReply(r.cause(err))
	}
	r.body = response.Body
	for step := response; step != nil; step = step.Request.Response {
		r.route = append(r.route, step.Request.URL)
	}
	slices.Reverse(r.route)
	return r.readHeader(response, part)
}

// cause prefers the reason for which the request was cancelled, if it was.
func (r *reply) cause(err error) error {
	if cause := context.Cause(r.ctx); cause != nil {
		return cause
	}
	return err
}

func (r *reply) readHeader(response *http.Response, asked Range) error {
	header := response.Header
	switch code := response.StatusCode; {
	case code == http.StatusOK:
		r.size = response.ContentLength
	case code == http.StatusPartialContent:
		start, size, ok := parseContentRange(header.Get("Content-Range"))
		if !ok || start != asked.Start {
			return errors.New("the server sent another range than the one asked for")
		}
		r.ranged = true
		r.size = size
	case code == http.StatusRequestedRangeNotSatisfiable:
		return errPastEnd
	case retry.IsTemporary(code):
		return &retry.Temporary{Err: statusError(code), After: retry.After(header)}
	default:
		return statusError(code)
	}
	r.version = header.Get("ETag") + header.Get("Last-Modified")
	r.contentType = header.Get("Content-Type")
	switch encoding := strings.ToLower(header.Get("Content-Encoding")); encoding {
	case "gzip", "x-gzip":
		r.gzipped = true
	case "br", "zstd", "deflate", "compress":
		return fmt.Errorf("the server sends the file encoded as %s, which r3build cannot read; upload it as it is", encoding)
	}
	return nil
}

// parseContentRange reads "bytes 0-99/1234", where the size may be a star.
func parseContentRange(value string) (start, size int64, ok bool) {
	var last int64
	var total string
	if _, err := fmt.Sscanf(value, "bytes %d-%d/%s", &start, &last, &total); err != nil {
		return 0, 0, false
	}
	if total == "*" {
		return start, unknown, true
	}
	size, err := strconv.ParseInt(total, 10, 64)
	return start, size, err == nil && start <= last && last < size
}

func (r *reply) Read(p []byte) (int, error) {
	r.silence.Reset(r.client.Timeout())
	n, err := r.body.Read(p)
	r.silence.Stop()
	r.client.Count(n)
	if err != nil && err != io.EOF {
		err = &retry.Temporary{Err: fmt.Errorf("the connection dropped before the reply was whole: %w", r.cause(err))}
	}
	return n, err
}

func (r *reply) close() {
	if r.body != nil {
		r.body.Close()
	}
	r.cancel(nil)
}
