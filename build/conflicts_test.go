package build_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// archiveOf returns an archive of files that hold their own names.
func archiveOf(t *testing.T, write func(io.Writer, fs.FS, formats.Options) error, paths ...string) string {
	t.Helper()
	files := make(testtree.Tree)
	for _, path := range paths {
		files[path] = path
	}
	var archive bytes.Buffer
	testtree.Check(t, write(&archive, files.FS(), formats.Options{}))
	return archive.String()
}

// expectConflicts takes lines of a file and its holders, the winner first.
func expectConflicts(t *testing.T, folder string, want ...string) *build.ConflictReport {
	t.Helper()
	report, err := build.Conflicts(t.Context(), folder, build.Common{})
	testtree.Check(t, err)
	var got []string
	for _, c := range report.Conflicts {
		got = append(got, fmt.Sprintf("%s: %s %s", c.Path, c.Winner, strings.Join(c.Losers, " ")))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	return report
}

func TestCyberpunksLoadOrder(t *testing.T) {
	coat := archiveOf(t, rdar.Write, "base/coat.xbm")
	game := gametest.NewMachine(t).InstallCyberpunk(t)
	mods := testtree.Tree{
		"a.archive": coat, "_.archive": coat, "Z.archive": coat, "!.ARCHIVE": coat, "off/0.archive": coat, "0.archive.bak": coat,
		"other.archive": archiveOf(t, rdar.Write, "base/hat.xbm"),
	}.Write(t, filepath.Join(game, "archive/pc/mod"))
	expectConflicts(t, mods, "base/coat.xbm: !.ARCHIVE Z.archive _.archive a.archive")

	testtree.Tree{"modlist.txt": "\uFEFFa.archive\r\ngone.archive\r\nz.archive\r\n"}.Write(t, mods)
	expectConflicts(t, mods, "base/coat.xbm: a.archive Z.archive !.ARCHIVE _.archive")

	hat := archiveOf(t, rdar.Write, "base/hat.xbm")
	testtree.Tree{"mods/B/archives/x.archive": hat, "mods/a/archives/x.archive": hat, "mods/c/archives/x.archive": hat}.Write(t, game)
	const coats = "base/coat.xbm: archive/pc/mod/a.archive archive/pc/mod/Z.archive archive/pc/mod/!.ARCHIVE archive/pc/mod/_.archive"
	const hats = "base/hat.xbm: archive/pc/mod/other.archive "
	expectConflicts(t, "", coats, hats+"mods/B/archives/x.archive mods/a/archives/x.archive mods/c/archives/x.archive")

	testtree.Tree{"r6/cache/modded/mods.json": `{"mods": [{"folder": "c", "enabled": true}, {"folder": "B", "enabled": false}]}`}.Write(t, game)
	expectConflicts(t, game, coats, hats+"mods/c/archives/x.archive mods/a/archives/x.archive")
}

func TestRenegadesLoadOrder(t *testing.T) {
	game := testtree.Tree{
		"DATA/always.dat":  archiveOf(t, mix.Write, "tank.w3d", "patched.dds", "loose.ini"),
		"DATA/Always2.dat": archiveOf(t, mix.Write, "patched.dds"),
		"DATA/LOOSE.ini":   "",
		"DATA/a.mix":       archiveOf(t, mix.Write, "TANK.w3d", "rock.dds"),
		"DATA/B.mix":       archiveOf(t, mix.Write, "rock.dds"),
		"DATA/_.mix":       archiveOf(t, mix.Write, "Rock.dds"),
		"DATA/chosen.pkg":  archiveOf(t, mix.Write, "rock.dds"),
	}.Temp(t)
	data := testtree.ReadDir(t, filepath.Join(game, "DATA"))
	want := []string{"LOOSE.ini: LOOSE.ini always.dat", "tank.w3d: always.dat a.mix", "rock.dds: a.mix B.mix _.mix"}
	expectConflicts(t, filepath.Join(game, "DATA"), want...)
	expectConflicts(t, data.Temp(t), want[1:]...)
}

func TestDamagedArchivesAreSkipped(t *testing.T) {
	coat := archiveOf(t, rdar.Write, "base/coat.xbm")
	folder := testtree.Tree{"1.archive": coat[:5000], "2.archive": "", "3.archive": coat, "4.archive": coat}.Temp(t)
	report := expectConflicts(t, folder, "base/coat.xbm: 3.archive 4.archive")
	if len(report.Skipped) != 2 || report.Skipped[0].Path != "1.archive" || len(report.Archives) != 2 {
		t.Errorf("got %+v", report)
	}
	_, err := build.Conflicts(t.Context(), t.TempDir(), build.Common{})
	testtree.Refused(t, err, "holds no .archive")
}

func TestConflictsOfPublishedModsNeedNoKraken(t *testing.T) {
	samples := testtree.Shared(t, "samples/rdar")
	holders := make(map[string]int)
	for line := range strings.Lines(testtree.ReadFile(t, samples, "ENTRIES.tsv")) {
		holders[strings.Split(line, "\t")[1]]++
	}
	report, err := build.Conflicts(t.Context(), samples, build.Common{})
	testtree.Check(t, err)
	got := make(map[string]int)
	for _, c := range report.Conflicts {
		got[c.Hash] = 1 + len(c.Losers)
	}
	for hash, count := range holders {
		if count > 1 != (got[hash] == count) {
			t.Errorf("%s is in %d archives, and the report has %d", hash, count, got[hash])
		}
	}
	if len(got) == 0 || len(report.Skipped) > 0 {
		t.Errorf("got %+v", report)
	}
}
