package r3patch

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/formats/r3patch/internal/window"
	"github.com/r3build/r3build/internal/fs/treesum"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/text/human"
)

// A Sink receives the content that one or more new files have. It is called from
// several goroutines, and need not read to the end.
type Sink func(paths []string, content io.Reader) error

// Needs returns the old files that the patch reads, in no useful order. It looks at
// no content, and its error wraps [ErrMismatch] if they are not all there.
func (r *Reader) Needs(old []File) ([]*File, error) {
	byPath := make(map[string]*File, len(old))
	for i := range old {
		byPath[old[i].Path] = &old[i]
	}
	var needed stream
	var wrong []string
	for _, row := range r.table.rows {
		f := byPath[row.path]
		delete(byPath, row.path)
		switch {
		case !row.needsOld:
		case f == nil || f.Size != row.oldSize:
			wrong = append(wrong, human.Printable(row.path))
		default:
			needed.add(f)
		}
	}
	if len(wrong) > 0 {
		return nil, fmt.Errorf("%w, as these files are missing or changed: %s", ErrMismatch, human.Some(wrong, 10))
	}
	var others []string
	for path := range byPath {
		others = append(others, path)
	}
	slices.Sort(others)
	kept := r.table.kept.Pick(others)
	for _, path := range kept {
		needed.add(byPath[path])
	}
	oldSize, _ := r.table.streamSizes()
	switch {
	case int64(len(kept)) < r.table.keptFiles:
		return nil, fmt.Errorf("%w, as files are missing", ErrMismatch)
	case int64(len(kept)) > r.table.keptFiles:
		return nil, fmt.Errorf("%w, as files are missing, or too many others are mixed in with them", ErrMismatch)
	case needed.size() != oldSize || needed.sum() != r.table.oldSum:
		return nil, fmt.Errorf("%w, as files are missing or changed", ErrMismatch)
	}
	return needed.files, nil
}

// Apply gives every file of the new release to sink. Old may hold further files,
// which are left out. If the patch does not fit, sink gets nothing.
//
// The result is checked only when it is complete, so after any error the caller must
// discard what sink was given.
func (r *Reader) Apply(ctx context.Context, old []File, sink Sink, opts Options) error {
	needed, err := r.Needs(old)
	if err != nil {
		return err
	}
	a := &applier{ctx: ctx, table: r.table, sink: sink}
	for _, f := range needed {
		a.old.add(f)
	}
	copies := a.copies(needed[len(needed)-int(r.table.keptFiles):])
	paths := r.table.newPaths()
	for _, f := range copies[:r.table.keptFiles] {
		paths = append(paths, f.Path)
	}
	if err := checkPaths(paths); err != nil {
		return err
	}
	_, total := r.table.streamSizes()
	for _, f := range copies {
		total += f.Size
	}
	a.advance = opts.progress("applying", total)
	err = parallel.Do(ctx, opts.Jobs, 1+len(copies), func(i int) error {
		if i == 0 {
			return a.deliverMade(&windowReader{frames: r.frames(), old: &a.old})
		}
		f := &copies[i-1]
		return a.deliver([]string{f.Path}, f.Size, f.reader())
	})
	if err == nil && a.tree.Sum() != r.table.newSum {
		return wire.Damaged("the files that it makes do not have the SHA-256 that it states")
	}
	return err
}

// An applier is one use of a patch.
type applier struct {
	ctx     context.Context
	table   *table
	old     stream
	sink    Sink
	advance func(int64)
	tree    treesum.Tree
}

// copies returns the new files whose content is old, the kept ones first.
func (a *applier) copies(kept []*File) (copies []File) {
	for _, f := range kept {
		copies = append(copies, *f)
	}
	for _, row := range a.table.rows {
		if row.outcome == copied {
			copies = append(copies, File{Path: row.path, Size: row.size, Content: io.NewSectionReader(&a.old, row.from, row.size)})
		}
	}
	return copies
}

func (a *applier) deliverMade(content io.Reader) error {
	twins := make(map[int64][]string)
	for _, row := range a.table.rows {
		if row.outcome == twin {
			twins[row.from] = append(twins[row.from], row.path)
		}
	}
	for i, row := range a.table.rows {
		if row.outcome != made {
			continue
		}
		paths := append([]string{row.path}, twins[int64(i)]...)
		if err := a.deliver(paths, row.size, io.LimitReader(content, row.size)); err != nil {
			return err
		}
	}
	return nil
}

func (a *applier) deliver(paths []string, size int64, content io.Reader) error {
	sum := sha256.New()
	content = io.TeeReader(content, watcher{a.ctx, a.advance, sum})
	if err := a.sink(paths, content); err != nil {
		return err
	}
	if _, err := buffers.Copy(io.Discard, content); err != nil {
		return err
	}
	for _, path := range paths {
		a.tree.Add(path, size, sum.Sum(nil))
	}
	return a.ctx.Err()
}

// A watcher passes bytes on and reports them, until its context ends.
type watcher struct {
	ctx     context.Context
	advance func(int64)
	w       io.Writer
}

func (w watcher) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	w.advance(int64(len(p)))
	return w.w.Write(p)
}

// A windowReader reads the new stream, and decodes each window when it is reached.
type windowReader struct {
	frames  *frameReader
	old     *stream
	decoder window.Decoder

	source, target []byte
	unread         []byte
	err            error
}

func (r *windowReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 && r.err == nil {
		r.err = r.decode()
	}
	if r.err != nil {
		return 0, r.err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *windowReader) decode() error {
	if r.frames.done() {
		return io.EOF
	}
	if err := r.frames.next(); err != nil {
		return err
	}
	if r.target == nil {
		// The pages of these that are never used take no memory.
		r.source = make([]byte, min(r.old.size(), window.MaxSource))
		r.target = make([]byte, min(r.frames.newSize, window.MaxTarget))
	}
	source, err := r.old.gather(r.source, r.frames.frame.source...)
	if err != nil {
		return err
	}
	r.unread = r.target[:r.frames.frame.target.size()]
	if err := r.decoder.Decode(r.unread, source, r.frames.coded); err != nil {
		return wire.Damaged("a window cannot be decoded: %w", err)
	}
	return nil
}
