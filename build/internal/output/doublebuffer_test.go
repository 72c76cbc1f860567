package output

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/testtree"
)

func imageOf(data string) encode.Image {
	return encode.WholeFile(xxh3.HashString(data), int64(len(data))).CopiedFrom(strings.NewReader(data))
}

func TestSpareIsUsedOnlyWhileItIsUntouched(t *testing.T) {
	for name, meddle := range map[string]func(spare string) error{
		"untouched": nil,
		"edited":    func(spare string) error { return os.WriteFile(spare, []byte("damaged"), 0o666) },
		"deleted":   os.Remove,
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			dest := filepath.Join(dir, "out")
			var buffer DoubleBuffer
			buffer.prepare(t.Context(), &archiveFile{image: imageOf("archive"), buffered: true}, dir, dest, 1)
			spare := buffer.spare.path
			if meddle != nil {
				testtree.Check(t, meddle(spare))
			}
			staged, err := buffer.stage(t.Context(), imageOf("archive"), dir, dest, 1)
			testtree.Check(t, err)
			canHaveSpares := filestat.SeesWriters || filepath.Separator == '\\'
			if canHaveSpares && (staged.Name() == spare) != (meddle == nil) {
				t.Errorf("it wrote to %s, and the spare is %s", staged.Name(), spare)
			}
			testtree.Check(t, staged.Commit())
			testtree.Tree{"out": "archive"}.Expect(t, testtree.ReadDir(t, dir))
		})
	}
}

func TestOnlyTheLastEditionBecomesTheSpare(t *testing.T) {
	last := imageOf("archive")
	for name, test := range map[string]struct {
		hash   uint64
		edited bool
		kept   bool
	}{
		"the last edition": {hash: last.ID, kept: true},
		"another file":     {hash: last.ID + 1},
		"edited since":     {hash: last.ID, edited: true},
	} {
		dir := testtree.Tree{"old": "archive"}.Temp(t)
		path := filepath.Join(dir, "old")
		stamp, err := filestat.Stat(path)
		testtree.Check(t, err)
		if test.edited {
			testtree.Tree{"old": "archive and more"}.Write(t, dir)
		}
		buffer := DoubleBuffer{front: front{last.ID, last.Spans}}
		buffer.recycle(path, mirror.Proof{Hash: test.hash, Stamp: stamp})
		if (buffer.spare != nil) != test.kept || filestat.Exists(path) != test.kept {
			t.Errorf("%s: the spare is %v", name, buffer.spare)
		}
	}
}

func TestArchiveIsCheckedBeforeAndAfterEachRead(t *testing.T) {
	dir := testtree.Tree{"out": "archive"}.Temp(t)
	archive := &archiveFile{stampedFile: stampedFile{path: filepath.Join(dir, "out")}}
	var err error
	archive.stamp, err = filestat.Stat(archive.path)
	testtree.Check(t, err)
	testtree.Check(t, archive.read(func(*os.File) error { return nil }))

	during := archive.read(func(*os.File) error { return os.WriteFile(archive.path, []byte("changed meanwhile"), 0o666) })
	before := archive.read(func(*os.File) error { return errors.New("it was read") })
	for _, err := range []error{during, before} {
		if _, changed := errors.AsType[*content.ChangedError](err); !changed {
			t.Errorf("got %v", err)
		}
	}
}

// A countingReader ends a context at a numbered read.
type countingReader struct {
	io.ReaderAt
	reads, last int
	cancel      func()
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.reads++; r.reads == r.last {
		r.cancel()
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func TestASpareThatGivesWayKeepsWhatWasWritten(t *testing.T) {
	if !filestat.SeesWriters && filepath.Separator != '\\' {
		t.Skip("this system has no spares")
	}
	var extents []formats.Extent
	for _, part := range []string{"a", "b", "c", "d", "e"} {
		extents = append(extents, formats.Extent{Data: []byte(part)})
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	source := &countingReader{ReaderAt: strings.NewReader("abcde"), last: 3, cancel: cancel}
	image, dir := new(encode.Blocks).Image(extents).CopiedFrom(source), t.TempDir()
	var buffer DoubleBuffer
	buffer.prepare(ctx, &archiveFile{image: image, buffered: true}, dir, filepath.Join(dir, "out"), 1)
	staged, err := buffer.stage(t.Context(), image, dir, filepath.Join(dir, "out"), 1)
	testtree.Check(t, err)
	testtree.Check(t, staged.Commit())
	testtree.Tree{"out": "abcde"}.Expect(t, testtree.ReadDir(t, dir))
	if source.reads > len(extents)+1 {
		t.Errorf("five spans took %d reads", source.reads)
	}
}
