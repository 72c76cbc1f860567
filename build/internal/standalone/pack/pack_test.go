package pack

import (
	"archive/zip"
	"io"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

const metadata = "Id = \"game.mod\"\nName = \"Mod\"\nVersion = \"1.0.0\"\n"

// zipOf writes a zip with the files of each tree in turn, so a path can come twice.
func zipOf(t *testing.T, trees ...tree) string {
	t.Helper()
	var data strings.Builder
	w := zip.NewWriter(&data)
	for _, files := range trees {
		for _, path := range files.Paths() {
			member, err := w.Create(path)
			testtree.Check(t, err)
			_, err = io.WriteString(member, files[path])
			testtree.Check(t, err)
		}
	}
	testtree.Check(t, w.Close())
	return filepath.Join(tree{"in.zip": data.String()}.Temp(t), "in.zip")
}

// An outcome is what a user sees of a run.
type outcome struct {
	*Result
	files           tree
	notes, warnings string
}

func pack(t *testing.T, name string, opts Options, sources ...string) (o outcome, err error) {
	t.Helper()
	opts.Profile = "dev"
	opts.Task = work.Task{
		OnDiagnostic: func(d diag.Diagnostic) {
			line := filepath.ToSlash(d.Text()) + "\n"
			if d.Severity == diag.Note {
				o.notes += line
			} else {
				o.warnings += line
			}
		},
	}
	o.Result, err = Run(t.Context(), sources, filepath.Join(t.TempDir(), name), opts)
	if err != nil {
		return o, err
	}
	written, err := inspect.Open(t.Context(), o.Path, nil)
	testtree.Check(t, err)
	defer written.Close()
	o.files, err = testtree.Read(written.Archive)
	return o, err
}

func mustPack(t *testing.T, name string, opts Options, sources ...string) outcome {
	t.Helper()
	o, err := pack(t, name, opts, sources...)
	testtree.Check(t, err)
	return o
}

func expectWords(t *testing.T, said string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(said, word) {
			t.Errorf("it did not say %q in: %s", word, said)
		}
	}
}

func TestAZipIsFilteredLikeAFolder(t *testing.T) {
	files := tree{"a.dds": "a", "src/a.psd": "b", "4913": "tile", ".DS_Store": "1", "src/.DS_Store": "2", "__MACOSX/._a.dds": "3", ".git/HEAD": "4"}
	folder, zipped := files.Temp(t), zipOf(t, files)
	for _, test := range []struct {
		opts Options
		want tree
	}{
		{Options{}, tree{"a.dds": "a", "src/a.psd": "b", "4913": "tile"}},
		{Options{Exclude: []string{"src/", "![.]DS_Store"}}, tree{"a.dds": "a", "4913": "tile", ".DS_Store": "1"}},
		{Options{Include: []string{"*.DDS"}}, tree{"a.dds": "a"}},
	} {
		fromFolder, fromZip := mustPack(t, "a.nx", test.opts, folder), mustPack(t, "a.nx", test.opts, zipped)
		test.want.Expect(t, fromZip.files)
		if testtree.ReadFile(t, fromFolder.Path) != testtree.ReadFile(t, fromZip.Path) {
			t.Errorf("with %+v, the folder and the zip give different bytes", test.opts)
		}
	}
	for _, source := range []string{folder, zipped} {
		o := mustPack(t, "a.mix", Options{}, source)
		expectWords(t, o.notes, "left out by default", "src/.DS_Store", "__MACOSX/")
		if strings.Count(o.notes, "\n") != 1 || strings.Contains(o.notes, ".git") {
			t.Errorf("the notes are: %s", o.notes)
		}
	}
}

func TestAnExcludedFileDoesNotSurviveInACopiedBlock(t *testing.T) {
	secret := testtree.Noise(1, 300)
	inner := mustPack(t, "a.nx", Options{}, tree{"a.bin": testtree.Noise(2, 300), "secret.bin": secret}.Temp(t))
	if !strings.Contains(testtree.ReadFile(t, inner.Path), secret) {
		t.Fatal("the test needs noise to be stored as it is")
	}
	o := mustPack(t, "b.nx", Options{Exclude: []string{"secret.*"}}, inner.Path)
	if len(o.files) != 1 || strings.Contains(testtree.ReadFile(t, o.Path), secret) {
		t.Errorf("the secret is still there, among %q", o.files.Paths())
	}
}

func TestAnIncludeThatMatchesNothingIsWarnedOf(t *testing.T) {
	o := mustPack(t, "a.nx", Options{Include: []string{"*.dds", "*.wav", "*.txt"}}, tree{"a.dds": "a"}.Temp(t), zipOf(t, tree{"b.txt": "b"}))
	if want := "--include \"*.wav\" matches nothing\n"; o.warnings != want {
		t.Errorf("the warnings are: %s", o.warnings)
	}
}

func TestAWrappedPackageIsUnwrapped(t *testing.T) {
	mod := tree{"package.toml": metadata, "modfiles/a": "a", "modfiles/lib/package.toml": "other"}
	finder := tree{"__MACOSX/My Mod/._package.toml": "x", "My Mod/.DS_Store": "x"}
	o := mustPack(t, "a.nx", Options{}, zipOf(t, mod.Under("My Mod"), finder))
	mod.Expect(t, o.files)
	expectWords(t, o.notes, "inside My Mod/", "in.zip/My Mod/.DS_Store", "in.zip/__MACOSX/")
	if o.Format != "r3pk" || o.warnings != "" {
		t.Errorf("it wrote %s, and warned: %s", o.Format, o.warnings)
	}

	withReadme := zipOf(t, mod.Under("v1/mod"), tree{"README": "x"})
	o = mustPack(t, "a.nx", Options{Exclude: []string{"README", "/modfiles/lib"}}, withReadme)
	tree{"package.toml": metadata, "modfiles/a": "a"}.Expect(t, o.files)
}

