package inspect

import (
	"archive/zip"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/work"
	_ "github.com/r3build/r3build/formats/zip"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

// A member is stored in a zip as it is, under a header that may lie.
type member struct {
	name, data string
	change     func(*zip.FileHeader)
}

func mustOpen(t *testing.T, path string, settings map[string]string) *Archive {
	t.Helper()
	a, err := Open(t.Context(), path, settings)
	testtree.Check(t, err)
	t.Cleanup(a.Close)
	return a
}

func zipOf(t *testing.T, members ...member) *Archive {
	t.Helper()
	var data strings.Builder
	w := zip.NewWriter(&data)
	for _, m := range members {
		size := uint64(len(m.data))
		header := &zip.FileHeader{Name: m.name, CRC32: crc32.ChecksumIEEE([]byte(m.data)), CompressedSize64: size, UncompressedSize64: size}
		if m.change != nil {
			m.change(header)
		}
		raw, err := w.CreateRaw(header)
		testtree.Check(t, err)
		_, err = io.WriteString(raw, m.data)
		testtree.Check(t, err)
	}
	testtree.Check(t, w.Close())
	return mustOpen(t, filepath.Join(tree{"a.zip": data.String()}.Temp(t), "a.zip"), nil)
}

// readAll returns the files in dir, and its folders as paths that end in a slash.
func readAll(t *testing.T, dir string) tree {
	t.Helper()
	all := testtree.ReadDir(t, dir)
	testtree.Check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != "." {
			all[path+"/"] = ""
		}
		return err
	}))
	return all
}

// extract returns what is in a new folder afterwards, whether or not there is an error.
func extract(t *testing.T, a *Archive, opts ExtractOptions) (tree, error) {
	t.Helper()
	dir := t.TempDir()
	_, err := a.Extract(t.Context(), work.Task{}, dir, opts)
	return readAll(t, dir), err
}

func TestExtractChoosesByNameThenCaseThenPattern(t *testing.T) {
	a := zipOf(t, member{name: "a/[1].dds", data: "1"}, member{name: "a/1.dds", data: "2"}, member{name: "a/empty/"},
		member{name: "ab/c.txt", data: "3"}, member{name: "saves/"})
	for name, want := range map[string]tree{
		`.\a\[1].dds`: {"a/": "", "a/[1].dds": "1"},
		"A/":          {"a/": "", "a/[1].dds": "1", "a/1.dds": "2", "a/empty/": ""},
		"[0-9].DDS":   {"a/": "", "a/1.dds": "2"},
		"saves":       {"saves/": ""},
	} {
		got, err := extract(t, a, ExtractOptions{Paths: []string{name}})
		if diff := want.Diff(got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
	_, err := extract(t, a, ExtractOptions{Paths: []string{"a", "c"}})
	testtree.Refused(t, err, "a.zip", "there is no c in it")
}

func TestAMemberThatIsListedTwice(t *testing.T) {
	same := zipOf(t, member{name: "a", data: "same"}, member{name: "b", data: "b"}, member{name: "./a", data: "same"})
	got, err := extract(t, same, ExtractOptions{})
	testtree.Check(t, err)
	tree{"a": "same", "b": "b"}.Expect(t, got)
	_, err = same.Verify(t.Context(), work.Task{})
	testtree.Check(t, err)

	// These two have one size and one CRC-32.
	differing := zipOf(t, member{name: "a", data: "iiwucoup"}, member{name: "a", data: "uejgtcuo"}, member{name: "b", data: "b"})
	_, err = differing.Verify(t.Context(), work.Task{})
	testtree.Refused(t, err, "a is there twice, with different content")
	got, err = extract(t, differing, ExtractOptions{})
	testtree.Refused(t, err, "a is there twice, with different content")
	tree{}.Expect(t, got)
	_, err = extract(t, differing, ExtractOptions{Paths: []string{"b"}})
	testtree.Check(t, err)
}

func TestVerifyFailsOnWhatItCannotCheck(t *testing.T) {
	for complaint, change := range map[string]func(*zip.FileHeader){
		"1 file could not be checked, such as b: it is encrypted": func(h *zip.FileHeader) { h.Flags |= 1 },
		"1 file could not be checked, such as b: it is compress":  func(h *zip.FileHeader) { h.Method = 98 },
		"damaged":     func(h *zip.FileHeader) { h.CRC32++ },
		"unsafe path": func(h *zip.FileHeader) { h.Name = "../b" },
	} {
		_, err := zipOf(t, member{name: "a", data: "fine"}, member{"b", "data", change}).Verify(t.Context(), work.Task{})
		testtree.Refused(t, err, "a.zip", complaint)
	}
	checked, err := zipOf(t, member{name: "a", data: "fine"}, member{name: "b"}).Verify(t.Context(), work.Task{})
	if err != nil || checked != (Checked{Files: 2, Bytes: 4}) {
		t.Errorf("a sound zip gives %+v, %v", checked, err)
	}
}

func TestExtractWritesNoMoreThanItMay(t *testing.T) {
	claiming := func(name string, size uint64) member {
		return member{name, "data", func(h *zip.FileHeader) { h.UncompressedSize64 = size }}
	}
	for _, test := range []struct {
		members   []member
		limit     int64
		complaint string
	}{
		{[]member{claiming("a", DefaultMaxSize+1)}, 0, "over the limit of 128.0 GiB"},
		{[]member{claiming("a", 1<<62), claiming("b", 1<<62), claiming("c", 1<<62), claiming("d", 1<<62)}, 0, "over the limit"},
		{[]member{claiming("a", 4), claiming("b", 4)}, 7, "--max-size"},
		{[]member{claiming("a", 1<<62)}, math.MaxInt64, "free some space"},
		{[]member{claiming("a", 2)}, 2, "damaged"},
	} {
		got, err := extract(t, zipOf(t, test.members...), ExtractOptions{MaxSize: test.limit})
		testtree.Refused(t, err, test.complaint)
		tree{}.Expect(t, got)
	}
	_, err := extract(t, zipOf(t, claiming("a", 4), claiming("b", 4)), ExtractOptions{MaxSize: 8})
	testtree.Check(t, err)
}

func TestExtractNeverOverwritesItsArchive(t *testing.T) {
	a := zipOf(t, member{name: "a.zip", data: "inner"})
	before := testtree.ReadFile(t, a.File.Name)
	_, err := a.Extract(t.Context(), work.Task{}, filepath.Dir(a.File.Name), ExtractOptions{Force: true})
	testtree.Refused(t, err, "being extracted")
	if testtree.ReadFile(t, a.File.Name) != before {
		t.Error("the archive was changed")
	}
}
