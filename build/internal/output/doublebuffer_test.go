package output

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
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
			testtree.Check(t, buffer.prepare(t.Context(), imageOf("archive"), dir, dest, 1))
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
	front := imageOf("archive")
	for name, test := range map[string]struct {
		hash   uint64
		edited bool
		kept   bool
	}{
		"the last edition": {hash: front.ID, kept: true},
		"another file":     {hash: front.ID + 1},
		"edited since":     {hash: front.ID, edited: true},
	} {
		dir := testtree.Tree{"old": "archive"}.Temp(t)
		path := filepath.Join(dir, "old")
		stamp, err := filestat.Stat(path)
		testtree.Check(t, err)
		if test.edited {
			testtree.Tree{"old": "archive and more"}.Write(t, dir)
		}
		buffer := DoubleBuffer{front: front}
		buffer.recycle(path, mirror.Proof{Hash: test.hash, Stamp: stamp})
		if (buffer.spare != nil) != test.kept || filestat.Exists(path) != test.kept {
			t.Errorf("%s: the spare is %v", name, buffer.spare)
		}
	}
}

func TestArchiveIsCheckedBeforeAndAfterEachRead(t *testing.T) {
	dir := testtree.Tree{"out": "archive"}.Temp(t)
	archive := &archiveFile{path: filepath.Join(dir, "out")}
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
