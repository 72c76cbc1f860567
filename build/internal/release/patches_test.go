package release_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// patchedOutput returns the output of a zip or dir target that has a delta table.
func patchedOutput(t *testing.T, format, version, text string, from ...string) *release.Output {
	t.Helper()
	files := testtree.Tree{"r6/a.bin": testtree.Noise(1, 20_000) + text, "r6/b.txt": "b"}
	out := releasetest.Plain(t, format, version, "Mod", files.Under("Mod"))
	if format == "zip" {
		out = releasetest.Plain(t, format, version, "Mod.zip", testtree.Tree{"Mod.zip": releasetest.Zip(t, files)})
	}
	out.Patched = true
	out.Last = 3
	out.From = from
	return out
}

func publishTo(t *testing.T, dir string, outputs ...*release.Output) {
	t.Helper()
	_, err := releasetest.Add(t, &release.Folder{Dir: dir}, outputs...)
	testtree.Check(t, err)
}

// expectPatches holds both the index and the folder to a list of patches.
func expectPatches(t *testing.T, dir string, want ...string) {
	t.Helper()
	x, err := index.Parse([]byte(testtree.ReadFile(t, dir, index.FileName)))
	testtree.Check(t, err)
	var listed []string
	for _, r := range x.Releases {
		for _, patch := range r.Patches {
			listed = append(listed, patch.URL)
		}
	}
	slices.Sort(listed)
	present := slices.DeleteFunc(testtree.ReadDir(t, dir).Paths(), func(path string) bool { return !strings.HasSuffix(path, ".r3patch") })
	if !slices.Equal(listed, want) || !slices.Equal(present, want) {
		t.Errorf("the index lists %q and the folder holds %q, want %q", listed, present, want)
	}
}

func TestAPatchMustSaveATenth(t *testing.T) {
	t.Parallel()
	grown := releasetest.Mod("1.2.0").With(testtree.Tree{"modfiles/new.bin": testtree.Noise(9, 300_000)})
	dir := releasetest.Folder(t, t.TempDir(), releasetest.Mod("1.0.0"), releasetest.Mod("1.1.0"), grown)
	expectPatches(t, dir, "game.mod-1.1.0-update-from-1.0.0.r3patch")
}

func TestReleasingAgainRestoresOnlyALostPatch(t *testing.T) {
	t.Parallel()
	for _, output := range []func(version string) *release.Output{
		func(version string) *release.Output { return releasetest.Output(t, releasetest.Mod(version)) },
		func(version string) *release.Output { return patchedOutput(t, "zip", version, version) },
		func(version string) *release.Output { return patchedOutput(t, "dir", version, version) },
	} {
		dir := t.TempDir()
		publishTo(t, dir, output("1.0.0"))
		publishTo(t, dir, output("1.1.0"))
		before := testtree.ReadDir(t, dir)
		again := output("1.1.0")
		publishTo(t, dir, again)
		if again.Written {
			t.Errorf("%s was written again", again.Name)
		}
		patches, _ := filepath.Glob(filepath.Join(dir, "*.r3patch"))
		testtree.Check(t, os.Remove(patches[0]))
		publishTo(t, dir, output("1.1.0"))
		before.Expect(t, testtree.ReadDir(t, dir))
	}
}

func TestForceWithdrawsThePatchesThatDependOnAVersion(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"zip", "dir"} {
		dir := t.TempDir()
		for _, version := range []string{"1.0", "1.1", "1.2"} {
			publishTo(t, dir, patchedOutput(t, format, version, version))
		}
		_, err := releasetest.Add(t, &release.Folder{Dir: dir, Force: true}, patchedOutput(t, format, "1.1", "mended"))
		testtree.Check(t, err)
		expectPatches(t, dir, "Mod-1.1-update-from-1.0.r3patch", "Mod-1.2-update-from-1.0.r3patch")
	}
}

func TestReleasesFromBeforeTheDeltaTableGetPatches(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"zip", "dir"} {
		dir := t.TempDir()
		for _, version := range []string{"1.0", "1.1"} {
			out := patchedOutput(t, format, version, version)
			out.Patched = false
			publishTo(t, dir, out)
		}
		expectPatches(t, dir)
		publishTo(t, dir, patchedOutput(t, format, "1.2", "1.2"))
		expectPatches(t, dir, "Mod-1.2-update-from-1.0.r3patch", "Mod-1.2-update-from-1.1.r3patch")
	}
}

func TestPatchesComeFromAnotherIndexOrAnOldZip(t *testing.T) {
	t.Parallel()
	oldZip := testtree.ReadFile(t, patchedOutput(t, "zip", "1.0", "1.0").Dir, "Mod.zip")
	zips := testtree.Tree{"Mod 2 v1.0.zip": oldZip, "Mod.zip": oldZip}.Temp(t)
	for _, format := range []string{"zip", "dir"} {
		site := t.TempDir()
		publishTo(t, site, patchedOutput(t, format, "1.0", "1.0"))
		for _, from := range []string{site, filepath.Join(zips, "*.zip")} {
			dir := t.TempDir()
			publishTo(t, dir, patchedOutput(t, format, "1.1", "1.1", from))
			expectPatches(t, dir, "Mod-1.1-update-from-1.0.r3patch")
		}
		_, err := releasetest.Add(t, &release.Folder{Dir: t.TempDir()}, patchedOutput(t, format, "1.1", "1.1", filepath.Join(zips, "Mod.zip")))
		testtree.Refused(t, err, "Mod.zip", "no version")
	}
}

func TestTwoTargetsOfOneNameGetTheirOwnPatches(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, version := range []string{"1.0", "1.1"} {
		publishTo(t, dir, patchedOutput(t, "zip", version, version), patchedOutput(t, "dir", version, version))
	}
	expectPatches(t, dir, "Mod-1.1-dir-update-from-1.0.r3patch", "Mod-1.1-update-from-1.0.r3patch")
}

func TestAChangedReleaseIsNoBase(t *testing.T) {
	t.Parallel()
	for format, path := range map[string]string{"zip": "Mod.zip", "dir": "Mod/r6/b.txt"} {
		dir := t.TempDir()
		publishTo(t, dir, patchedOutput(t, format, "1.0", "1.0"))
		testtree.Tree{path: releasetest.Zip(t, testtree.Tree{"other": "other"})}.Write(t, dir)
		_, err := releasetest.Add(t, &release.Folder{Dir: dir}, patchedOutput(t, format, "1.1", "1.1"))
		testtree.Refused(t, err, "version 1.0", "does not match its hash")
	}
}
