package update

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// cyberpunk is a game with another mod in it.
var cyberpunk = tree{"bin/x64/Cyberpunk2077.exe": "game", "archive/pc/mod/Other.archive": "other", "r6/scripts/Other/a.reds": "other"}

// lamp returns a version of a mod that is unpacked into the game.
func lamp(version string) tree {
	return tree{
		"archive/pc/mod/Lamp.archive":             testtree.Noise(1, 200_000) + version,
		"r6/scripts/Lamp/main.reds":               "main " + version,
		"r6/scripts/Lamp/v" + version + "/a.reds": "only in " + version,
		"r6/scripts/Lamp/same.reds":               "same",
		"r6/config/lamp.ini":                      "bright=1",
	}
}

// A shelf is a release folder of zips.
type shelf struct {
	t         *testing.T
	dir       string
	isPatched bool
}

func newShelf(t *testing.T) *shelf { return &shelf{t: t, dir: t.TempDir(), isPatched: true} }

// add releases a version, with a zip for each target.
func (s *shelf) add(version string, targets map[string]tree) *shelf {
	s.t.Helper()
	var outputs []*release.Output
	for _, target := range slices.Sorted(maps.Keys(targets)) {
		name := target + "-" + version + ".zip"
		out := releasetest.Plain(s.t, "zip", version, name, tree{name: releasetest.Zip(s.t, targets[target])})
		out.Target, out.Patched, out.Last = target, s.isPatched, 1
		outputs = append(outputs, out)
	}
	_, err := releasetest.Add(s.t, &release.Folder{Dir: s.dir}, outputs...)
	check(s.t, err)
	return s
}

func (s *shelf) addEach(files func(version string) tree, versions ...string) *shelf {
	s.t.Helper()
	for _, version := range versions {
		s.add(version, map[string]tree{"Lamp": files(version)})
	}
	return s
}

func (s *shelf) edit(change func(r *index.Release)) *shelf {
	x, err := index.Parse([]byte(testtree.ReadFile(s.t, s.dir, index.FileName)))
	check(s.t, err)
	for _, r := range x.Releases {
		change(r)
	}
	tree{index.FileName: string(x.Marshal())}.Write(s.t, s.dir)
	return s
}

// asEarlier makes the index one of an r3build that listed no files.
func (s *shelf) asEarlier() *shelf { return s.edit(func(r *index.Release) { r.Listings = nil }) }

// shelves returns each kind of release folder that has the versions.
func shelves(t *testing.T, files func(string) tree, versions ...string) map[string]*shelf {
	plain := func() *shelf { return (&shelf{t: t, dir: t.TempDir()}).addEach(files, versions...) }
	return map[string]*shelf{
		"patched":         newShelf(t).addEach(files, versions...),
		"earlier patched": newShelf(t).addEach(files, versions...).asEarlier(),
		"plain":           plain(),
		"earlier plain":   plain().asEarlier(),
	}
}

// expectGame checks the old folder, apart from the old versions that are kept in it.
func (p *player) expectGame(want tree) {
	p.t.Helper()
	got := testtree.ReadDir(p.t, p.path("old"))
	maps.DeleteFunc(got, func(path, _ string) bool { return strings.HasPrefix(path, oldVersions+"/") })
	want.Expect(p.t, got)
}

func lacking(files tree, path string) tree {
	files = maps.Clone(files)
	delete(files, path)
	return files
}

func TestInAGameOnlyTheModChanges(t *testing.T) {
	t.Parallel()
	for name, s := range shelves(t, lamp, "1.0", "1.1", "1.2") {
		t.Run(name, func(t *testing.T) {
			p := newPlayer(t, cyberpunk.With(lamp("1.0")))
			method := map[bool]string{true: ByDelta, false: Whole}[s.isPatched]
			planned := p.expectMethod(Request{DryRun: true}, s.dir, method)
			p.expect("", cyberpunk.With(lamp("1.0")).Under("old"))
			got := p.expectMethod(Request{}, s.dir, method)
			p.expect("", cyberpunk.With(lamp("1.2")).With(lamp("1.0").Under(oldVersions+"/Lamp-1.0")).Under("old"))
			if got.From != "1.0" || len(got.Added) != 1 || len(got.Replaced) != 2 || len(got.Removed) != 1 || !slices.Equal(planned.Removed, got.Removed) {
				t.Errorf("planned %+v, and got %+v", planned, got)
			}
			if _, err := os.Stat(p.path("old/r6/scripts/Lamp/v1.0")); err == nil {
				t.Error("an emptied folder is left")
			}
			p.expectMethod(Request{}, s.dir, Current)
		})
	}
}

