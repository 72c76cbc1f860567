package update

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// loose returns a version of a mod that is no package.
func loose(version string) tree {
	files := tree{
		"r6/a.bin":     testtree.Noise(1, 60_000),
		"r6/b.bin":     testtree.Noise(2, 20_000) + version,
		"r6/notes.txt": "unchanged",
		"run.sh":       "echo same",
	}
	if version != "1.0" {
		files["tool.sh"] = "echo new"
	}
	return files
}

// folderOutput returns the output of a zip or dir target that has a delta table.
// Its scripts are executable.
func folderOutput(t *testing.T, format, version string, files tree) *release.Output {
	t.Helper()
	scripts := slices.DeleteFunc(files.Paths(), func(path string) bool { return !strings.HasSuffix(path, ".sh") })
	var out *release.Output
	if format == "zip" {
		name := "Mod-" + version + ".zip"
		out = releasetest.Plain(t, format, version, name, tree{name: releasetest.Zip(t, files, scripts...)})
	} else {
		out = releasetest.Plain(t, format, version, "Mod", files.Under("Mod"))
		for _, path := range scripts {
			check(t, os.Chmod(filepath.Join(out.Dir, "Mod", path), 0o755))
		}
	}
	out.Patched = true
	out.Last = 1
	return out
}

func releaseLoose(t *testing.T, p *release.Folder, format string, versions ...string) string {
	t.Helper()
	for _, version := range versions {
		publisher := &release.Folder{Dir: p.Dir, Key: p.Key}
		_, err := releasetest.Add(t, publisher, folderOutput(t, format, version, loose(version)))
		check(t, err)
	}
	return p.Dir
}

// fallbacks gives the method that each format ends with when no patch fits.
var fallbacks = map[string]string{"zip": Whole, "dir": ByRanges}

func TestZipAndDirTargetsUpdateByPatch(t *testing.T) {
	t.Parallel()
	for format, fallback := range fallbacks {
		releases := releaseLoose(t, &release.Folder{Dir: t.TempDir()}, format, "1.0", "1.1", "1.2")
		mine := tree{"saves/1.sav": "mine", "r6/settings.ini": "mine"}
		for name, c := range map[string]struct {
			old          tree
			method, from string
			patches      int
		}{
			"one patch":      {loose("1.1"), ByDelta, "1.1", 1},
			"chain":          {loose("1.0"), ByDelta, "1.0", 2},
			"player's files": {loose("1.0").With(mine), ByDelta, "1.0", 2},
			"current":        {loose("1.2").With(mine), Current, "1.2", 0},
			"much changed":   {loose("1.1").With(tree{"r6/a.bin": "x", "r6/b.bin": "x"}), fallback, "", 0},
			"empty":          {tree{}, fallback, "", 0},
		} {
			t.Run(format+" "+name, func(t *testing.T) {
				p := newPlayer(t, c.old)
				got := p.expectMethod(Request{Output: "new"}, releases, c.method)
				p.expect("new", loose("1.2"))
				p.expect("old", c.old)
				if got.Patches != c.patches || got.From != c.from || got.Version != "1.2" {
					t.Errorf("got %+v", got)
				}
				if fetchesAll := c.method == fallback; fetchesAll != (got.Fetched > 60_000) {
					t.Errorf("fetched %d bytes", got.Fetched)
				}
			})
		}
	}
}

func TestARecognisedModMayRenameAllItsFiles(t *testing.T) {
	t.Parallel()
	named := func(version string) tree { return tree{"mod-" + version + ".pak": testtree.Noise(1, 9000) + version} }
	dir := t.TempDir()
	for _, version := range []string{"1.0", "1.1"} {
		_, err := releasetest.Add(t, &release.Folder{Dir: dir}, folderOutput(t, "zip", version, named(version)))
		check(t, err)
	}
	p := newPlayer(t, named("1.0"))
	p.expectMethod(Request{}, dir, ByDelta)
	p.expect("old", named("1.1"))
}

func TestEarlierVersionOfAFolderCanBeChosen(t *testing.T) {
	t.Parallel()
	for format, fallback := range fallbacks {
		releases := releaseLoose(t, &release.Folder{Dir: t.TempDir()}, format, "1.0", "1.1")
		p := newPlayer(t, loose("1.1"))
		p.expectMethod(Request{Version: "1.0"}, releases, fallback)
		p.expect("old", loose("1.0"))
	}
}

func TestProgramsStayExecutableThroughPatches(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no executable bit")
	}
	for format := range fallbacks {
		releases := releaseLoose(t, &release.Folder{Dir: t.TempDir()}, format, "1.0", "1.1", "1.2")
		for _, old := range []tree{loose("1.0"), {"run.sh": "damaged"}} {
			p := newPlayer(t, old)
			check(t, os.Chmod(p.path("old/run.sh"), 0o755))
			_, err := p.update(Request{}, releases)
			check(t, err)
			for _, path := range loose("1.2").Paths() {
				info, err := os.Stat(p.path("old/" + path))
				check(t, err)
				if executable := info.Mode()&0o100 != 0; executable != strings.HasSuffix(path, ".sh") {
					t.Errorf("%s: %s has the mode %v", format, path, info.Mode())
				}
			}
		}
	}
}

