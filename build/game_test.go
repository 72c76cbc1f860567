package build

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

const hotTools = "red4ext/plugins/RedHotTools/"

func TestScriptsAndTweaksSetOffTheirReloads(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	p := coatProject(t)
	if reloaded := p.build(Options{Deploy: true}).Deployed.Reloaded; len(reloaded) > 0 || filestat.Exists(filepath.Join(folder, hotTools)) {
		t.Fatalf("without the plugin, it reloads %q", reloaded)
	}
	plugin := tree{"RedHotTools.dll": "plugin"}
	plugin.Write(t, filepath.Join(folder, hotTools))
	for file, trigger := range map[string]string{"r6/scripts/coat.reds": ".hot-scripts", "r6/tweaks/coat.yaml": ".hot-tweaks"} {
		p.write(tree{"source/resources/" + file: "saved"})
		p.build(Options{Deploy: true})
		plugin.With(tree{trigger: ""}).Expect(t, testtree.ReadDir(t, filepath.Join(folder, hotTools)))
		check(t, os.Remove(filepath.Join(folder, hotTools, trigger))) // as the plugin does
	}
	p.build(Options{Deploy: true})
	plugin.Expect(t, testtree.ReadDir(t, filepath.Join(folder, hotTools)))
}

func TestHeldArchiveGoesToRedHotTools(t *testing.T) {
	folder := files(hotTools+"RedHotTools.dll").Write(t, gametest.NewMachine(t).InstallCyberpunk(t))
	loaded := filepath.Join(folder, archiveMod, "Coat.archive")
	hot := filepath.Join(folder, "archive/pc/hot/Coat.archive")
	p := coatProject(t)
	p.build(Options{Deploy: true})
	game, err := os.Open(loaded)
	check(t, err)
	defer game.Close()
	if !filestat.HasReaders(loaded) {
		t.Skip("this system does not tell who has a file open")
	}

	saved := tree{"base/coat.mesh": "longer sleeves"}
	p.write(saved.Under("source/archive"))
	if reloaded := p.build(Options{Deploy: true}).Deployed.Reloaded; !slices.Equal(reloaded, []string{"archives"}) {
		t.Errorf("it reloads %q", reloaded)
	}
	saved.Expect(t, contents(t, hot))
	p.expectEvent(Warning, "is taken to be the game")
	p.events = nil

	// The plugin moves it over the loaded one, which must still count as r3build's.
	game.Close()
	check(t, os.Rename(hot, loaded))
	if deployed := p.build(Options{Deploy: true}).Deployed; len(deployed.Written) > 0 || p.count(Warning, "") > 0 {
		t.Errorf("the next build did %+v, with %v", deployed, p.events)
	}
}

func TestWatchSaysWhyASaveIsNotPacked(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	p := coatProject(t)
	p.watch(nil)
	p.write(files("source/raw/base/coat.glb"))
	p.await(Note, "source/raw/base/coat.glb was saved, and is not packed: the game cannot use what is in source/raw", 1)

	p.write(tree{"source/resources/r6/scripts/coat.reds": "saved", "source/resources/r6/tweaks/a.tweak": ""})
	p.await(Note, "a.tweak was saved, and is not packed: it is left out by exclude", 1)
	p.awaitFolder(relativeTo(t, p.dir, filepath.Join(folder, "r6")), tree{"scripts/coat.reds": "saved"})
	if count := p.count(Note, "not packed"); count != 2 {
		t.Errorf("there are %d such lines: %v", count, p.events)
	}
}

func relativeTo(t *testing.T, folder, path string) string {
	t.Helper()
	relative, err := filepath.Rel(folder, path)
	check(t, err)
	return relative
}

func TestWatchFollowsTheModsOwnVersion(t *testing.T) {
	gametest.NewMachine(t).InstallCyberpunk(t)
	p := coatProject(t)
	p.watch(nil)
	p.write(tree{"Coat.cpmodproj": cpmodproj("Coat", "Coat", "1.1")})
	testtree.Eventually(t, func() string {
		if !filestat.Exists(p.path("dist/dev/Coat-1.1.zip")) {
			return "there is no zip of the new version"
		}
		return ""
	})
}

