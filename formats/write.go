package formats

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/zeebo/xxh3"
)

// Write writes the files of fsys to w as one archive, on one core and with no
// cache. It keeps the blocks in a temporary file until their order is known.
// The files must not change meanwhile; package build guards against that.
func Write(w io.Writer, fsys fs.FS, format Format, opts Options) error {
	if format.Plan == nil {
		return fmt.Errorf("formats: %q cannot be written", format.Name)
	}
	files, err := listFiles(fsys)
	if err != nil {
		return err
	}
	plan, err := format.Plan(files, opts)
	if err != nil {
		return err
	}
	spool, err := os.CreateTemp("", "r3build-*")
	if err != nil {
		return err
	}
	defer os.Remove(spool.Name())
	defer spool.Close()

	stored := make([]Stored, len(plan.Blocks))
	offsets := make(map[uint64]int64)
	var end int64
	for i, block := range plan.Blocks {
		input, sum := &pieceReader{fsys: fsys, files: files, pieces: block.Pieces}, xxh3.New()
		note, err := block.Encode(io.MultiWriter(spool, sum), input)
		input.close()
		if err != nil {
			return err
		}
		start := end
		if end, err = spool.Seek(0, io.SeekCurrent); err != nil {
			return err
		}
		stored[i] = Stored{Size: end - start, Sum: sum.Sum64(), Note: note}
		offsets[stored[i].Sum] = start
	}
	extents, err := plan.Layout(stored)
	if err != nil {
		return err
	}
	for _, e := range extents {
		block := io.NewSectionReader(spool, offsets[e.Stored.Sum], e.Stored.Size)
		padding := bytes.NewReader(bytes.Repeat([]byte{e.Fill}, e.Pad))
		if _, err := io.Copy(w, io.MultiReader(bytes.NewReader(e.Data), block, padding)); err != nil {
			return err
		}
	}
	return nil
}

func listFiles(fsys fs.FS) ([]File, error) {
	var files []File
	err := fs.WalkDir(fsys, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		f, err := fsys.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		info, err := f.Stat()
		if err != nil {
			return err
		}
		sum := xxh3.New()
		size, err := io.Copy(sum, f)
		files = append(files, File{Path: path, Size: size, Hash: sum.Sum64(), Executable: info.Mode()&0o100 != 0})
		return err
	})
	sorting.Stable(files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
	return files, err
}

// pieceReader reads pieces in turn, with one file open at a time.
type pieceReader struct {
	fsys   fs.FS
	files  []File
	pieces []Piece
	file   fs.File
	left   int64
}

func (r *pieceReader) Read(p []byte) (int, error) {
	for r.left == 0 {
		r.close()
		if len(r.pieces) == 0 {
			return 0, io.EOF
		}
		if err := r.open(r.pieces[0]); err != nil {
			return 0, err
		}
		r.pieces = r.pieces[1:]
	}
	n, err := io.ReadFull(r.file, p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func (r *pieceReader) open(piece Piece) (err error) {
	if r.file, err = r.fsys.Open(r.files[piece.File].Path); err != nil {
		return err
	}
	r.left = piece.Size
	if seeker, ok := r.file.(io.Seeker); ok {
		_, err = seeker.Seek(piece.Offset, io.SeekStart)
	} else {
		_, err = io.CopyN(io.Discard, r.file, piece.Offset)
	}
	return err
}

func (r *pieceReader) close() {
	if r.file != nil {
		r.file.Close()
		r.file = nil
	}
}
