package build

import (
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

const dirTarget = "[target.mod]\nformat = 'dir'\nsource = 'mod'\ndeploy = 'game'\n"

func TestPlayersFileOutlivesEverything(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"data/a": "a", "own/b": "b", "config.ini": "ours"})
	players := tree{"data/save": "theirs", "config.ini": "the game's"}
	p.write(players.Under("game"))
	deploy := func(want tree) {
		t.Helper()
		p.build(Options{Deploy: true})
		players.With(want).Expect(t, p.folder("game"))
	}
	deploy(tree{"data/a": "a", "own/b": "b", "config.ini": "ours", "config.ini.r3build-backup": "the game's"})
	p.expectEvent(Warning, "config.ini.r3build-backup")

	p.rename("mod/data/a", "moving") // Wine ignores a rename that changes only case
	p.rename("moving", "mod/data/A")
	p.remove("mod/config.ini")
	deploy(tree{"data/A": "a", "own/b": "b"})

	_, err := p.load().Clean(t.Context(), Common{})
	check(t, err)
	p.remove("mod/own")
	p.write(tree{"mod/own": "a file now"})
	deploy(tree{"data/A": "a", "own": "a file now"})

	p.write(tree{"game/data/A": "edited by the player"})
	p.remove("mod/data")
	p.remove("mod/own")
	deploy(tree{"data/A": "edited by the player"})
	p.expectEvent(Warning, "left alone")
}

func TestLastVersionsArchiveIsRemoved(t *testing.T) {
	t.Parallel()
	p := newProject(t, "[target.mod]\nformat = 'r3pk'\nsource = 'mod'\ndeploy = '${GAME}/Mods'", packageTOML("1.0.0"))
	p.build(Options{})
	_, err := p.tryBuild(Options{Deploy: true})
	refused(t, err, "GAME", "r3build.local.toml")

	p.write(tree{"r3build.local.toml": "[vars]\nGAME = 'game'", "game/Mods/other.nx": "other"})
	p.build(Options{Deploy: true})
	p.write(packageTOML("1.1.0").Under("mod"))
	p.build(Options{Deploy: true})
	built := tree{"game.mod-1.1.0.nx": p.read("dist/dev/game.mod-1.1.0.nx")}
	built.Expect(t, p.folder("dist/dev"))
	built.With(tree{"other.nx": "other"}).Expect(t, p.folder("game/Mods"))
}

func TestConfigurationsLeaveEachOthersFiles(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"a": "a"})
	p.build(Options{Deploy: true})
	p.write(tree{"other.toml": "target.other = {format = 'nx', source = 'mod', deploy = 'game'}"})
	other, err := Load(p.path("other.toml"))
	check(t, err)
	_, err = other.Build(t.Context(), Options{Deploy: true})
	check(t, err)
	tree{"a": "a", "other.nx": p.read("dist/dev/other.nx")}.Expect(t, p.folder("game"))
	_, err = other.Clean(t.Context(), Common{})
	check(t, err)
	tree{"mod/a": "a"}.Expect(t, p.folder("dist/dev"))
}

func TestLooseFilesAreTouchedOnlyWhenChanged(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"a": "a", "b": "b"})
	p.build(Options{Deploy: true})
	before := [2]any{stamps(p, "game")["a"], stamps(p, "dist/dev/mod")["a"]}
	p.write(tree{"mod/b": "new"})
	if d := p.build(Options{Deploy: true}).Deployed; len(d.Written) != 1 || before != [2]any{stamps(p, "game")["a"], stamps(p, "dist/dev/mod")["a"]} {
		t.Errorf("an unchanged file was touched: %+v", d)
	}
}

func TestFileTakenByAHotReloaderIsNotDeployedAgain(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"deploy = 'hot'\n[target.other]\nformat = 'nx'\nsource = 'other'", tree{"a": "1"})
	p.write(tree{"other/b": "1"})
	p.watch(nil)
	p.remove("hot/mod.nx")
	p.write(tree{"other/b": "2"})
	p.awaitArchive("dist/dev/other.nx", tree{"b": "2"})
	tree{}.Expect(t, p.folder("hot"))
	p.write(tree{"mod/a": "2"})
	p.awaitArchive("hot/mod.nx", tree{"a": "2"})
}

func TestHooks(t *testing.T) {
	t.Parallel()
	config := "[target.mod]\nformat = 'r3pk'\nsource = 'mod'\nbefore = " + tool("append", "mod/made", "$R3BUILD_TARGET $R3BUILD_PROFILE $R3BUILD_VERSION") +
		"\nafter = " + tool("append", "log", "$R3BUILD_OUTPUT") + "\n"
	p := newProject(t, config, packageTOML("1.0.0"))
	built, released := p.build(Options{}).Path, p.release("v2.0.0").Outputs[0].Path
	if got := contents(t, released)["made"]; got != "mod dev 1.0.0\nmod release 2.0.0\n" {
		t.Errorf("before wrote %q", got)
	}
	if got := p.read("log"); got != built+"\n"+released+"\n" {
		t.Errorf("after wrote %q", got)
	}

	p.write(tree{"r3build.toml": strings.Replace(config, "'append'", "'upper'", 1), "mod/made": "bad"})
	_, err := p.tryBuild(Options{})
	refused(t, err, "before hook", "the tool cannot read made")
	p.write(tree{"r3build.toml": nxTarget + "before = ['no-such-program']"})
	_, err = p.tryBuild(Options{})
	refused(t, err, "no-such-program", "install it")
	testtree.NoLitter(t, p.dir)
}