func TestThePlayersChangesAreLeftOrKept(t *testing.T) {
	t.Parallel()
	left := tree{"r6/config/lamp.ini": "bright=9"}
	replaced := tree{"r6/scripts/Lamp/main.reds": "mine", "r6/scripts/Lamp/v1.0/a.reds": "mine too"}
	for name, s := range shelves(t, lamp, "1.0", "1.1") {
		t.Run(name, func(t *testing.T) {
			before := lacking(lamp("1.0").With(left).With(replaced), "r6/scripts/Lamp/same.reds")
			p := newPlayer(t, cyberpunk.With(before))
			got, err := p.update(Request{}, s.dir)
			check(t, err)
			p.expectGame(cyberpunk.With(lamp("1.1")).With(left))
			before.Expect(t, testtree.ReadDir(t, got.Kept))
			p.log.Expect(t, "replaced or removed: r6/scripts/Lamp/main.reds")
			if !slices.Equal(got.Left, left.Paths()) || len(got.Backups) != 2 || s.isPatched && got.Fetched > 100_000 {
				t.Errorf("got %+v", got)
			}
			p.expectMethod(Request{}, s.dir, Current)
			p.expectMethod(Request{Repair: true}, s.dir, ByRanges)
			p.expectGame(cyberpunk.With(lamp("1.1")))
		})
	}
}

func TestAnUnlistedVersionIsNotTakenForThePlayersWork(t *testing.T) {
	t.Parallel()
	p := newPlayer(t, cyberpunk.With(lacking(lamp("0.9"), "r6/scripts/Lamp/v0.9/a.reds")))
	p.expectMethod(Request{}, newShelf(t).addEach(lamp, "1.0").dir, Whole)
	p.expectGame(cyberpunk.With(lamp("1.0")))
	p.log.Expect(t, "no listed version")
}

func TestAFileInTheWayComesBack(t *testing.T) {
	t.Parallel()
	const stock = "r6/scripts/Lamp/v1.1/a.reds"
	s := newShelf(t).addEach(lamp, "1.0", "1.1", "1.2")
	game := cyberpunk.With(tree{stock: "stock"})
	p := newPlayer(t, game.With(lamp("1.0")))
	p.expectMethod(Request{Version: "1.1"}, s.dir, ByDelta)
	p.expectGame(game.With(lamp("1.1")).With(tree{stock + ".r3build-backup": "stock"}))
	p.expectMethod(Request{}, s.dir, ByDelta)
	p.expectGame(game.With(lamp("1.2")))
	p.log.Expect(t, "there before is back")
}

func TestALibraryThatAnOldVersionShippedStays(t *testing.T) {
	t.Parallel()
	library := tree{"r6/scripts/Lib/a.reds": "a", "r6/scripts/Lib/b.reds": "b", "r6/scripts/Lib/c.reds": "c", "r6/scripts/Lib/d.reds": "d"}
	s := newShelf(t).add("1.0", map[string]tree{"Lamp": lamp("1.0").With(library)}).addEach(lamp, "1.1", "1.2")
	p := newPlayer(t, cyberpunk.With(library).With(lamp("1.1")))
	p.expectMethod(Request{}, s.dir, ByDelta)
	p.expectGame(cyberpunk.With(library).With(lamp("1.2")))
	p.log.Expect(t, "files of another version")
}

func TestFoldersMayBeSpelledDifferently(t *testing.T) {
	t.Parallel()
	shout := func(files tree) tree {
		respelled := tree{}
		for path, data := range files {
			respelled[strings.Replace(path, "r6/scripts", "R6/Scripts", 1)] = data
		}
		return respelled
	}
	flat := func(version string) tree { return lacking(lamp(version), "r6/config/lamp.ini") }
	p := newPlayer(t, shout(cyberpunk.With(flat("1.0"))))
	p.expectMethod(Request{}, newShelf(t).addEach(flat, "1.0", "1.1").dir, ByDelta)
	p.expectGame(shout(cyberpunk.With(flat("1.1"))))
}

