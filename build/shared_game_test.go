package build

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// deployTo gives a project one target that is deployed to a folder outside it.
func (p *project) deployTo(game, folder string) {
	p.write(tree{"r3build.toml": game + "\ntarget.mod = {format = 'dir', source = 'mod', deploy = '" + folder + "'}"})
}

func (p *project) deploy() { p.t.Helper(); p.build(Options{Deploy: true}) }

func (p *project) undeploy() {
	p.t.Helper()
	_, err := p.load().Undeploy(p.t.Context(), Common{Events: p.record})
	check(p.t, err)
}

func TestTheRecordFollowsAGameThatIsMoved(t *testing.T) {
	t.Parallel()
	copyAll := func(from, to string) error { return os.CopyFS(to, os.DirFS(from)) }
	for name, move := range map[string]func(from, to string) error{
		"renamed": os.Rename,
		"copied":  copyAll,
		"copied and deleted": func(from, to string) error {
			check(t, copyAll(from, to))
			return os.RemoveAll(from)
		},
	} {
		for _, deploysAgain := range []bool{false, true} {
			stock := tree{"keys.xml": "stock"}
			first, second := stock.Temp(t), filepath.Join(t.TempDir(), "game")
			p := newProject(t, "", tree{"keys.xml": "mine", "lamp/on": "1", "lamp/off": "1"})
			p.deployTo("", first)
			p.deploy()
			check(t, move(first, second))
			p.deployTo("", second)
			p.events = nil
			if deploysAgain {
				p.remove("mod/lamp/off")
				p.write(tree{"mod/lamp/on": "2"})
				p.deploy()
				tree{"keys.xml": "mine", "keys.xml.r3build-backup": "stock", "lamp/on": "2"}.Expect(t, testtree.ReadDir(t, second))
			}
			p.undeploy()
			stock.Expect(t, testtree.ReadDir(t, second))
			if name == "copied" {
				stock.Expect(t, testtree.ReadDir(t, first))
			}
			if p.count(Warning, "") > 0 || filestat.Exists(p.path(".r3build-deployed")) {
				t.Errorf("%s: a record is left, or there were warnings: %v", name, p.events)
			}
		}
	}
}

func TestOneScriptIsFollowedWithoutItsTime(t *testing.T) {
	t.Parallel()
	stock := tree{"bin/x64/Cyberpunk2077.exe": "game"}
	first := stock.Temp(t)
	p := newProject(t, "", tree{"r6/scripts/old.reds": "1"})
	p.deployTo("game = 'cyberpunk2077'", first)
	p.deploy()
	second := testtree.ReadDir(t, first).Temp(t)
	testtree.Age(t, second)
	check(t, os.RemoveAll(first))
	p.rename("mod/r6/scripts/old.reds", "mod/r6/scripts/new.reds")
	p.deployTo("game = 'cyberpunk2077'", second)
	p.deploy()
	stock.With(tree{"r6/scripts/new.reds": "1"}).Expect(t, testtree.ReadDir(t, second))
}

func TestAnotherGamesOwnFileIsNotTakenForAMovedOne(t *testing.T) {
	t.Parallel()
	stock := tree{"keys.xml": "same"}
	first, second := t.TempDir(), stock.Temp(t)
	testtree.Age(t, second)
	p := newProject(t, "", stock.With(tree{"lamp": "1"}))
	p.deployTo("", first)
	p.deploy()
	p.deployTo("", second)
	p.deploy()
	p.deploy()
	p.undeploy()
	stock.Expect(t, testtree.ReadDir(t, second))
}

func TestEachComputerKeepsItsOwnRecord(t *testing.T) {
	dir := t.TempDir()
	game := filepath.Join(dir, "game")
	// Both have the game at one path.
	on := func(computer string, do func()) {
		t.Setenv("HOME", filepath.Join(dir, computer+"-home"))
		t.Setenv("USERPROFILE", filepath.Join(dir, computer+"-home"))
		check(t, os.MkdirAll(filepath.Join(dir, computer), 0o777))
		check(t, os.Rename(filepath.Join(dir, computer), game))
		do()
		check(t, os.Rename(game, filepath.Join(dir, computer)))
	}
	p := newProject(t, "", tree{"on": "1", "off": "1"})
	p.deployTo("", game)
	on("desk", p.deploy)
	on("deck", p.deploy)
	p.remove("mod/off")
	p.write(tree{"mod/on": "2"})
	on("deck", p.deploy)
	on("desk", p.deploy)
	tree{"desk/on": "2", "deck/on": "2"}.Expect(t, testtree.ReadDir(t, dir))
	on("desk", p.undeploy)
	tree{"deck/on": "2"}.Expect(t, testtree.ReadDir(t, dir))
	on("deck", p.undeploy)
	tree{}.Expect(t, testtree.ReadDir(t, dir))
}