func TestAPackageThatCannotBeUnwrappedIsPointedOut(t *testing.T) {
	mod := tree{"package.toml": metadata, "modfiles/a": "a"}.Under("mod")
	foreign := tree{"lib/package.toml": "[package]\nname = 'lua'"}
	withReadme := mod.With(tree{"README": "x"})
	for source, want := range map[string]tree{zipOf(t, withReadme): withReadme, zipOf(t, foreign): foreign, mod.Temp(t): mod} {
		o := mustPack(t, "a.nx", Options{}, source)
		want.Expect(t, o.files)
		expectWords(t, o.warnings, "plain NX", "/package.toml")
		_, err := pack(t, "a.nx", Options{Format: "r3pk"}, source)
		testtree.Refused(t, err, "none at the top", "pack only the folder")
	}
	o := mustPack(t, "a.nx", Options{Format: "nx"}, zipOf(t, mod))
	mod.Expect(t, o.files)
	if o.warnings != "" {
		t.Error(o.warnings)
	}
}

func TestAMemberThatIsListedTwice(t *testing.T) {
	files := tree{"a": "same", "b": "b"}
	files.Expect(t, mustPack(t, "a.nx", Options{}, zipOf(t, files, tree{"a": "same"})).files)

	differing := zipOf(t, files, tree{"a": "diff"})
	_, err := pack(t, "a.nx", Options{}, differing)
	testtree.Refused(t, err, "in.zip", "a is there twice, with different content")
	tree{"b": "b"}.Expect(t, mustPack(t, "a.nx", Options{Exclude: []string{"a"}}, differing).files)
}

func TestTheLaterSourceWinsInAnyCase(t *testing.T) {
	o := mustPack(t, "a.zip", Options{}, zipOf(t, tree{"Data/A": "old", "Data/b": "b"}), tree{"Data/a": "new"}.Temp(t))
	tree{"Data/a": "new", "Data/b": "b"}.Expect(t, o.files)
	if len(o.Overridden) != 1 || !strings.HasSuffix(o.Overridden[0].From, "in.zip: Data/A") {
		t.Errorf("overridden: %+v", o.Overridden)
	}
}

func TestDamageIsNotCopiedIntoANewArchive(t *testing.T) {
	noise := testtree.Noise(1, 5000)
	sound := testtree.ReadFile(t, mustPack(t, "a.nx", Options{}, tree{"a": noise}.Temp(t)).Path)
	dir := tree{"damaged.nx": strings.Replace(sound, noise[100:104], "XXXX", 1)}.Temp(t)
	_, err := pack(t, "b.nx", Options{}, filepath.Join(dir, "damaged.nx"))
	testtree.Refused(t, err, "damaged.nx", "damaged")
}

func TestAnArchiveThatASourceLinksToIsNotReplaced(t *testing.T) {
	inner := testtree.ReadFile(t, zipOf(t, tree{"b": "2"}))
	for at, target := range map[string]string{"src/in.zip": "../lib/a.zip", "src/a.zip": "../lib/a.zip", "src/lib": "../lib"} {
		t.Chdir(tree{"src/a": "1", "lib/a.zip": inner}.Temp(t))
		testtree.Symlink(t, filepath.FromSlash(target), at)
		_, err := Run(t.Context(), []string{"src"}, "lib/a.zip", Options{Profile: "dev"})
		if err == nil || testtree.ReadFile(t, "lib/a.zip") != inner {
			t.Errorf("with a link at %s, the source was replaced: %v", at, err)
		}
	}
}

func TestALinkInTheOutputsPlaceHidesNoSource(t *testing.T) {
	t.Chdir(tree{"src/a": "1"}.Temp(t))
	testtree.Symlink(t, filepath.FromSlash("src/a"), "out.zip")
	result, err := Run(t.Context(), []string{"src"}, "out.zip", Options{Profile: "dev", Force: true})
	testtree.Check(t, err)
	if result.Files != 1 || testtree.ReadFile(t, "src/a") != "1" {
		t.Errorf("packed %d files", result.Files)
	}
}

func TestPathsAboveAWorkingFolderThatIsALink(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows goes up from the link itself")
	}
	inner := testtree.ReadFile(t, zipOf(t, tree{"b": "2"}))
	dir := tree{"real/src/in.zip": inner, "real/here/a": "1"}.Temp(t)
	testtree.Symlink(t, filepath.Join(dir, "real/here"), filepath.Join(dir, "link"))
	t.Chdir(filepath.Join(dir, "link"))
	_, err := Run(t.Context(), []string{"../src"}, filepath.Join(dir, "real/src/in.zip"), Options{Profile: "dev"})
	testtree.Refused(t, err, "one of the source files")
	_, err = Run(t.Context(), []string{"../src"}, "../out.zip", Options{Profile: "dev"})
	testtree.Check(t, err)
	if testtree.ReadFile(t, dir, "real/out.zip") == "" {
		t.Error("the archive is empty")
	}
}