func TestReleaseWarnsOfWhatPlayersShouldNotGet(t *testing.T) {
	gametest.NewMachine(t)
	p := coatProject(t)
	p.write(tree{
		"source/archive/base/coat.xbm":        "version https://git-lfs.github.com/spec/v1\noid sha256:" + strings.Repeat("0", 64) + "\nsize 1234567\n",
		"source/resources/r6/config/id_rsa":   "a key",
		"source/resources/r6/config/note.txt": "-----BEGIN OPENSSH PRIVATE KEY-----\n" + strings.Repeat("A", 64),
		"source/resources/r6/config/big.key":  testtree.Noise(1, 20_000),
	})
	p.build(Options{})
	if p.count(Warning, "") > 0 {
		t.Errorf("a build warned: %v", p.events)
	}
	p.release("")
	p.expectEvent(Warning, "Git LFS pointers in place of the real files: base/coat.xbm;")
	p.expectEvent(Warning, "look private: r6/config/id_rsa, r6/config/note.txt;")
	p.expectEvent(Warning, "Coat.archive is uncompressed")
}

func TestReleaseWarnsOfAPartThatCameAfterInit(t *testing.T) {
	const lacks = "the release lacks what looks like a part of the mod: "
	for name, c := range map[string]struct{ before, added, warning string }{
		"an archive":             {"r6/scripts/a.reds", "archive/pc/mod/a.archive", lacks + `archive/pc/mod/a.archive; to pack it, end r3build.toml with a [[target.NAME.add]] table that has from = "archive/pc/mod" and to = "archive/pc/mod/"`},
		"tweaks beside scripts":  {"a.reds", "r6/tweaks/a.yaml", lacks + "r6/tweaks/a.yaml;"},
		"tweaks in a Lua mod":    {"init.lua", "r6/tweaks/a.yaml", "TweakXL reads only what is in r6/tweaks/"},
		"resources":              {"r6/scripts/a.reds", "source/archive/base/a.mesh", lacks + "source/archive/base/a.mesh;"},
		"a later version":        {"v1.0/r6/scripts/a.reds v1.1/r6/scripts/a.reds", "v1.2/r6/scripts/a.reds", lacks + "v1.2/r6/scripts/a.reds;"},
		"the textures of a map":  {"level/a.ldd level/a.lsd", "textures/a.dds notes/a.txt", lacks + "textures/a.dds;"},
		"what is packed already": {"r6/scripts/a.reds", "r6/tweaks/a.yaml", ""},
		"what is not the mod's":  {"r6/scripts/a.reds", "examples/r6/scripts/b.reds notes.txt other/r3build.toml other/init.lua", ""},
	} {
		t.Run(name, func(t *testing.T) {
			gametest.NewMachine(t)
			p, _ := initProject(t, files(c.before), InitOptions{})
			p.write(files(c.added))
			p.release("1.0")
			if c.warning != "" {
				p.expectEvent(Warning, c.warning)
			} else if p.count(Warning, "") > 0 {
				t.Errorf("there were warnings: %v", p.events)
			}
		})
	}
}

func TestAnExcludedPartGetsNoWarning(t *testing.T) {
	gametest.NewMachine(t)
	p, _ := initProject(t, files("r6/scripts/a.reds"), InitOptions{})
	p.write(files("extras/init.lua"))
	p.write(tree{"r3build.toml": strings.Replace(p.read("r3build.toml"), "exclude = [", `exclude = ["/extras/", `, 1)})
	p.release("1.0")
	if p.count(Warning, "") > 0 {
		t.Errorf("there were warnings: %v", p.events)
	}
}

func TestReleaseWarnsWhenWolvenKitNamesTheArchiveOtherwise(t *testing.T) {
	gametest.NewMachine(t)
	p := coatProject(t)
	p.write(tree{"Coat.cpmodproj": cpmodproj("Coat", "!Jacket", "1.0")})
	p.release("")
	p.expectEvent(Warning, `the archive is called Coat.archive, and Coat.cpmodproj calls it !Jacket.archive; to rename it, set output = "!Jacket.archive" in [target.archive]`)

	p.events = nil
	p.write(tree{"r3build.toml": strings.Replace(p.read("r3build.toml"), `"Coat.archive"`, `"!Jacket.archive"`, 1)})
	p.release("1.1")
	if p.count(Warning, "calls it") > 0 {
		t.Errorf("the names agree, and it warns: %v", p.events)
	}
}
