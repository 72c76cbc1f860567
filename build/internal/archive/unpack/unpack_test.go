package unpack

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

func inMemory(files tree) (listed []*content.File) {
	for _, path := range files.Paths() {
		listed = append(listed, content.FromBytes(path, []byte(files[path]), "an archive"))
	}
	return listed
}

func request(t *testing.T, dir string, force bool) Request {
	t.Helper()
	g, err := guard.New(guard.Places{})
	testtree.Check(t, err)
	return Request{Dir: dir, Force: force, Guard: g}
}

func expectNames(t *testing.T, dir, want string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	testtree.Check(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("%s holds %q, want %q", dir, got, want)
	}
}

func TestFilesJoinAFolderInItsOwnSpelling(t *testing.T) {
	dir := tree{"Data/a.txt": "mine", "Data/keep": "mine"}.Temp(t)
	files := inMemory(tree{"data/A.TXT": "new", "DATA/b.txt": "new"})
	testtree.Refused(t, WriteFolder(t.Context(), work.Task{}, request(t, dir, false), files), "a.txt", "--force")
	tree{"Data/a.txt": "mine", "Data/keep": "mine"}.Expect(t, testtree.ReadDir(t, dir))

	testtree.Check(t, WriteFolder(t.Context(), work.Task{}, request(t, dir, true), files))
	tree{"Data/a.txt": "new", "Data/b.txt": "new", "Data/keep": "mine"}.Expect(t, testtree.ReadDir(t, dir))
	expectNames(t, dir, "Data")
}

func TestAFailureLeavesNothingBehind(t *testing.T) {
	before := tree{"game/a": "mine", "game/folder/f": "mine", "file": "mine"}
	dir := before.Temp(t)
	gone := &content.File{Path: "gone", Disk: filepath.Join(dir, "gone")}
	gone.Size = 1
	huge := content.FromBytes("huge", nil, "an archive")
	huge.Size = math.MaxInt64
	for _, test := range []struct {
		dest      string
		file      *content.File
		complaint string
	}{
		{"game", gone, "gone"},
		{"new/deep/folder", gone, "gone"},
		{"game", content.FromBytes("folder", nil, ""), "is a folder"},
		{"game", content.FromBytes("../up", nil, ""), "unsafe"},
		{"file", content.FromBytes("b", nil, ""), "exists already"},
		{"game", huge, "free some space"},
		{"new/deep/folder", huge, "free some space"},
	} {
		files := append(inMemory(tree{"a": "new"}), test.file)
		err := WriteFolder(t.Context(), work.Task{}, request(t, filepath.Join(dir, test.dest), true), files)
		testtree.Refused(t, err, test.complaint)
		before.Expect(t, testtree.ReadDir(t, dir))
		expectNames(t, dir, "file game")
		expectNames(t, filepath.Join(dir, "game"), "a folder")
	}
}

func TestEmptyFoldersAreMadeWhereThatIsSafe(t *testing.T) {
	parent := t.TempDir()
	r := request(t, filepath.Join(parent, "mod"), false)
	r.EmptyFolders = []string{"DATA/saves", "../up", "data/a/below"}
	var warning string
	task := work.Task{OnDiagnostic: func(d diag.Diagnostic) { warning = d.Text() }}
	testtree.Check(t, WriteFolder(t.Context(), task, r, inMemory(tree{"data/a": "x"})))
	expectNames(t, parent, "mod")
	expectNames(t, filepath.Join(r.Dir, "data"), "a saves")
	if !strings.HasSuffix(warning, ": ../up, data/a/below") {
		t.Errorf("the warning is %q", warning)
	}
}

func TestReplaceKeepsEveryEarlierFolder(t *testing.T) {
	dir := tree{"mod/v": "1"}.Temp(t)
	old := filepath.Join(dir, "mod")
	for _, version := range []string{"2", "3", "4"} {
		folder, err := New(dir, old)
		testtree.Check(t, err)
		testtree.Check(t, folder.Write([]string{"v"}, strings.NewReader(version)))
		testtree.Check(t, folder.Sync(t.Context()))
		kept, err := folder.Replace(old)
		if err != nil || kept != old+".old" {
			t.Fatal(kept, err)
		}
	}
	tree{"mod/v": "4", "mod.old/v": "3", "mod.old.1/v": "1", "mod.old.2/v": "2"}.Expect(t, testtree.ReadDir(t, dir))
}

func TestRecover(t *testing.T) {
	const marker = ".r3build-replacing-mod"
	for name, test := range map[string]struct{ found, want tree }{
		"stopped between the renames": {tree{marker: "", "mod.old/v": "1"}, tree{"mod/v": "1"}},
		"stopped after the renames":   {tree{marker: "", "mod.old/v": "1", "mod/v": "2"}, tree{"mod.old/v": "1", "mod/v": "2"}},
		"removed by the player":       {tree{"mod.old/v": "1"}, tree{"mod.old/v": "1"}},
	} {
		t.Run(name, func(t *testing.T) {
			dir := test.found.Temp(t)
			testtree.Check(t, Recover(filepath.Join(dir, "mod")))
			test.want.Expect(t, testtree.ReadDir(t, dir))
		})
	}
}

func TestOneReadingFillsSeveralPaths(t *testing.T) {
	dir := t.TempDir()
	folder, err := New(dir, "mod")
	testtree.Check(t, err)
	defer folder.Discard()
	data := testtree.Noise(1, 100_000)
	testtree.Check(t, folder.Write([]string{"a", "x/b", "x/y/c"}, strings.NewReader(data)))
	testtree.Check(t, folder.MoveTo(filepath.Join(dir, "mod")))
	tree{"a": data, "x/b": data, "x/y/c": data}.Under("mod").Expect(t, testtree.ReadDir(t, dir))
}