func TestPatchedFolderIsCheckedAgainstTheSignedSHA256(t *testing.T) {
	t.Parallel()
	for format := range fallbacks {
		s := &signedFolder{t: t, dir: t.TempDir(), key: releasetest.Key(t)}
		releaseLoose(t, &release.Folder{Dir: s.dir, Key: s.key}, format, "1.0", "1.1")
		newPlayer(t, loose("1.0")).expectMethod(s.request(), s.dir, ByDelta)

		s.rewrite(`"contents_sha256": "\w+"`, `"contents_sha256": "`+strings.Repeat("0", 64)+`"`)
		p := newPlayer(t, loose("1.0"))
		_, err := p.update(s.request(), s.dir)
		refused(t, err, "SHA-256", "nothing was installed")
		p.expect("", loose("1.0").Under("old"))
	}
}

func TestALostPatchLeavesTheNextWay(t *testing.T) {
	t.Parallel()
	for format, fallback := range fallbacks {
		releases := releaseLoose(t, &release.Folder{Dir: t.TempDir()}, format, "1.0", "1.1")
		check(t, os.Remove(filepath.Join(releases, "Mod-1.1-update-from-1.0.r3patch")))
		p := newPlayer(t, loose("1.0"))
		p.expectMethod(Request{}, releases, fallback)
		p.expect("old", loose("1.1"))
		p.log.Expect(t, "a patch cannot be used")
	}
}

func TestPackageTakesThePatchAndThenTheDelta(t *testing.T) {
	t.Parallel()
	releases := releasetest.Folder(t, t.TempDir(), mod("1.0.0"), mod("1.1.0"))
	for _, patches := range []int{1, 0} {
		p := newPlayer(t, mod("1.0.0").With(tree{"mine.txt": "mine"}))
		if got := p.expectMethod(Request{}, releases, ByDelta); got.Patches != patches {
			t.Errorf("got %+v, want %d patches", got, patches)
		}
		p.expect("old", mod("1.1.0").With(tree{"mine.txt": "mine"}))
		tree{"game.mod-1.1.0-update-from-1.0.0.r3patch": "damaged"}.Write(t, releases)
	}
}

func TestTheOldFilesChooseAmongTargets(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	extra := func(version string) tree { return tree{"extra.bin": testtree.Noise(9, 9000) + version} }
	for _, version := range []string{"1.0.0", "1.1.0"} {
		outputs := []*release.Output{
			releasetest.Output(t, mod(version)),
			folderOutput(t, "zip", version, loose(version)),
			folderOutput(t, "dir", version, extra(version)),
		}
		_, err := releasetest.Add(t, &release.Folder{Dir: dir}, outputs...)
		check(t, err)
	}
	for _, files := range []func(string) tree{mod, loose, extra} {
		p := newPlayer(t, files("1.0.0"))
		p.expectMethod(Request{}, dir, ByDelta)
		p.expect("old", files("1.1.0"))
	}
	_, err := newPlayer(t, tree{"other.bin": "x"}).update(Request{}, dir)
	refused(t, err, "none of the releases", "--id")
	p := newPlayer(t, tree{"extra.bin": "damaged"})
	_, err = p.update(Request{ID: "zip"}, dir)
	refused(t, err, "no file in common")
	p.expectMethod(Request{ID: "dir"}, dir, ByRanges)
	p.expect("old", extra("1.1.0"))
}

func TestLooseFileCannotLeadOutOfTheFolder(t *testing.T) {
	t.Parallel()
	releases := releaseLoose(t, &release.Folder{Dir: t.TempDir()}, "dir", "1.0")
	text := strings.ReplaceAll(testtree.ReadFile(t, releases, index.FileName), `"member": "run.sh"`, `"member": "../../run.sh"`)
	tree{index.FileName: text}.Write(t, releases)
	p := newPlayer(t, nil)
	_, err := p.update(Request{Output: "new"}, releases)
	refused(t, err, "unsafe path")
	p.expect("", nil)
}

func TestAReleaseIsNeverReplaced(t *testing.T) {
	t.Parallel()
	p := newPlayer(t, nil)
	releases := releaseLoose(t, &release.Folder{Dir: p.path("releases")}, "dir", "1.0", "1.1")
	before := testtree.ReadDir(t, p.dir)
	request := Request{Old: p.path("releases/Mod"), Replace: true}
	_, err := Apply(t.Context(), request, filepath.Join(releases, "Mod-1.1-update-from-1.0.r3patch"))
	refused(t, err, "have been released")
	p.expect("", before)
}

// A host that would rename a target's files gets them in a zip.
func TestWrappedTargetsAreUnwrapped(t *testing.T) {
	t.Parallel()
	for format := range fallbacks {
		out := folderOutput(t, format, "1.0", loose("1.0"))
		wrapper := releasetest.Zip(t, testtree.ReadDir(t, out.Dir))
		dir := t.TempDir()
		_, err := releasetest.Add(t, &release.Folder{Dir: dir}, out)
		check(t, err)
		x, err := index.Parse([]byte(testtree.ReadFile(t, dir, index.FileName)))
		check(t, err)
		x.Releases[0].Files = []index.File{{Target: format, Format: format, Zipped: true, Download: download("wrapper.zip", wrapper)}}
		p := newPlayer(t, nil)
		p.expectMethod(Request{}, tree{index.FileName: string(x.Marshal()), "wrapper.zip": wrapper}.Temp(t), Whole)
		p.expect("old", loose("1.0"))
	}
}

func download(url, data string) index.Download {
	return index.Download{URL: url, Size: int64(len(data)), XXH3: index.Hash(xxh3.HashString(data)), SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(data)))}
}
