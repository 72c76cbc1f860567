package safefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	tree := testtree.Tree{"f": "old"}
	dir := tree.Temp(t)
	err := Write(filepath.Join(dir, "f"), Quick, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, io.ErrShortWrite)
	})
	testtree.Refused(t, err, "short write")
	tree.Expect(t, testtree.ReadDir(t, dir))
}

func TestDurableSyncsBeforeItRenames(t *testing.T) {
	var ops []string
	note := func(op, _ string) error { ops = append(ops, op); return nil }
	Fault.Store(&note)
	defer Fault.Store(nil)
	testtree.Check(t, WriteBytes(filepath.Join(t.TempDir(), "f"), Durable, []byte("new")))
	ops = slices.Compact(ops) // the folder is created too
	if want := []string{"create", "write", "sync", "close", "rename"}; !slices.Equal(ops[:len(want)], want) {
		t.Errorf("got %q", ops)
	}
}

func TestLargeFileIsReplacedWithoutLitter(t *testing.T) {
	dir := testtree.Tree{"f": string(make([]byte, 9<<20))}.Temp(t)
	testtree.Check(t, WriteBytes(filepath.Join(dir, "f"), Quick, []byte("new")))
	testtree.Tree{"f": "new"}.Expect(t, testtree.ReadDir(t, dir))
}

func TestRemovingByNameStaysInside(t *testing.T) {
	kept := testtree.Tree{"outside/f": "the user's"}
	dir := kept.With(testtree.Tree{"temp/f": "", "temp/a/b/f": ""}).Temp(t)
	testtree.Symlink(t, filepath.Join(dir, "outside"), filepath.Join(dir, "temp", "a", "link"))
	testtree.Check(t, removeByName(filepath.Join(dir, "temp")))
	kept.Expect(t, testtree.ReadDir(t, dir))
	if _, err := os.Lstat(filepath.Join(dir, "temp")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the folder is still there: %v", err)
	}
}

func TestSweepTakesOnlyWhatIsAbandoned(t *testing.T) {
	kept := testtree.Tree{
		filepath.Base(TempName("")):                 "ours",
		fmt.Sprintf(tempFormat, os.Getppid(), 1, 1): "a running program's",
		tempPrefix + "notes":                        "the user's",
	}
	dir := kept.With(testtree.Tree{
		fmt.Sprintf(tempFormat, 1<<30, 1, 1) + "/f":    "a dead program's",
		fmt.Sprintf(tempFormat, os.Getpid(), run+1, 1): "from an earlier program with our ID",
	}).Temp(t)
	Sweep(dir)
	kept.Expect(t, testtree.ReadDir(t, dir))
}
