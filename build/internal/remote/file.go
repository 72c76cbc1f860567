package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/r3build/r3build/internal/buffers"
	"github.com/r3build/r3build/internal/safefile"
)

// headSize is what the first request asks for. It tells every format apart, and
// holds all the tables of a small NX archive.
const headSize = 4096

// A File is a file on a server. It is safe for concurrent use.
type File struct {
	first *body
	head  []byte
	size  int64

	// A server that ignores ranges is read once, as far as needed, into spool.
	mu      sync.Mutex
	spool   *os.File
	spooled int64
}

// Open starts to read the file at url. Reading ends with ctx.
func (c *Client) Open(ctx context.Context, url string) (*File, error) {
	f := &File{first: &body{client: c, ctx: ctx, url: url, end: headSize}}
	err := f.first.persist(func() error { return nil })
	switch {
	case err != nil:
	case f.first.ignoring:
		err = f.startSpool()
	default:
		f.size = f.first.file.size
		f.head, err = io.ReadAll(f.first)
		f.first.Close()
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) startSpool() (err error) {
	safefile.Sweep(os.TempDir())
	if f.spool, err = os.OpenFile(safefile.TempName(os.TempDir()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600); err != nil {
		return err
	}
	f.first.end, f.size = -1, f.first.file.size
	if f.size < 0 {
		f.spooled, err = buffers.Copy(f.spool, f.first)
		f.size = f.spooled
	}
	return err
}

// Size returns the file's length.
func (f *File) Size() int64 { return f.size }

// Ranges reports whether the server sends only what is asked for.
func (f *File) Ranges() bool { return f.spool == nil }

// Final returns the URL that redirects led to.
func (f *File) Final() string { return f.first.final.String() }

// ReadAt implements io.ReaderAt, with at most one request unless it fails.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, errors.New("remote: negative offset")
	}
	if offset >= f.size {
		return 0, io.EOF
	}
	wanted := p[:min(int64(len(p)), f.size-offset)]
	read := f.readRange
	if f.spool != nil {
		read = f.readSpool
	}
	if err := read(wanted, offset); err != nil {
		return 0, err
	}
	if len(wanted) < len(p) {
		return len(wanted), io.EOF
	}
	return len(p), nil
}

func (f *File) rest(from, end int64) *body {
	return &body{client: f.first.client, ctx: f.first.ctx, url: f.first.url, file: f.first.file, at: from, furthest: from, end: end}
}

func (f *File) readRange(p []byte, offset int64) error {
	known := copy(p, f.head[min(offset, int64(len(f.head))):])
	rest := f.rest(offset+int64(known), offset+int64(len(p)))
	defer rest.Close()
	_, err := io.ReadFull(rest, p[known:])
	return err
}

func (f *File) readSpool(p []byte, offset int64) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if missing := offset + int64(len(p)) - f.spooled; missing > 0 {
		n, err := buffers.Copy(f.spool, io.LimitReader(f.first, missing))
		if f.spooled += n; err != nil {
			return err
		}
	}
	_, err := f.spool.ReadAt(p, offset)
	return err
}

// WriteTo writes the whole file to w, with as few requests as it can.
func (f *File) WriteTo(w io.Writer) (int64, error) {
	if f.spool != nil {
		return buffers.Copy(w, io.NewSectionReader(f, 0, f.size))
	}
	if _, err := w.Write(f.head); err != nil {
		return 0, err
	}
	rest := f.rest(int64(len(f.head)), f.size)
	defer rest.Close()
	n, err := buffers.Copy(w, rest)
	if n += int64(len(f.head)); err == nil && n != f.size {
		err = fmt.Errorf("%s: the server sent %d of %d bytes", Show(f.first.url), n, f.size)
	}
	return n, err
}

// Close ends any request and removes the spool.
func (f *File) Close() error {
	f.first.Close()
	if f.spool == nil {
		return nil
	}
	f.spool.Close()
	return os.Remove(f.spool.Name())
}
