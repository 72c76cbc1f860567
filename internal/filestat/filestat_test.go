package filestat

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/testtree"
)

func TestListingAgreesWithStat(t *testing.T) {
	deep := strings.Repeat("a long folder name/", 20) // past Windows' 260
	dir := filepath.Join(testtree.Tree{"é.txt": "12345", "sub/f": ""}.Under(deep).Temp(t), deep)
	entries, err := ReadDir(dir)
	if err != nil || len(entries) != 2 {
		t.Fatal(entries, err)
	}
	for _, e := range entries {
		stamp, err := Stat(filepath.Join(dir, e.Name))
		testtree.Check(t, err)
		if e.Name == "sub" && e.Kind != Folder || e.Name != "sub" && (e.Kind != Regular || e.Size != 5 || e.Stamp != stamp) {
			t.Errorf("listed %+v, and stamped %+v", e, stamp)
		}
	}
	if _, err := Stat(filepath.Join(dir, "é.txt", "below")); !Absent(err) {
		t.Errorf("below a file: %v", err)
	}
}

func TestOpenAloneYieldsToAReader(t *testing.T) {
	path := filepath.Join(testtree.Tree{"f": "x"}.Temp(t), "f")
	alone, err := OpenAlone(path)
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	}
	testtree.Check(t, err)
	alone.Close()
	reader, err := os.Open(path)
	testtree.Check(t, err)
	defer reader.Close()
	if f, err := OpenAlone(path); err == nil {
		f.Close()
		t.Error("it opened a file that is being read")
	}
}