func TestAModThatWasCopiedInByHand(t *testing.T) {
	t.Parallel()
	stock := tree{"bin/x64/Cyberpunk2077.exe": "game", "r6/config/keys.xml": "as the game has it"}
	library := tree{"r6/scripts/Lib/lib.reds": "library"}
	mod := tree{"r6/scripts/Door/lock.reds": "lock", "r6/config/keys.xml": "as the game has it"}.With(library)
	for name, c := range map[string]struct{ before, after tree }{
		"whole":            {mod, nil},
		"only its library": {library, library},
	} {
		t.Run(name, func(t *testing.T) {
			game := stock.With(c.before).Temp(t)
			p := newProject(t, "", mod)
			p.deployTo("game = 'cyberpunk2077'", game)
			p.deploy()
			p.rename("mod/r6/scripts/Door/lock.reds", "mod/r6/scripts/Door/latch.reds")
			p.remove("mod/r6/config/keys.xml")
			p.deploy()
			stock.With(library).With(tree{"r6/scripts/Door/latch.reds": "lock"}).Expect(t, testtree.ReadDir(t, game))
			p.expectEvent(Warning, "keys.xml")
			p.undeploy()
			stock.With(c.after).Expect(t, testtree.ReadDir(t, game))
			if c.after != nil {
				p.expectEvent(Warning, "lib.reds")
			}
		})
	}
}

func TestTheLaunchersChangesAreKept(t *testing.T) {
	t.Parallel()
	const source = "{\r\n  \"ModId\": \"my.mod\",\r\n  \"ModVersion\": \"1.0.0\",\r\n  \"SupportedAppId\": []\r\n}\r\n"
	mods := t.TempDir()
	folder := filepath.Join(mods, "my.mod")
	p := newProject(t, "", tree{"ModConfig.json": source, "a.txt": "1"})
	p.deployTo("game = 'reloaded2'", folder)
	p.deploy()
	const ticked = `{"ModId":"my.mod","ModVersion":"1.0.0","Tags":[],"CanUnload":false,"SupportedAppId":["game.exe"]}`
	tree{"ModConfig.json": ticked}.Write(t, folder)
	p.deploy()
	p.expectEvent(Warning, "has changed CanUnload, SupportedAppId in")

	bump := func(text string) string { return strings.Replace(text, "1.0.0", "1.1.0", 1) }
	p.write(tree{"mod/ModConfig.json": bump(source)})
	p.deploy()
	tree{"ModConfig.json": bump(ticked), "a.txt": "1"}.Expect(t, testtree.ReadDir(t, folder))
	findings, err := p.load().Doctor(t.Context(), Common{})
	check(t, err)
	if said := fmt.Sprint(findings); strings.Contains(said, "out of date") || !strings.Contains(said, "copy-back") {
		t.Errorf("doctor says %s", said)
	}
	p.events = nil
	p.release("1.1.0")
	p.expectEvent(Warning, "copy-back")

	_, err = p.load().CopyBack(CopyBackOptions{})
	check(t, err)
	want := strings.Replace(bump(source), "[]", "[\r\n    \"game.exe\"\r\n  ],\r\n  \"CanUnload\": false", 1)
	tree{"ModConfig.json": want, "a.txt": "1"}.Expect(t, p.folder("mod"))
	p.events = nil
	p.deploy()
	if p.count(Warning, "launcher") > 0 {
		t.Errorf("the two agree, and it warns: %v", p.events)
	}

	tree{"ModConfig.json": strings.Replace(bump(ticked), "game.exe", "other.exe", 1)}.Write(t, folder)
	p.undeploy()
	p.expectEvent(Note, "other.exe")
	if filestat.Exists(folder) {
		t.Errorf("the mod's folder is left, with %v", testtree.ReadDir(t, folder))
	}
}

