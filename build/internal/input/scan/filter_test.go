package scan

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/test/testtree"
)

func newFilter(t *testing.T, include, exclude []string) *Filter {
	t.Helper()
	filter, err := NewFilter("", include, exclude)
	testtree.Check(t, err)
	return filter
}

func inMemory(files tree) (listed []*content.File) {
	for _, path := range files.Paths() {
		listed = append(listed, content.FromBytes(path, []byte(files[path]), "an archive"))
	}
	return listed
}

func leftOutPaths(all []LeftOut) (paths []string) {
	for _, left := range all {
		paths = append(paths, left.Path)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func TestDefaultRules(t *testing.T) {
	filter := newFilter(t, nil, nil)
	isTaken := func(path, data string) bool {
		taken, _ := filter.Choose(inMemory(tree{path: data}))
		return len(taken) == 1
	}
	for _, path := range strings.Fields(`.git .git/HEAD .github/a.yml sub/r3build.key r3build.local.toml a.txt~ THUMBS.DB
		__MACOSX/a sub/._a.dds a.dds:Zone.Identifier a.dds` + "\uf03a" + `Zone.Identifier a.blend1`) {
		if isTaken(path, "x") {
			t.Errorf("%s is taken", path)
		}
	}
	for _, path := range strings.Fields(`4913 4913/a old~/a cache.tmp/a Zone.Identifier a.blend .hg __MACOSX my.gitignore`) {
		if !isTaken(path, "x") {
			t.Errorf("%s is left out", path)
		}
	}
	if isTaken("4913", "") || !isTaken("4913/a", "") {
		t.Error("an empty 4913 is Vim's, and a folder of that name is not")
	}
}

// A folder and an archive are filtered by different walks, which must agree.
func TestScanAndChooseAgree(t *testing.T) {
	files := tree{".git/HEAD": "x", ".vscode/a.json": "x", "4913": "", "a.dds": "x", "a.tmp": "x", "src/b.dds": "x", "src/b.psd": "x", "src/Thumbs.db": "x"}
	root := files.Temp(t)
	for _, test := range []struct{ include, exclude, taken, litter string }{
		{"", "", "a.dds src/b.dds src/b.psd", ".vscode/ 4913 a.tmp src/Thumbs.db"},
		{"", "src/ *.tmp", "a.dds", ".vscode/ 4913"},
		{"", "*.dds !/a.dds !*.tmp", "a.dds a.tmp src/b.psd", ".vscode/ 4913 src/Thumbs.db"},
		{"src/ !*.psd", "", "src/b.dds", ".vscode/ src/Thumbs.db"},
		{"*.DDS *.tmp 4913", "", "4913 a.dds a.tmp src/b.dds", ".vscode/"},
	} {
		filter := newFilter(t, strings.Fields(test.include), strings.Fields(test.exclude))
		check := func(how string, taken []*content.File, litter []LeftOut) {
			if !slices.Equal(content.Paths(taken), strings.Fields(test.taken)) || !slices.Equal(leftOutPaths(litter), strings.Fields(test.litter)) {
				t.Errorf("%s with %+v took %q, and told of %q", how, test, content.Paths(taken), leftOutPaths(litter))
			}
		}
		view := new(SourceSet).View(root, filter)
		scanned, err := view.Files(t.Context(), work.Task{})
		testtree.Check(t, err)
		check("a scan", scanned, view.Litter())
		chosen, litter := filter.Choose(inMemory(files))
		check("Choose", chosen, litter)
	}
}

func TestNarrowAndExplain(t *testing.T) {
	root := tree{"bin/a.dll": "x", "bin/a.pdb": "x", "bin/test.dll": "x", "obj/a.dll": "x"}.Temp(t)
	filter := newFilter(t, nil, nil)
	testtree.Check(t, filter.Narrow("bin/*.dll", []string{"test*"}))
	view := new(SourceSet).View(root, filter)
	files, err := view.Files(t.Context(), work.Task{})
	testtree.Check(t, err)
	if got := content.Paths(files); !slices.Equal(got, []string{"bin/a.dll"}) {
		t.Errorf("took %q", got)
	}
	if folders := view.Folders(); slices.Contains(folders, filepath.Join(root, "obj")) {
		t.Errorf("it looked in %q", folders)
	}
	for path, want := range map[string]Verdict{
		"bin/new.dll":  {Cause: Taken},
		"bin/a.pdb":    {Cause: OutsidePattern},
		"bin/test.dll": {Excluded, "test*"},
		"bin/._a.dll":  {Litter, "._*"},
		"../a.dll":     {Cause: Outside},
	} {
		if got := view.Explain(filepath.Join(root, path)); got != want {
			t.Errorf("%s: %#v", path, got)
		}
	}
}

func TestUnmatched(t *testing.T) {
	filter := newFilter(t, []string{"*.dds", "*.wav", "!*.psd"}, nil)
	if got := filter.Unmatched(inMemory(tree{"sub/a.dds": ""})); !slices.Equal(got, []string{"*.wav"}) {
		t.Errorf("got %q", got)
	}
}

func TestDescribeLitterNamesOneOfEachKind(t *testing.T) {
	files := tree{"z/tiles.tmp": "x"}
	for i := range 50 {
		files[fmt.Sprintf("%02d/.DS_Store", i)] = "x"
	}
	_, litter := newFilter(t, nil, nil).Choose(inMemory(files))
	line := DescribeLitter(litter)
	if !strings.Contains(line, "00/.DS_Store, z/tiles.tmp") || !strings.Contains(line, "43 more") {
		t.Errorf("got %q", line)
	}
	if line := DescribeLitter(nil); line != "" {
		t.Errorf("with no litter, got %q", line)
	}
}

func TestOwnFilesAreLeftOutInSilence(t *testing.T) {
	files := tree{"a": "x", "a.r3build-backup": "x", "r3build.toml": "x", "R3build.local.toml": "x", "r3build.key": "x", ".r3build-deployed/a": "x"}
	taken, litter := newFilter(t, nil, nil).Choose(inMemory(files))
	if !slices.Equal(content.Paths(taken), []string{"a"}) || !slices.Equal(leftOutPaths(litter), []string{"a.r3build-backup"}) {
		t.Errorf("took %q, and told of %q", content.Paths(taken), leftOutPaths(litter))
	}
}
