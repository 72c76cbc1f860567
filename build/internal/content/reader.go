package content

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// PartHash returns the hash of the part that holds offset.
func (f *File) PartHash(offset int64) uint64 {
	if f.Parts == nil {
		return f.Hash
	}
	return f.Parts[offset/cache.PartSize]
}

// A Reader reads pieces of files in turn. It hands out no byte before checking
// it, and fails with a [*ChangedError] where a file differs from its digest.
type Reader struct {
	ctx    context.Context
	files  []*File
	pieces []formats.Piece

	file    *File
	source  io.ReaderAt
	disk    *os.File
	at, end int64

	part *buffers.Buffer
	// unread is the end of part that has not been handed out yet.
	unread []byte
}

// NewReader reads pieces, whose numbers refer to files.
func NewReader(ctx context.Context, files []*File, pieces []formats.Piece) *Reader {
	return &Reader{ctx: ctx, files: files, pieces: pieces}
}

// Open reads the whole file.
func (f *File) Open(ctx context.Context) *Reader {
	return NewReader(ctx, []*File{f}, []formats.Piece{{Size: f.Size}})
}

// Bytes returns the whole file.
func (f *File) Bytes(ctx context.Context) ([]byte, error) {
	r := f.Open(ctx)
	defer r.Close()
	data := buffers.Large(int(f.Size))
	_, err := io.ReadFull(r, data)
	return data, err
}

// CopyTo writes the whole file to w.
func (f *File) CopyTo(ctx context.Context, w io.Writer) error {
	r := f.Open(ctx)
	defer r.Close()
	_, err := buffers.Copy(w, r)
	return err
}

func (r *Reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if err := r.advance(); err != nil {
			return 0, err
		}
		// Whole parts are read straight into p. A few at a time stay in the processor's
		// cache while they are checked.
		size := min(int64(len(p)), r.end-r.at, 4*cache.PartSize)
		if r.at+size < r.file.Size {
			size -= size % cache.PartSize
		}
		if size > 0 && r.at%cache.PartSize == 0 {
			if err := r.readParts(p[:size], r.at); err != nil {
				return 0, err
			}
			r.at += size
			return int(size), nil
		}
		if err := r.bufferPart(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// advance moves to a piece with bytes left in it.
func (r *Reader) advance() error {
	for r.at == r.end {
		r.closeFile()
		if len(r.pieces) == 0 {
			return io.EOF
		}
		if err := r.openPiece(r.pieces[0]); err != nil {
			return err
		}
		r.pieces = r.pieces[1:]
	}
	return r.ctx.Err()
}

func (r *Reader) openPiece(piece formats.Piece) error {
	r.file = r.files[piece.File]
	if r.file.Disk == "" || piece.Size == 0 {
		r.source = bytes.NewReader(r.file.Data)
	} else {
		disk, err := r.file.open()
		if err != nil {
			return err
		}
		r.disk, r.source = disk, disk
	}
	r.at, r.end = piece.Offset, piece.Offset+piece.Size
	return nil
}

func (r *Reader) bufferPart() error {
	if r.part == nil {
		r.part = buffers.Get(cache.PartSize)
	}
	start := r.at - r.at%cache.PartSize
	part := r.part.Bytes[:min(cache.PartSize, r.file.Size-start)]
	if err := r.readParts(part, start); err != nil {
		return err
	}
	r.unread = part[r.at-start : min(int64(len(part)), r.end-start)]
	r.at += int64(len(r.unread))
	return nil
}

func (r *Reader) readParts(p []byte, offset int64) error {
	n, err := r.source.ReadAt(p, r.file.Offset+offset)
	if n < len(p) && err == io.EOF {
		return &ChangedError{r.file}
	}
	if n < len(p) {
		return err
	}
	for at := 0; at < len(p); at += cache.PartSize {
		if xxh3.Hash(p[at:min(len(p), at+cache.PartSize)]) != r.file.PartHash(offset+int64(at)) {
			return &ChangedError{r.file}
		}
	}
	return nil
}

func (r *Reader) closeFile() {
	if r.disk != nil {
		r.disk.Close()
		r.disk = nil
	}
}

// Close releases the open file.
func (r *Reader) Close() {
	r.closeFile()
	r.part.Release()
	r.part, r.unread = nil, nil
}
