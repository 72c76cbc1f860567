package remote

// A File is read through spans: stretches of it that are fetched, each by one
// request if all goes well, into a temporary file. Spans never overlap, so no byte
// is fetched twice. Once a server has ignored a range, one span that covers the
// whole file takes the place of all the others.

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// headSize is what the first request asks for. It tells every format apart, and
// holds all the tables of a small NX archive.
const headSize = 4096

// A File is a file on a server. It is safe for concurrent use.
type File struct {
	client *Client
	ctx    context.Context
	cancel context.CancelFunc
	// These are set by Open.
	address     address
	size        int64
	head        []byte
	route       []*url.URL
	contentType string

	workers sync.WaitGroup
	mu      sync.Mutex
	// changed is signalled whenever a span grows, fails or is replaced.
	changed *sync.Cond
	spans   []*span // sorted
	whole   *span
	misses  int // reads that no span covered
	// version is that of the first reply; see PinVersion for the other two.
	version       string
	mixed, pinned bool

	spool     *os.File
	spoolSize int64
}

// Open starts to read the file at a URL. Reading ends with ctx.
func (c *Client) Open(ctx context.Context, url string) (*File, error) {
	f, err := c.open(ctx, address{url: url})
	if private, ok := c.private.Load(url); ok && errors.Is(err, fs.ErrNotExist) {
		f, err = c.open(ctx, private.(address))
		if err == nil {
			f.route = nil // it says nothing of where the file's neighbours are
		}
	}
	return f, err
}

func (c *Client) open(ctx context.Context, at address) (*File, error) {
	f := &File{client: c, address: at, size: unknown}
	f.ctx, f.cancel = context.WithCancel(ctx)
	f.changed = sync.NewCond(&f.mu)
	err := f.start()
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// start learns the file's size, and reads its head.
func (f *File) start() error {
	var first *reply
	err := f.client.persist(f.ctx, f.address.url, func() (err error) {
		first, err = f.requestHead()
		return err
	})
	if err != nil || first == nil {
		return err
	}
	f.mu.Lock()
	whole, err := f.replaceSpans()
	f.mu.Unlock()
	if err != nil {
		first.close()
		return err
	}
	if f.size == unknown {
		// Only the end of the reply tells the size, so it must all be read now.
		f.fetch(whole, first)
		f.size = whole.filled
		whole.End = whole.filled
		return whole.err
	}
	f.workers.Go(func() { f.fetch(whole, first) })
	return nil
}

// requestHead makes the first request. If the server answers with the whole file,
// it returns that reply unread.
func (f *File) requestHead() (*reply, error) {
	r, err := f.client.get(f.ctx, f.address, Range{0, headSize})
	if errors.Is(err, errPastEnd) {
		r, err = f.client.get(f.ctx, f.address, Range{}) // the file is empty
	}
	if err != nil {
		return nil, err
	}
	f.route = r.route
	f.version = r.version
	f.contentType = r.contentType
	if r.ranged {
		r, err = f.readHead(r)
	}
	if r != nil && !r.gzipped {
		f.size = r.size
	}
	return r, err
}

// readHead takes the head from a range. If that cannot give the file's size too,
// it asks for the whole file, and returns that reply if it has to be read.
func (f *File) readHead(r *reply) (*reply, error) {
	head, err := io.ReadAll(io.LimitReader(r, headSize))
	r.close()
	if err != nil {
		return nil, err
	}
	if !r.gzipped && r.size != unknown {
		f.head = head[:min(int64(len(head)), r.size)]
		f.size = r.size
		return nil, nil
	}
	whole, err := f.client.get(f.ctx, f.address, Range{})
	if err != nil || r.gzipped || whole.gzipped || whole.size < int64(len(head)) {
		return whole, err
	}
	whole.close()
	f.head = head
	f.size = whole.size
	return nil, nil
}

// Size returns the file's length.
func (f *File) Size() int64 { return f.size }

// Ranges reports whether the server has sent only what was asked for.
func (f *File) Ranges() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.whole == nil
}

// Route returns the addresses that the first request went to, in order.
func (f *File) Route() []*url.URL { return f.route }

// IsWebPage reports whether the server sent a page for people to read, as it does
// for a sign-in, an error, or a view of a file.
func (f *File) IsWebPage() bool {
	head := make([]byte, 512)
	n, _ := f.ReadAt(head, 0)
	text := bytes.TrimLeft(head[:n], "\uFEFF \t\r\n")
	labelled := strings.Contains(f.contentType, "html") && bytes.HasPrefix(text, []byte("<"))
	return labelled || strings.HasPrefix(http.DetectContentType(text), "text/html")
}

// PinVersion is for content that has no hashes to show a file that is replaced
// part-way. From now on, only replies with the first one's ETag and date are
// accepted. If others have been, it returns true, and all must be read again.
func (f *File) PinVersion() (readAgain bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pinned = true
	if !f.mixed {
		return false
	}
	f.mixed = false
	if f.whole == nil {
		f.spans = nil
	} else {
		f.head = nil
	}
	return true
}

// accept refuses a reply that is not from the file that was opened. Two nodes may
// give different ETags for the same bytes, so those alone prove nothing.
func (f *File) accept(r *reply) error {
	if !r.gzipped && r.size != unknown && f.size != unknown && r.size != f.size {
		return errReplaced
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if r.version == f.version || r.version == "" || f.version == "" {
		return nil
	}
	if f.pinned {
		return &retry.Temporary{Err: errors.New("the file seems to have been replaced on the server")}
	}
	f.mixed = true
	return nil
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, errors.New("remote: negative offset")
	}
	wanted := p[:max(0, min(int64(len(p)), f.size-offset))]
	done := copy(wanted, f.head[min(offset, int64(len(f.head))):])
	for done < len(wanted) {
		at, size, err := f.await(Range{offset + int64(done), offset + int64(len(wanted))})
		if err != nil {
			return done, err
		}
		n, err := f.spool.ReadAt(wanted[done:done+int(size)], at)
		done += n
		if err != nil {
			return done, err
		}
	}
	if done < len(p) {
		return done, io.EOF
	}
	return done, nil
}

// WriteTo writes the whole file to w, with as few requests as it can.
func (f *File) WriteTo(w io.Writer) (int64, error) {
	f.Prefetch([]Range{{0, f.size}})
	return buffers.Copy(w, io.NewSectionReader(f, 0, f.size))
}

// Close ends all requests, and removes the temporary file. It may be called again.
func (f *File) Close() error {
	f.cancel()
	f.workers.Wait()
	if f.spool == nil || f.spool.Close() != nil {
		return nil //nolint:nilerr // it was closed and removed before
	}
	return os.Remove(f.spool.Name())
}
