package remote

import (
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// A transfer fills one span, through as many requests as that takes.
type transfer struct {
	*File
	span *span
	// pending is a reply that has come already, and is to be read first.
	pending *reply
	// unranged is set once the file has come gzipped, since a range of that cannot
	// be decoded.
	unranged bool
}

// errSuperseded ends a transfer whose bytes are coming with the whole file.
var errSuperseded = errors.New("the whole file is being fetched")

// fetch fills a span, beginning with the reply if there is one. It reports whether
// that worked, and leaves any error in the span.
func (f *File) fetch(s *span, first *reply) bool {
	t := &transfer{File: f, span: s, pending: first}
	err := f.client.persist(f.ctx, f.address.url, t.attempt)
	if t.pending != nil {
		t.pending.close()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	t.span.err = err
	f.changed.Broadcast()
	return err == nil
}

// position returns the offset in the file of the next byte that the span needs.
func (t *transfer) position() int64 { return t.span.Start + t.span.filled }

// attempt makes requests until the span is full or one fails. A server may answer
// with less than was asked, which is no failure.
func (t *transfer) attempt() error {
	before := t.position()
	for {
		err := t.request()
		if temporary, ok := errors.AsType[*retry.Temporary](err); ok {
			temporary.Progress = t.position() > before
		}
		if err != nil || t.span.End == unknown || t.position() == t.span.End {
			return err
		}
	}
}

func (t *transfer) request() error {
	r, err := t.nextReply()
	if err != nil {
		return err
	}
	defer r.close()
	if err := t.accept(r); err != nil {
		return err
	}
	if !r.ranged {
		return t.copyWhole(r)
	}
	if r.gzipped && !t.unranged {
		t.unranged = true
		return nil
	}
	n, err := buffers.Copy(t, io.LimitReader(r, t.span.End-t.position()))
	if err == nil && n == 0 {
		return &retry.Temporary{Err: errors.New("the server's reply was empty")}
	}
	return err
}

func (t *transfer) nextReply() (*reply, error) {
	if r := t.pending; r != nil {
		t.pending = nil
		return r, nil
	}
	if t.superseded() {
		return nil, errSuperseded
	}
	part := Range{t.position(), t.span.End}
	if t.unranged || t.span.End == unknown {
		part = Range{}
	}
	r, err := t.client.get(t.ctx, t.address, part)
	if errors.Is(err, errPastEnd) {
		return nil, errReplaced
	}
	return r, err
}

func (t *transfer) superseded() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.whole != nil && t.whole != t.span
}

// copyWhole reads a reply that starts at the beginning of the file.
func (t *transfer) copyWhole(r *reply) error {
	if err := t.becomeWhole(); err != nil {
		return err
	}
	body := io.Reader(r)
	if r.gzipped {
		t.unranged = true
		body = &gunzipper{source: r}
	}
	// After a dropped connection, the start has been stored already.
	_, err := io.CopyN(io.Discard, body, t.span.filled)
	if err == nil && t.span.End != unknown {
		_, err = io.CopyN(t, body, t.span.End-t.span.filled)
	} else if err == nil {
		_, err = buffers.Copy(t, body)
	}
	if err == io.EOF { //nolint:errorlint // a wrapped one has its own message
		return &retry.Temporary{Err: errors.New("the server's reply was too short")}
	}
	return err
}

// becomeWhole makes this the transfer of the whole file, unless another one is.
func (t *transfer) becomeWhole() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.whole == t.span {
		return nil
	}
	whole, err := t.replaceSpans()
	if whole == nil {
		return errSuperseded
	}
	t.span = whole
	return err
}

// Write adds to the span, and wakes those who wait for it.
func (t *transfer) Write(p []byte) (int, error) {
	if t.superseded() {
		return 0, errSuperseded
	}
	n, err := t.spool.WriteAt(p, t.span.spoolAt+t.span.filled)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.span.filled += int64(n)
	t.changed.Broadcast()
	return n, err
}

// maxGunzipped keeps a small reply from filling the disk. Hosts gzip text such as
// an index, and a package is compressed already.
const maxGunzipped = 4 << 30

// A gunzipper decodes a reply, and tells its damage from a dropped connection.
type gunzipper struct {
	source  io.Reader
	decoder *gzip.Reader
	total   int64
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	if g.decoder == nil {
		g.decoder, err = gzip.NewReader(g.source)
	}
	if err == nil {
		n, err = g.decoder.Read(p)
	}
	g.total += int64(n)
	_, dropped := errors.AsType[*retry.Temporary](err)
	switch {
	case g.total > maxGunzipped:
		return 0, errors.New("the server sends it as gzip, and it unpacks to more than 4 GiB; upload it as it is")
	case err == nil, err == io.EOF, dropped: //nolint:errorlint // readers return io.EOF itself
		return n, err
	}
	return n, fmt.Errorf("the server says that it sends gzip, but that does not unpack: %w", err)
}
