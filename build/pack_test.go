package build

import (
	"archive/zip"
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/internal/test/testtree"
)

var archiveNames = []string{"a.nx", "a.mix", "a.archive", "a.zip"}

func TestEveryFormatConvertsToEveryOther(t *testing.T) {
	t.Parallel()
	base := tree{"a.mesh": testtree.Text(1, 3<<20), "b.mesh": "old", "empty.json": ""}
	override := tree{"b.mesh": "new"}
	for _, from := range archiveNames {
		sources := []string{mustPack(t, base, from), override.Temp(t)}
		for _, to := range archiveNames {
			dir := t.TempDir()
			result, err := Pack(t.Context(), sources, filepath.Join(dir, to), PackOptions{Profile: "dev"})
			check(t, err)
			if len(result.Overridden) != 1 || result.Overridden[0].Path != "b.mesh" {
				t.Errorf("%s to %s: %+v", from, to, result)
			}
			_, err = Verify(t.Context(), result.Path, Common{})
			check(t, err)
			_, err = Extract(t.Context(), result.Path, filepath.Join(dir, "out"), ExtractOptions{})
			check(t, err)
			base.With(override).Expect(t, testtree.ReadDir(t, filepath.Join(dir, "out")))
			testtree.NoLitter(t, dir)
		}
	}
}

func TestMergeCopiesStoredBlocks(t *testing.T) {
	t.Parallel()
	var lz4 bytes.Buffer
	check(t, nx.Write(&lz4, tree{"a": testtree.Text(1, 100_000)}.FS(), formats.Options{Compression: formats.LZ4}))
	dir := tree{"lz4.nx": lz4.String()}.Temp(t)
	for _, recompress := range []bool{false, true} {
		_, err := Pack(t.Context(), []string{filepath.Join(dir, "lz4.nx"), packageTOML("1.0.0").Temp(t)}, filepath.Join(dir, "all.nx"), PackOptions{Recompress: recompress})
		check(t, err)
		if copied := strings.Contains(testtree.ReadFile(t, dir, "all.nx"), lz4.String()[4096:20_000]); copied == recompress {
			t.Errorf("with recompress %v, copied is %v", recompress, copied)
		}
	}
	if info, err := Inspect(t.Context(), filepath.Join(dir, "all.nx"), Common{}); err != nil || info.Format != "r3pk" {
		t.Errorf("a package.toml gave %v, %v", info, err)
	}

	lz4.Bytes()[5000] ^= 1
	_, err := Pack(t.Context(), []string{filepath.Join(tree{"lz4.nx": lz4.String()}.Write(t, dir), "lz4.nx")}, filepath.Join(dir, "all.nx"), PackOptions{})
	refused(t, err, "lz4.nx", "damaged")
}

func TestExtractOverwritesOnlyWhenForced(t *testing.T) {
	t.Parallel()
	files, mine := tree{"a/one.dds": "1", "a/two.txt": "2", "b/three.dds": "3"}, tree{"a/one.dds": "mine", "mine": "mine"}
	archive, dir := mustPack(t, files, "a.nx"), mine.Temp(t)
	_, err := Extract(t.Context(), archive, dir, ExtractOptions{})
	refused(t, err, "one.dds", "--force")
	_, err = Extract(t.Context(), archive, dir, ExtractOptions{Paths: []string{"absent"}})
	refused(t, err, "no absent")
	mine.Expect(t, testtree.ReadDir(t, dir))
	_, err = Extract(t.Context(), archive, dir, ExtractOptions{Paths: []string{"*.dds"}, Force: true})
	check(t, err)
	mine.With(tree{"a/one.dds": "1", "b/three.dds": "3"}).Expect(t, testtree.ReadDir(t, dir))
}

func zipOf(t *testing.T, paths ...string) string {
	t.Helper()
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, path := range paths {
		_, err := w.Create(path)
		check(t, err)
	}
	check(t, w.Close())
	return b.String()
}

func TestNothingIsWrittenOutsideTheDestination(t *testing.T) {
	t.Parallel()
	for _, path := range []string{
		"../up", `..\up`, "a/../../up", "/absolute", `\absolute`, "C:/drive", "C:drive", `\\host\share\a`, "NUL", "a/com1.txt", "CONIN$",
		"name:stream", "dot.", "space ", "a/ ./b", "SAFE", "safe/below", "bell\a",
	} {
		before := tree{"hostile.zip": zipOf(t, "safe", path), "game/mine": "mine"}
		dir := before.Temp(t)
		archive := filepath.Join(dir, "hostile.zip")
		for _, dest := range []string{"game", "new"} {
			_, err := Extract(t.Context(), archive, filepath.Join(dir, dest), ExtractOptions{Force: true})
			refused(t, err, "hostile.zip", "unsafe path")
		}
		_, verifyErr := Verify(t.Context(), archive, Common{})
		_, packErr := Pack(t.Context(), []string{archive}, filepath.Join(dir, "game"), PackOptions{Format: "dir"})
		_, updateErr := Update(t.Context(), filepath.Join(dir, "game"), archive, UpdateOptions{Replace: true})
		if verifyErr == nil || packErr == nil || updateErr == nil {
			t.Errorf("%q passed: %v, %v, %v", path, verifyErr, packErr, updateErr)
		}
		before.Expect(t, testtree.ReadDir(t, dir))
	}
}

func TestLinksInTheDestinationAreNotFollowed(t *testing.T) {
	t.Parallel()
	outside, dir := tree{"file": "outside"}, t.TempDir()
	elsewhere := outside.Temp(t)
	testtree.Symlink(t, elsewhere, filepath.Join(dir, "folder"))
	testtree.Symlink(t, filepath.Join(elsewhere, "file"), filepath.Join(dir, "file"))
	_, err := Extract(t.Context(), mustPack(t, tree{"folder/file": "in"}, "a.nx"), dir, ExtractOptions{Force: true})
	refused(t, err, "link")
	_, err = Extract(t.Context(), mustPack(t, tree{"file": "in"}, "a.nx"), dir, ExtractOptions{Force: true})
	check(t, err)
	outside.Expect(t, testtree.ReadDir(t, elsewhere))
}