// hotGame deploys a mod into a game with RedHotTools, and holds its archive open.
func hotGame(t *testing.T) (p *project, folder string, held *os.File) {
	folder = files(hotTools+"RedHotTools.dll").Write(t, gametest.NewMachine(t).InstallCyberpunk(t))
	p = coatProject(t)
	p.write(tree{"source/resources/coat.xl": "factories: []"})
	p.deploy()
	held, err := os.Open(filepath.Join(folder, archiveMod, "Coat.archive"))
	check(t, err)
	t.Cleanup(func() { held.Close() })
	if !filestat.HasReaders(held.Name()) {
		t.Skip("this system does not tell who has a file open")
	}
	return p, folder, held
}

func TestAScannerIsNotTakenForTheGame(t *testing.T) {
	p, folder, held := hotGame(t)
	saved := tree{"base/coat.mesh": "longer sleeves"}
	p.write(saved.Under("source/archive"))
	time.AfterFunc(300*time.Millisecond, func() { held.Close() })
	p.deploy()
	saved.Expect(t, contents(t, held.Name()))
	if filestat.Exists(filepath.Join(folder, "archive/pc/hot")) {
		t.Error("the hot folder was used")
	}
}

func TestWhatIsLeftInTheHotFolderIsCollected(t *testing.T) {
	p, folder, held := hotGame(t)
	hot := filepath.Join(folder, "archive/pc/hot")
	saved := tree{"base/coat.mesh": "longer sleeves"}
	p.write(saved.Under("source/archive").With(tree{"source/resources/coat.xl": "factories: [a.csv]"}))
	p.deploy()
	if waiting := testtree.ReadDir(t, hot); len(waiting) != 2 || waiting["coat.xl"] != "factories: [a.csv]" {
		t.Fatalf("the hot folder has %q", waiting.Paths())
	}
	held.Close()
	p.deploy()
	tree{}.Expect(t, testtree.ReadDir(t, hot))
	saved.Expect(t, contents(t, held.Name()))
	if got := testtree.ReadFile(t, folder, archiveMod, "coat.xl"); got != "factories: [a.csv]" {
		t.Errorf("the game would start with %q", got)
	}
}

func TestAnArchiveIsFollowedWithoutItsTime(t *testing.T) {
	t.Parallel()
	for name, isOurs := range map[string]bool{"moved": true, "replaced with another of its size": false} {
		first := t.TempDir()
		p := newProject(t, "", tree{"a.dds": testtree.Noise(1, 400_000)})
		deployTo := func(game string) {
			p.write(tree{"r3build.toml": "target.mod = {format = 'mix', source = 'mod', deploy = '" + game + "'}"})
			p.deploy()
		}
		deployTo(first)
		moved, want := testtree.ReadDir(t, first), tree{}
		if !isOurs {
			moved["mod.mix"] = testtree.Noise(2, len(moved["mod.mix"]))
			want = moved
		}
		second := moved.Temp(t)
		testtree.Age(t, second)
		check(t, os.RemoveAll(first))
		p.write(tree{"mod/b.dds": "new"})
		deployTo(second)
		p.undeploy()
		if diff := want.Diff(testtree.ReadDir(t, second)); diff != "" || p.told("put-back") != len(want) {
			t.Errorf("%s: %s %v", name, diff, p.events)
		}
	}
}

func TestTakingTheModOutRemovesTheSparesOfAWatch(t *testing.T) {
	t.Parallel()
	source := tree{"large": testtree.Noise(1, 9<<20), "small": "0"}
	p := newProject(t, "target.mod = {format = 'mix', source = 'mod', deploy = 'game'}", source)
	p.watch(notify.Open)
	expectFiles := func(want int) string {
		if entries, _ := os.ReadDir(p.path("game")); len(entries) != want {
			return fmt.Sprintf("the game has %v", entries)
		}
		return ""
	}
	testtree.Eventually(t, func() string { return expectFiles(2) })
	p.undeploy()
	if problem := expectFiles(0); problem != "" {
		t.Error(problem)
	}
	source["small"] = "1"
	p.save("small", "1")
	p.awaitArchive("game/mod.mix", source)
}