func TestTheOldVersionIsKeptWhereNothingLoadsIt(t *testing.T) {
	t.Parallel()
	const cet = "old/bin/x64/plugins/cyber_engine_tweaks/mods/Clock"
	clock := func(version string) tree { return tree{"init.lua": version, "ModConfig.json": `{"ModId": "clock"}`} }
	s := newShelf(t).addEach(clock, "1.0", "1.1")
	for folder, c := range map[string]struct {
		around tree
		kept   string
	}{
		cet:                 {cyberpunk.Under("old"), "old/r3build-old-versions/Lamp-1.0"},
		"loader/Mods/clock": {nil, "loader/r3build-old-versions/Lamp-1.0"},
		"alone/clock":       {nil, "alone/clock.old"},
		"with-saves":        {tree{"with-saves/1.sav": "mine"}, "with-saves.old"},
	} {
		p := newPlayer(t, nil)
		c.around.With(clock("1.0").Under(folder)).Write(t, p.dir)
		got, err := p.update(Request{Old: folder}, s.dir)
		check(t, err)
		p.expect("", c.around.With(clock("1.1").Under(folder)).With(clock("1.0").Under(c.kept)))
		if folder == "alone/clock" {
			p.log.Expect(t, "move clock.old out of it")
		}
		if !strings.HasSuffix(got.Kept, filepath.FromSlash(c.kept)) {
			t.Errorf("the old version is said to be in %s", got.Kept)
		}
	}
}

func TestTheInstalledDownloadIsNeverGuessed(t *testing.T) {
	t.Parallel()
	light := func(version string) tree { return tree{"main.lua": version, "util.lua": "util", "lang.json": "en"} }
	full := func(version string) tree {
		return light(version).With(tree{"x/rain.lua": "rain", "x/options.ini": "1"})
	}
	german := func(version string) tree { return tree{"lang.json": "de " + version, "de.txt": "de"} }
	s := newShelf(t)
	for _, version := range []string{"1.0", "1.1"} {
		s.add(version, map[string]tree{"light": light(version), "full": full(version), "german": german(version)})
	}
	edit := tree{"x/options.ini": "5"}
	for name, c := range map[string]struct {
		old, want tree
		found     string
	}{
		"light":          {light("1.0"), light("1.1"), "light"},
		"edited full":    {full("1.0").With(edit), full("1.1").With(edit), "full"},
		"part of full":   {lacking(full("1.0"), "x/options.ini"), nil, ""},
		"with its words": {light("1.0").With(german("1.0")), nil, ""},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPlayer(t, c.old)
			_, err := p.update(Request{}, s.dir)
			if c.found == "" {
				refused(t, err, "more than one download", "--id")
				p.expect("", c.old.Under("old"))
				return
			}
			check(t, err)
			p.expect("old", c.want)
			p.log.Expect(t, "version 1.0 of the download "+c.found)
		})
	}
	p := newPlayer(t, light("1.0").With(german("1.0")))
	for _, id := range []string{"light", "german"} {
		_, err := p.update(Request{ID: id}, s.dir)
		check(t, err)
	}
	p.expect("old", light("1.1").With(german("1.1")))
}

func TestTheWrongFolderIsRefusedWithAHint(t *testing.T) {
	t.Parallel()
	game := cyberpunk.With(lamp("1.0"))
	p := newPlayer(t, game)
	_, err := p.update(Request{Old: "old/archive/pc/mod"}, newShelf(t).addEach(lamp, "1.0", "1.1").dir)
	refused(t, err, "seems to be in "+p.path("old")+",")
	p.expect("old", game)
}

func TestADownloadWithNoIndexLeavesOtherFilesAlone(t *testing.T) {
	t.Parallel()
	s := newShelf(t).addEach(lamp, "1.0", "1.1")
	for name, want := range map[string]tree{
		"Lamp-1.1.zip":                     lamp("1.0").With(lamp("1.1")),
		"Lamp-1.1-update-from-1.0.r3patch": lamp("1.1"),
	} {
		for _, around := range []tree{cyberpunk, {"unknown.exe": "another game"}} {
			p := newPlayer(t, around.With(lamp("1.0")))
			_, err := p.update(Request{}, filepath.Join(s.dir, name))
			check(t, err)
			p.expectGame(around.With(want))
			if len(want) > len(lamp("1.1")) {
				p.log.Expect(t, "none is removed")
			}
			if len(want) > len(lamp("1.1")) && len(around) > 1 {
				p.log.Expect(t, "also hold r6/scripts/Lamp/v1.0/a.reds;")
			}
		}
	}
}

