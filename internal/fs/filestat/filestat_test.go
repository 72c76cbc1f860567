package filestat

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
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

func TestStampTellsOfAReplacementThatKeepsSizeAndTime(t *testing.T) {
	dir := testtree.Tree{"f": "old", "next": "new"}.Temp(t)
	testtree.Age(t, dir)
	before, err := Stat(filepath.Join(dir, "f"))
	testtree.Check(t, err)
	testtree.Check(t, os.Rename(filepath.Join(dir, "next"), filepath.Join(dir, "f")))
	after, err := Stat(filepath.Join(dir, "f"))
	testtree.Check(t, err)
	if before.Size != after.Size || before.Modified != after.Modified || before.Sum() == after.Sum() {
		t.Errorf("it was %+v, and is %+v", before, after)
	}
}

func TestStatSeesWritesThroughAnOpenHardLink(t *testing.T) {
	dir := testtree.Tree{"f": "x"}.Temp(t)
	testtree.Check(t, os.Link(filepath.Join(dir, "f"), filepath.Join(dir, "other")))
	writer, err := os.OpenFile(filepath.Join(dir, "other"), os.O_WRONLY, 0)
	testtree.Check(t, err)
	defer writer.Close()
	_, err = writer.WriteString("longer")
	testtree.Check(t, err)
	if stamp, err := Stat(filepath.Join(dir, "f")); err != nil || stamp.Size != 6 {
		t.Errorf("got %+v, %v", stamp, err)
	}
}

func TestStatAllAgreesWithStat(t *testing.T) {
	files := make(testtree.Tree)
	for size := range 12 {
		files[strings.Repeat("f", size+1)] = strings.Repeat("x", size)
	}
	dir := files.Temp(t)
	// Windows lists the folder for many names, and opens each of a few.
	for _, count := range []int{2, len(files)} {
		names := append([]string{"missing"}, files.Paths()[:count]...)
		for i, got := range StatAll(dir, names) {
			if want, _ := Stat(filepath.Join(dir, names[i])); got != want {
				t.Errorf("%s: got %+v, want %+v", names[i], got, want)
			}
		}
	}
}

func TestResolveKeepsWhatDoesNotExistYet(t *testing.T) {
	dir := Resolve(testtree.Tree{"real/f": ""}.Temp(t))
	link := filepath.Join(dir, "link")
	testtree.Symlink(t, "real", link)
	if got, want := Resolve(filepath.Join(link, "new", "f")), filepath.Join(dir, "real", "new", "f"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if !IsLink(link) || IsLink(filepath.Join(link, "f")) {
		t.Error("IsLink is about the last name alone")
	}
}

func TestSpeller(t *testing.T) {
	dir := testtree.Tree{"Data/Maps/a.mix": ""}.Temp(t)
	var speller Speller
	for _, test := range [][2]string{
		{"data/MAPS/A.mix", "Data/Maps/a.mix"},
		{"DATA/New/b", "Data/New/b"},
		{"data/new/c", "Data/New/c"},
	} {
		if got := speller.Below(dir, test[0]); got != test[1] {
			t.Errorf("%s is spelled %s, want %s", test[0], got, test[1])
		}
	}
}

func TestFreeSpace(t *testing.T) {
	dir := t.TempDir()
	if bytes, known := FreeSpace(dir); !known || bytes == 0 {
		t.Errorf("got %d, %v", bytes, known)
	}
	if _, known := FreeSpace(filepath.Join(dir, "missing")); known {
		t.Error("it knows of a folder that does not exist")
	}
}

func TestRetryGivesUpAtOnceOnAnotherError(t *testing.T) {
	tries := 0
	err := Retry(func() error {
		tries++
		return os.ErrNotExist
	})
	if tries != 1 || !Absent(err) {
		t.Errorf("%d tries gave %v", tries, err)
	}
}
