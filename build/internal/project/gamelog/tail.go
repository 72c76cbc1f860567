package gamelog

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
)

// What a log has beyond these limits is skipped, so that no log can fill the memory.
const (
	longestLine  = 4 << 10
	longestEntry = 32 << 10
)

// A tail reads what is added to one of a log's files. It holds the file only while it
// reads, and even then lets the game rename or remove it.
type tail struct {
	game.LogFile
	isHeading func(string) bool
	journal   *game.Journal

	path  string
	stamp filestat.Stamp
	// offset is how far the file has been read, and mark is what it had at its start and
	// just before there. A file that has something else there is another one.
	offset int64
	mark   []byte

	// line and entry are what may be continued by the next bytes.
	line, entry []byte
}

// newest returns the path of the file that is being written, or "".
func (t *tail) newest() string {
	folder, _ := game.Find(t.Root, t.Folder)
	var newest string
	for _, entry := range game.ReadDir(folder) {
		if matches, _ := path.Match(t.Pattern, strings.ToLower(entry.Name())); matches && !entry.IsDir() {
			newest = filepath.Join(folder, entry.Name())
		}
	}
	return newest
}

// part returns the name that a file has once it has been full n times, as in "Coat.1.log".
func part(file string, n int) string {
	extension := filepath.Ext(file)
	return fmt.Sprintf("%s.%d%s", strings.TrimSuffix(file, extension), n, extension)
}

func markAt(f *os.File, offset int64) []byte {
	size := min(offset, 128)
	mark := make([]byte, 2*size)
	// What cannot be read stays zero, and so differs.
	_, _ = f.ReadAt(mark[:size], 0)
	_, _ = f.ReadAt(mark[size:], offset-size)
	return mark
}

// open refuses what is no plain file, since opening a pipe would wait for ever.
func open(file string) (*os.File, filestat.Stamp, error) {
	stamp, err := filestat.Stat(file)
	if err == nil && stamp.Kind != filestat.Regular {
		err = fmt.Errorf("%s is not a plain file", file)
	}
	if err != nil {
		return nil, stamp, err
	}
	f, err := filestat.Open(file)
	return f, stamp, err
}

// skip passes over all that has been written so far.
func (t *tail) skip() {
	t.path = t.newest()
	if f, stamp, err := open(t.path); err == nil {
		t.stamp, t.offset, t.mark = stamp, stamp.Size, markAt(f, stamp.Size)
		f.Close()
	}
}

// advance reads what is new, and reports whether there was anything.
func (t *tail) advance(ctx context.Context) (grew bool, err error) {
	file := t.newest()
	if file == "" {
		return false, nil
	}
	if stamp, err := filestat.Stat(file); err == nil && file == t.path && stamp == t.stamp {
		return false, nil
	}
	f, stamp, err := open(file)
	if err != nil {
		return false, err
	}
	defer f.Close()
	if file != t.path || !t.continuesIn(f, stamp) {
		if err := t.switchTo(ctx, file); err != nil {
			return false, err
		}
	}
	if err := t.read(ctx, f, stamp.Size); err != nil {
		return true, err
	}
	t.stamp = stamp
	return true, nil
}

func (t *tail) continuesIn(f *os.File, stamp filestat.Stamp) bool {
	return stamp.Size >= t.offset && bytes.Equal(markAt(f, t.offset), t.mark)
}

// switchTo gets ready to read a file from its start. Either the one that was being read
// became full and was renamed, or a new run has begun. Then it reads the full parts.
func (t *tail) switchTo(ctx context.Context, file string) error {
	const mostParts = 9
	first, isSameRun := mostParts, false
	for n := 1; n <= mostParts && file == t.path && !isSameRun; n++ {
		if f, stamp, err := open(part(file, n)); err == nil {
			if isSameRun = t.continuesIn(f, stamp); isSameRun {
				first = n
			}
			f.Close()
		}
	}
	if !isSameRun {
		if t.path != "" {
			t.journal.Restart()
		}
		if file == t.path {
			first = 0 // its parts are older than the file that it replaces
		}
		t.offset, t.line, t.entry = 0, nil, nil
	}
	for n := first; n > 0; n-- {
		f, stamp, err := open(part(file, n))
		if err != nil {
			continue
		}
		err = t.read(ctx, f, stamp.Size)
		f.Close()
		if err != nil {
			return err
		}
		t.offset = 0
	}
	t.path, t.offset, t.mark = file, 0, nil
	return nil
}

func (t *tail) read(ctx context.Context, f *os.File, size int64) error {
	defer func() { t.mark = markAt(f, t.offset) }()
	r := bufio.NewReaderSize(io.NewSectionReader(f, t.offset, size-t.offset), 64<<10)
	for ctx.Err() == nil {
		piece, err := r.ReadSlice('\n')
		t.offset += int64(len(piece))
		if len(t.line) == 0 {
			piece = bytes.TrimLeft(piece, "\x00") // a crash can leave zeros at the end of a file
		}
		t.line = append(t.line, piece[:min(len(piece), longestLine-len(t.line))]...)
		switch {
		case err == nil:
			t.endLine()
		case errors.Is(err, io.EOF):
			return nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return err
		}
	}
	return ctx.Err()
}

func (t *tail) endLine() {
	line := strings.TrimPrefix(strings.TrimRight(string(t.line), "\r\n"), "\ufeff")
	t.line = t.line[:0]
	switch {
	case t.isHeading(line):
		t.endEntry()
		t.entry = append(t.entry, line...)
	case len(t.entry) > 0 && len(t.entry) < longestEntry:
		t.entry = append(append(t.entry, '\n'), line...)
	}
}

// endEntry hands over the last entry.
func (t *tail) endEntry() {
	if len(t.entry) == 0 {
		return
	}
	t.Read(t.journal, strings.TrimRight(string(t.entry), "\n"))
	t.entry = t.entry[:0]
}