func TestAnUpdatersOwnMetadataNeedNotBeInstalled(t *testing.T) {
	t.Parallel()
	const metadata = "Sewer56.Update.Metadata.json"
	zipped := func(version string) tree { return lamp(version).With(tree{metadata: version}) }
	s := newShelf(t).addEach(zipped, "1.0", "1.1", "1.2")
	mine := tree{"Config.json": "mine"}
	for _, c := range []struct{ old, want tree }{
		{lamp("1.1"), lamp("1.2")},
		{lamp("1.1").With(tree{metadata: "1.0"}), zipped("1.2")},
	} {
		p := newPlayer(t, c.old.With(mine))
		got := p.expectMethod(Request{}, s.dir, ByDelta)
		p.expect("old", c.want.With(mine))
		if len(got.Backups) > 0 || got.From != "1.1" {
			t.Errorf("got %+v", got)
		}
		p.expectMethod(Request{}, s.dir, Current)
	}
}

func TestAHeldFileStopsTheUpdateBeforeAnyChange(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "darwin" {
		t.Skip("macOS does not tell whether a file is open")
	}
	game := cyberpunk.With(lamp("1.0"))
	p := newPlayer(t, game)
	held, err := os.Open(p.path("old/archive/pc/mod/Lamp.archive"))
	check(t, err)
	defer held.Close()
	_, err = p.update(Request{}, newShelf(t).addEach(lamp, "1.0", "1.1").dir)
	refused(t, err, "nothing was changed", "Lamp.archive")
	p.expect("old", game)
}

func TestASignedPlainZipIsHeldToItsHash(t *testing.T) {
	t.Parallel()
	key := releasetest.Key(t)
	s := (&shelf{t: t, dir: t.TempDir()}).addEach(lamp, "1.0", "1.1")
	signed := &signedFolder{t: t, dir: s.dir, key: key}
	signed.rewrite("^$", "")
	p := newPlayer(t, cyberpunk.With(lamp("1.0")))
	p.expectMethod(signed.request(), s.dir, Whole)
	p.expectMethod(signed.request(), s.dir, Current)
	signed.rewrite(`"sha256": "\w+"`, `"sha256": "`+strings.Repeat("0", 64)+`"`)
	_, err := newPlayer(t, lamp("1.0")).update(signed.request(), s.dir)
	refused(t, err, "does not match its hash")
}

func TestAModIsNotInstalledForOneFileThatAnotherHasToo(t *testing.T) {
	t.Parallel()
	game := cyberpunk.With(tree{"r6/scripts/Lamp/same.reds": "same"})
	p := newPlayer(t, game)
	s := newShelf(t).addEach(lamp, "1.0", "1.1")
	_, err := p.update(Request{}, s.dir)
	refused(t, err, "only 1 of the 5 files", "--repair")
	p.expect("old", game)
	_, err = p.update(Request{Repair: true}, s.dir)
	check(t, err)
	p.expectGame(game.With(lamp("1.1")))
}

func TestAModThatIsInstalledAsLinksIsUpdated(t *testing.T) {
	t.Parallel()
	p := newPlayer(t, cyberpunk)
	lamp("1.0").Write(t, p.path("staging"))
	for path := range lamp("1.0") {
		check(t, os.MkdirAll(filepath.Dir(p.path("old/"+path)), 0o777))
		testtree.Symlink(t, p.path("staging/"+path), p.path("old/"+path))
	}
	got := p.expectMethod(Request{}, newShelf(t).addEach(lamp, "1.0", "1.1").dir, ByDelta)
	p.expectGame(cyberpunk.With(lamp("1.1")))
	p.expect("staging", lamp("1.0"))
	lamp("1.0").Expect(t, testtree.ReadDir(t, got.Kept))
}

func TestAFileOfAVersionUnpackedOverAnotherNeverComesBack(t *testing.T) {
	t.Parallel()
	const added = "r6/scripts/Lamp/new.reds"
	first := lamp("1.0").With(tree{"r6/scripts/Lamp/x.reds": "x", "r6/scripts/Lamp/y.reds": "y", "r6/scripts/Lamp/z.reds": "z"})
	second := lamp("1.0").With(tree{added: "1.1"})
	s := newShelf(t)
	for i, files := range []tree{first, second, lamp("1.2").With(tree{added: "1.2"}), lamp("1.3")} {
		s.add(fmt.Sprint("1.", i), map[string]tree{"Lamp": files})
	}
	edit := tree{"r6/config/lamp.ini": "bright=9"}
	p := newPlayer(t, cyberpunk.With(first).With(second).With(edit))
	for _, version := range []string{"1.2", "1.3"} {
		_, err := p.update(Request{Version: version}, s.dir)
		check(t, err)
	}
	p.expectGame(cyberpunk.With(lamp("1.3")).With(edit))
}

func TestASettingThatWasPutBackIsNamed(t *testing.T) {
	t.Parallel()
	const setting = "r6/config/lamp.ini"
	dim := func(version string) tree { return lamp(version).With(tree{setting: "bright=0"}) }
	s := newShelf(t).addEach(lamp, "1.0").addEach(dim, "1.1", "1.2")
	p := newPlayer(t, cyberpunk.With(lamp("1.1")))
	p.expectMethod(Request{}, s.dir, ByDelta)
	p.log.Expect(t, "replaced or removed: "+setting+";")
}

func TestAChangedFileThatAVersionOnlyDropsIsNamed(t *testing.T) {
	t.Parallel()
	const dropped = "r6/scripts/Lamp/same.reds"
	s := newShelf(t).addEach(lamp, "1.0").add("1.1", map[string]tree{"Lamp": lacking(lamp("1.0"), dropped)})
	p := newPlayer(t, cyberpunk.With(lamp("1.0")).With(tree{dropped: "mine"}))
	p.expectMethod(Request{}, s.dir, Current)
	p.log.Expect(t, "another version of this mod: "+dropped)
}

func TestABareZipLeavesSavedSettingsAndNamesTheRest(t *testing.T) {
	t.Parallel()
	const folder = "loader/Mods/clock"
	clock := func(version string) tree {
		return tree{"ModConfig.json": `{"ModId": "clock"}`, "faces.json": version, version + ".dds": version}
	}
	saved := tree{"Config.json": "mine"}
	p := newPlayer(t, nil)
	clock("1.0").With(saved).Under(folder).Write(t, p.dir)
	_, err := p.update(Request{Old: folder}, p.save("clock.zip", releasetest.Zip(t, clock("1.1"))))
	check(t, err)
	p.expect(folder, clock("1.1").With(saved))
	p.log.Expect(t, "changed them: 1.0.dds, faces.json;")
}

func TestAnArchiveThatThePlayerRenamedIsNamed(t *testing.T) {
	t.Parallel()
	const archive = "archive/pc/mod/Lamp.archive"
	others := tree{"archive/pc/mod/!Lamp.archive": lamp("1.0")[archive], "archive/pc/mod/Lamppost.archive": lamp("0.1")[archive]}
	p := newPlayer(t, cyberpunk.With(lacking(lamp("1.0"), archive)).With(others))
	_, err := p.update(Request{}, newShelf(t).addEach(lamp, "1.0", "1.1").dir)
	check(t, err)
	p.expectGame(cyberpunk.With(lamp("1.1")).With(others))
	p.log.Expect(t, "another version of this mod: archive/pc/mod/!Lamp.archive;")
}

func TestARenamedDownloadIsOfferedAndNotGuessed(t *testing.T) {
	t.Parallel()
	s := newShelf(t).addEach(lamp, "1.0").add("1.1", map[string]tree{"main": lamp("1.1"), "words": {"r6/config/lamp.ini": "hell=1"}})
	p := newPlayer(t, cyberpunk.With(lamp("1.0")))
	p.expectMethod(Request{}, s.dir, Current)
	p.log.Expect(t, "to change to main, name it with --id")
	p.expectMethod(Request{ID: "main"}, s.dir, Whole)
	p.expectGame(cyberpunk.With(lamp("1.1")))
	p.expectMethod(Request{}, s.dir, Current)
}

func TestTheGamesOwnFileIsNoSignOfTheMod(t *testing.T) {
	t.Parallel()
	keys := func(version string) tree {
		return tree{"r6/config/keys.xml": version, "r6/scripts/Keys/a.reds": version}
	}
	s := newShelf(t).addEach(keys, "1.0", "1.1")
	game := cyberpunk.With(tree{"r6/config/keys.xml": "stock"})
	p := newPlayer(t, game)
	_, err := p.update(Request{}, s.dir)
	refused(t, err, "does not seem to be installed")
	p.expect("old", game)
	p = newPlayer(t, cyberpunk.With(tree{"r6/scripts/Keys/a.reds": "0.9"}))
	p.expectMethod(Request{}, s.dir, Whole)
}
