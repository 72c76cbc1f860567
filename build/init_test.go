package build

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

const (
	cetMods    = "bin/x64/plugins/cyber_engine_tweaks/mods/"
	archiveMod = "archive/pc/mod/"
)

// files returns a tree in which each file holds its own path.
func files(paths string) tree {
	all := make(tree)
	for _, path := range strings.Fields(paths) {
		all[path] = path
		if strings.HasSuffix(path, ".lua") {
			all[path] = "-- " + path // a release refuses a script that Lua cannot read
		}
	}
	return all
}

func cpmodproj(name, modName, version string) string {
	return fmt.Sprintf("\uFEFF<?xml version=\"1.0\" encoding=\"utf-8\"?>\r\n<CP77Mod xmlns:xsd=\"http://www.w3.org/2001/XMLSchema\">\r\n"+
		"<Name>%s</Name><ModName>%s</ModName><Version>%s</Version></CP77Mod>", name, modName, version)
}

// initProject puts source in a folder called CoolMod, and runs Init there.
func initProject(t *testing.T, source tree, opts InitOptions) (*project, *Initialized) {
	t.Helper()
	p := &project{t: t, dir: source.Write(t, filepath.Join(t.TempDir(), "mön [1]", "CoolMod"))}
	opts.Events = p.record
	result, err := Init(p.dir, opts)
	check(t, err)
	return p, result
}

// A realMod is a project of a kind that people publish, and the download that it must give.
type realMod struct {
	name   string
	game   string // cyberpunk2077 if empty
	source tree
	zip    string
	// holds maps each path in the download to its source, or for an archive to its members.
	holds map[string]string
	// folder is where the download's top goes in the game's folder.
	folder string
}

var realMods = []realMod{
	{
		name: "WolvenKit",
		source: files(`source/archive/base/a.mesh source/archive/base/notes.txt source/archive/.gitkeep source/raw/base/a.glb source/resources/deep/er/coat.archive.xl
			source/resources/r6/tweaks/coat/a.yaml source/resources/r6/tweaks/old.tweak source/resources/r6/scripts/a.reds
			packed/archive/pc/mod/old.archive packed/r6/tweaks/coat/a.yaml README.md Coat.zip install_log.xml`).
			With(tree{"Coat.cpmodproj": cpmodproj("Coat", "!My Coat_V2", "1.2")}),
		zip: "Coat-1.2.zip",
		holds: map[string]string{
			archiveMod + "!My Coat_V2.archive": "base/a.mesh", archiveMod + "coat.archive.xl": "source/resources/deep/er/coat.archive.xl",
			"r6/tweaks/coat/a.yaml": "source/resources/r6/tweaks/coat/a.yaml", "r6/scripts/a.reds": "source/resources/r6/scripts/a.reds",
		},
	},
	{
		name:   "WolvenKit with no project file",
		source: files("wolvenkit/Hat/source/archive/base/a.mesh"),
		zip:    "CoolMod-0.1.0.zip",
		holds:  map[string]string{archiveMod + "Hat.archive": "base/a.mesh"},
	},
	{
		name:   "an early WolvenKit",
		source: files("files/Mod/base/a.mesh files/Raw/base/a.glb").With(tree{"Old.cpmodproj": cpmodproj("Old", "", "1")}),
		zip:    "Old-1.zip",
		holds:  map[string]string{archiveMod + "Old.archive": "base/a.mesh"},
	},
	{
		name:   "WolvenKit with nothing to pack",
		source: files("source/resources/r6/tweaks/a.yaml").With(tree{"T.cpmodproj": cpmodproj("T", "", "")}),
		zip:    "T-0.1.0.zip",
		holds:  map[string]string{"r6/tweaks/a.yaml": "source/resources/r6/tweaks/a.yaml"},
	},
	{
		name: "two WolvenKit projects of one mod",
		source: files("wolvenkit/a/source/archive/base/a.mesh wolvenkit/b/source/archive/base/b.mesh scripts/a.reds").
			With(tree{"wolvenkit/a/A.cpmodproj": cpmodproj("A", "first", "2026.01.05"), "wolvenkit/b/B.cpmodproj": cpmodproj("B", "second", "")}),
		zip:   "CoolMod-2026.01.05.zip",
		holds: map[string]string{archiveMod + "first.archive": "base/a.mesh", archiveMod + "second.archive": "base/b.mesh", "r6/scripts/CoolMod/a.reds": "scripts/a.reds"},
	},
	{
		name: "the game's layout",
		source: files(`r6/scripts/M/a.reds r6/input/m.xml ` + cetMods + `M/init.lua ` + cetMods + `M/db.sqlite3 ` + cetMods + `M/M.log engine/config/a.ini
			red4ext/plugins/M/M.dll archive/pc/mod/m.xl README.md build.ps1 .github/workflows/a.yml images/a.png examples/r6/scripts/b.reds Release/r6/scripts/M/a.reds`),
		zip:   "CoolMod-0.1.0.zip",
		holds: files(`r6/scripts/M/a.reds r6/input/m.xml ` + cetMods + `M/init.lua engine/config/a.ini red4ext/plugins/M/M.dll archive/pc/mod/m.xl`),
	},
	{
		name: "Lua",
		source: files(`init.lua modules/ui.lua config/.keep saves/.gitkeep data/.placeholder .gitignore .vscode/settings.json .github/a.yml .luarc.json .env
			db.sqlite3 CoolMod.log a.code-workspace pack.bat Release/` + cetMods + `CoolMod/init.lua examples/init.lua`),
		zip: "CoolMod-0.1.0.zip",
		holds: map[string]string{
			cetMods + "CoolMod/init.lua": "init.lua", cetMods + "CoolMod/modules/ui.lua": "modules/ui.lua", cetMods + "CoolMod/config/.keep": "config/.keep",
			cetMods + "CoolMod/saves/.gitkeep": "saves/.gitkeep", cetMods + "CoolMod/data/.placeholder": "data/.placeholder",
		},
	},
	{
		name:   "redscript",
		source: files("scripts/a.reds scripts/ui/b.reds scripts/notes.md examples/c.reds LICENSE"),
		zip:    "CoolMod-0.1.0.zip",
		holds:  map[string]string{"r6/scripts/CoolMod/a.reds": "scripts/a.reds", "r6/scripts/CoolMod/ui/b.reds": "scripts/ui/b.reds"},
	},
	{
		name: "red-cli",
		source: files("scripts/Data/a.reds scripts/Test/t.reds stage2/r6/scripts/Data/a.reds dist/Data-0.1.zip").
			With(tree{"red.config.json": `{"name": "Data", "version": "1.2.3.4", "stage": "stage2\\", "dist": "dist\\", "scripts": {"redscript": {"src": "scripts\\Data\\"}}}`}),
		zip:   "Data-1.2.3.4.zip",
		holds: map[string]string{"r6/scripts/Data/a.reds": "scripts/Data/a.reds"},
	},
	{
		name:   "REDmod",
		source: files("customSounds/bang.wav README.md").With(tree{"info.json": redmodInfo}),
		zip:    "Bang-2.0.1.zip",
		holds:  map[string]string{"mods/Bang/info.json": "info.json", "mods/Bang/customSounds/bang.wav": "customSounds/bang.wav"},
	},
	{
		name: "Lua, scripts, tweaks and WolvenKit",
		source: files("init.lua lib/a.lua scripts/a.reds tweaks/a.yaml archive/source/archive/base/a.mesh archive/source/resources/m.xl archive/source/raw/init.lua").
			With(tree{"archive/M.cpmodproj": cpmodproj("Mixed", "Mixed", "v3.1")}),
		zip: "Mixed-3.1.zip",
		holds: map[string]string{
			cetMods + "CoolMod/init.lua": "init.lua", cetMods + "CoolMod/lib/a.lua": "lib/a.lua", "r6/scripts/Mixed/a.reds": "scripts/a.reds",
			"r6/tweaks/Mixed/a.yaml": "tweaks/a.yaml", archiveMod + "Mixed.archive": "base/a.mesh", archiveMod + "m.xl": "archive/source/resources/m.xl",
		},
	},
	{
		name: "the game's layout, with a stale copy of the WolvenKit archive",
		source: files("r6/scripts/a.reds archive/pc/mod/M.archive kit/source/archive/base/a.mesh").
			With(tree{"kit/M.cpmodproj": cpmodproj("M", "M", "1.0.0")}),
		zip:   "M-1.0.0.zip",
		holds: map[string]string{"r6/scripts/a.reds": "r6/scripts/a.reds", archiveMod + "M.archive": "base/a.mesh"},
	},
	{
		name:   "REDmod and scripts",
		source: files("redmod/customSounds/bang.wav src/a.reds").With(tree{"redmod/info.json": redmodInfo}),
		zip:    "Bang-2.0.1.zip",
		holds: map[string]string{
			"mods/Bang/info.json": "redmod/info.json", "mods/Bang/customSounds/bang.wav": "redmod/customSounds/bang.wav", "r6/scripts/Bang/a.reds": "src/a.reds",
		},
	},
	{
		name: "Reloaded-II", game: "reloaded2", folder: "p5r.cool",
		source: files("Mod/Preview.png Mod/FEmulator/init.lua Mod/Publish.ps1 README.md .github/a.yml").With(tree{"Mod/ModConfig.json": modConfig}),
		zip:    "p5r.cool-1.4.0.zip",
		holds:  map[string]string{"ModConfig.json": "Mod/ModConfig.json", "Preview.png": "Mod/Preview.png", "FEmulator/init.lua": "Mod/FEmulator/init.lua"},
	},
	{
		name: "Renegade", game: "renegade", folder: "Data",
		source: files("levels/C&C_Isle.ldd levels/C&C_Isle.lsd levels/rock.w3d levels/rock.psd levels/C&C_Isle.mix levels/notes.md README.md"),
		zip:    "C&C_Isle-0.1.0.zip",
		holds:  map[string]string{"C&C_Isle.mix": "C&C_Isle.ldd C&C_Isle.lsd rock.w3d"},
	},
}

const (
	redmodInfo = `{"name": "Bang", "version": "2.0.1", "customSounds": [{"name": "a", "type": "mod_sfx_2d", "file": "bang.wav"}]}`
	modConfig  = `{"ModId": "p5r.cool", "ModName": "Cool", "ModVersion": "1.4.0", "ModIcon": "Preview.png"}`
)

func install(t *testing.T, m *gametest.Machine, game string) (folder string) {
	switch game {
	case "renegade":
		return m.InstallRenegade(t)
	case "reloaded2":
		return m.InstallReloaded2(t)
	}
	return m.InstallCyberpunk(t)
}

// expectHolds checks the files of a mod, which are in a folder.
func (mod realMod) expectHolds(t *testing.T, dir string, got tree) {
	t.Helper()
	if want := tree(mod.holds).Paths(); !slices.Equal(got.Paths(), want) {
		t.Fatalf("the mod has %q, want %q", got.Paths(), want)
	}
	for path, from := range mod.holds {
		if source, isLoose := mod.source[strings.TrimPrefix(from, "-- ")]; isLoose {
			if got[path] != source {
				t.Errorf("%s holds %q, want %q", path, got[path], source)
			}
		} else if members := strings.Join(contents(t, filepath.Join(dir, path)).Paths(), " "); members != from {
			t.Errorf("%s has the members %q, want %q", path, members, from)
		}
	}
}

// Reloaded-II's launcher needs one file inside a download, and one beside it.
const (
	launcherInventory    = "Sewer56.Update.Metadata.json"
	launcherAnnouncement = "Sewer56.Update.ReleaseMetadata.json"
)

func TestRealModsNeedNoEdits(t *testing.T) {
	for _, mod := range realMods {
		t.Run(mod.name, func(t *testing.T) {
			machine := gametest.NewMachine(t)
			folder := install(t, machine, mod.game)
			stock := testtree.ReadDir(t, folder)
			p, result := initProject(t, mod.source, InitOptions{})
			if result.Game != cmp.Or(mod.game, "cyberpunk2077") || result.GameFolder != folder || len(result.Parts) == 0 {
				t.Errorf("init found %+v", result)
			}
			p.build(Options{Deploy: true})
			if p.count(Warning, "") > 0 {
				t.Errorf("there were warnings: %v", p.events)
			}
			deployed := make(tree)
			for path, data := range testtree.ReadDir(t, folder) {
				if _, isStock := stock[path]; !isStock {
					deployed[strings.TrimPrefix(path, mod.folder+"/")] = data
				}
			}
			mod.expectHolds(t, filepath.Join(folder, mod.folder), deployed)

			// A pipeline has no game.
			gametest.NewMachine(t)
			p.build(Options{})
			want := []string{p.path("releases", mod.zip)}
			if mod.game == "reloaded2" {
				want = append(want, p.path("releases", launcherAnnouncement))
			}
			if upload := p.release("").Upload; !slices.Equal(upload, want) {
				t.Errorf("the files to upload are %q", upload)
			}
			if p.count(Warning, "the release lacks")+p.count(Warning, "calls it") > 0 {
				t.Errorf("a project that has not changed since init gets warnings: %v", p.events)
			}
			for _, path := range p.folder("releases").Paths() {
				if _, isOld := mod.source["releases/"+path]; !isOld && !slices.Contains(want, p.path("releases", path)) && !slices.Contains([]string{"releases.json", "SHA256SUMS", "index.html"}, path) {
					t.Errorf("releases has %s", path)
				}
			}
			download := contents(t, p.path("releases", mod.zip))
			if mod.game == "reloaded2" {
				delete(download, launcherInventory)
			}
			mod.expectHolds(t, download.Temp(t), download)
			for path, data := range mod.source {
				if p.read(path) != data {
					t.Errorf("%s has changed", path)
				}
			}
		})
	}
}

// Reloaded3 has no folder to deploy to yet, so this row of the table is not among realMods.
func TestReloaded3PackageNeedsNoEdits(t *testing.T) {
	gametest.NewMachine(t)
	source := packageTOML("3.0.0").With(files("modfiles/a.dds"))
	p, _ := initProject(t, source.Under("src").With(files("README.md")), InitOptions{})
	p.build(Options{Deploy: true})
	upload := p.release("").Upload
	if !slices.Equal(upload, []string{p.path("releases", "game.mod-3.0.0.nx")}) {
		t.Fatalf("the files to upload are %q", upload)
	}
	if got := contents(t, upload[0]).Paths(); !slices.Equal(got, source.Paths()) {
		t.Errorf("the package has %q", got)
	}
}

func TestInitSaysWhatGoesWhere(t *testing.T) {
	gametest.NewMachine(t)
	p, result := initProject(t, realMods[0].source, InitOptions{})
	if want := (ModPart{"the archive", "source/archive", archiveMod + "!My Coat_V2.archive"}); result.Parts[0] != want {
		t.Errorf("the first part is %+v", result.Parts[0])
	}
	for path, words := range map[string]string{"packed/": "earlier build", "source/raw/": "imported", "source/archive/base/notes.txt": "type of file", "README.md": "not something"} {
		if !slices.ContainsFunc(result.LeftOut, func(left LeftOut) bool { return left.Path == path && strings.Contains(left.Reason, words) }) {
			t.Errorf("%s is not left out as %q: %v", path, words, result.LeftOut)
		}
	}
	p.expectEvent(Note, "was not found on this computer")
	_, err := Init(p.dir, InitOptions{})
	refused(t, err, "r3build.toml exists already")
}

func TestAnEarlierArchiveOfAnotherNameIsLeftOut(t *testing.T) {
	gametest.NewMachine(t)
	packed := func(paths string) string {
		var archive strings.Builder
		check(t, rdar.Write(&archive, files(paths).FS(), formats.Options{}))
		return archive.String()
	}
	earlier := packed("base/a.mesh base/b.mesh base/dropped.mesh")
	other := packed("base/a.mesh base/hat.mesh base/hat.xbm")
	for _, folder := range []string{archiveMod, "files/"} {
		p, _ := initProject(t, files("kit/source/archive/base/a.mesh kit/source/archive/base/B.mesh").With(tree{
			"kit/M.cpmodproj": cpmodproj("M", "M", "1.0"), folder + "!M.archive": earlier, folder + "Hat.archive": other,
		}), InitOptions{})
		p.expectEvent(Warning, folder+"!M.archive is left out")
		if got := contents(t, p.release("").Upload[0]).Paths(); !slices.Equal(got, []string{archiveMod + "Hat.archive", archiveMod + "M.archive"}) {
			t.Errorf("with archives in %s, the download has %q", folder, got)
		}
	}
}

func TestCSharpGetsAHookThatIsNotRun(t *testing.T) {
	mods := gametest.NewMachine(t).InstallReloaded2(t)
	source := files("Cool.sln Cool/Cool.csproj Cool/Mod.cs Cool/Preview.png Cool/bin/Release/ModConfig.json").With(tree{"Cool/ModConfig.json": modConfig})
	p, _ := initProject(t, source, InitOptions{})
	p.expectEvent(Note, "it was not run")
	const hook = `["dotnet", "build", "Cool/Cool.csproj", "--configuration", "Release", "--output", "Cool/bin/r3build"]`
	config := p.read("r3build.toml")
	if !strings.Contains(config, "before = ["+hook+"]") {
		t.Fatal(config)
	}
	// This stands in for dotnet, which also copies the metadata.
	p.write(files("Cool/bin/r3build/Cool.pdb Cool/bin/r3build/ModConfig.json"))
	p.write(tree{"r3build.toml": strings.Replace(config, hook, tool("append", "Cool/bin/r3build/Cool.dll", "code"), 1)})
	p.build(Options{Deploy: true})
	tree{"Cool.dll": "code\n", "ModConfig.json": modConfig, "Preview.png": "Cool/Preview.png"}.Under("p5r.cool").Expect(t, testtree.ReadDir(t, mods))

	// A new class sets the hook off, and what the compiler writes neither does that nor gets a note.
	stop := p.watch(nil)
	p.write(files("Cool/obj/Generated.cs"))
	p.write(files("Cool/bin/Debug/Cool.dll"))
	p.write(files("notes.txt"))
	p.await(Note, "notes.txt was saved", 1)
	p.write(files("Cool/New.cs"))
	p.awaitFolder(relativeTo(t, p.dir, filepath.Join(mods, "p5r.cool")), tree{"Cool.dll": "code\ncode\ncode\n", "ModConfig.json": modConfig, "Preview.png": "Cool/Preview.png"})
	p.write(files("later.txt"))
	p.await(Note, "later.txt was saved", 1)
	if p.count(Note, "not packed") != 2 {
		t.Errorf("the notes are %v", p.events)
	}
	stop()
	p.release("")
	if got := contents(t, p.path("releases/p5r.cool-1.4.0.zip")).Paths(); !slices.Equal(got, []string{"Cool.dll", "ModConfig.json", "Preview.png", launcherInventory}) {
		t.Errorf("the download has %q", got)
	}
}

func TestInitOfPackagesAndNewMods(t *testing.T) {
	gametest.NewMachine(t)
	for _, c := range []struct {
		source       tree
		opts         InitOptions
		game         string
		output, file string
		warns        bool
	}{
		{source: packageTOML("3.0.0").Under("src"), game: "reloaded3", output: "game.mod-3.0.0.nx", file: "package.toml"},
		{output: "coolmod-0.1.0.nx", file: "modfiles/hello.txt", warns: true},
		{source: files("a.dds"), output: "coolmod-0.1.0.nx", file: "a.dds", warns: true},
		{source: packageTOML("3.0.0").With(files("a.ldd")), game: "reloaded3", output: "game.mod-3.0.0.nx", file: "a.ldd", warns: true},
		{opts: InitOptions{Format: "mix"}, output: "coolmod.mix", file: "hello.txt"},
		{source: files("base/a.mesh"), opts: InitOptions{Format: "rdar"}, output: "coolmod-0.1.0.zip", file: archiveMod + "coolmod.archive"},
		{source: files("m/a.ldd"), opts: InitOptions{Format: "zip"}, output: "mod.zip", file: "a.ldd"},
		{opts: InitOptions{Game: "Renegade"}, game: "renegade", output: "coolmod.mix", file: "hello.txt"},
		{opts: InitOptions{Game: "reloaded2"}, game: "reloaded2", output: "coolmod-0.1.0.zip", file: "ModConfig.json"},
		{source: files("base/a.mesh"), opts: InitOptions{Game: "cyberpunk2077"}, game: "cyberpunk2077", output: "CoolMod.archive", file: "base/a.mesh"},
	} {
		p, result := initProject(t, c.source, c.opts)
		p.build(Options{})
		if got := contents(t, p.path("dist/dev", c.output)); got[c.file] == "" || result.Game != c.game {
			t.Errorf("%s is for %q, and holds %q", c.output, result.Game, got.Paths())
		}
		if warnings := p.count(Warning, ""); (warnings > 0) != c.warns || warnings != p.count(Warning, "init --game NAME") {
			t.Errorf("%s came with %v", c.output, p.events)
		}
	}
	_, err := Init(t.TempDir(), InitOptions{Game: "cyberpunk"})
	refused(t, err, "no game", "cyberpunk2077")
}

func TestInitAsksWhatItCannotTell(t *testing.T) {
	machine := gametest.NewMachine(t)
	first := machine.InstallCyberpunk(t)
	second := machine.SteamLibrary(t, "snap/steam/common/.local/share/Steam", "1091500", gametest.Cyberpunk)
	answers := []string{"Cyberpunk 2077", second}
	choose := func(_ string, choices []string) (int, error) {
		answer := answers[0]
		answers = answers[1:]
		return slices.Index(choices, answer), nil
	}
	p, result := initProject(t, tree{"r3build.local.toml": "# mine\n[vars]\nOTHER = \"C:\\tools\""}, InitOptions{Choose: choose})
	if result.GameFolder != second || len(answers) > 0 || !strings.Contains(p.read("r3build.local.toml"), "# mine") {
		t.Fatalf("init found %+v", result)
	}
	p.write(files("source/archive/base/a.mesh source/resources/a.xl"))
	p.build(Options{Deploy: true})
	if got := testtree.ReadDir(t, filepath.Join(second, archiveMod)).Paths(); !slices.Equal(got, []string{"CoolMod.archive", "a.xl"}) {
		t.Errorf("the game has %q", got)
	}
	gametest.Cyberpunk.Expect(t, testtree.ReadDir(t, first))

	// With nobody to ask, both are listed.
	p, _ = initProject(t, files("init.lua"), InitOptions{})
	p.expectEvent(Note, first)
	p.expectEvent(Note, second)
}

func TestAModThatIsKeptInTheGameIsNotDeployedTwice(t *testing.T) {
	machine := gametest.NewMachine(t)
	cyberpunk, mods := machine.InstallCyberpunk(t), machine.InstallReloaded2(t)
	for dir, source := range map[string]tree{
		filepath.Join(cyberpunk, cetMods, "Lua-main"): files("init.lua"),
		filepath.Join(mods, "p5r.cool"):               {"ModConfig.json": modConfig},
		filepath.Join(mods, "clone"):                  {"ModConfig.json": strings.Replace(modConfig, "p5r.cool", "other", 1)},
	} {
		p := &project{t: t, dir: source.Write(t, dir)}
		_, err := Init(dir, InitOptions{})
		check(t, err)
		before, err := os.ReadDir(filepath.Dir(dir))
		check(t, err)
		p.build(Options{Deploy: true})
		p.expectEvent(Note, "nothing to deploy")
		if after, _ := os.ReadDir(filepath.Dir(dir)); len(after) != len(before) {
			t.Errorf("beside %s there is now %v", dir, after)
		}
		got := contents(t, p.release("").Upload[0])
		delete(got, launcherInventory)
		if source.Diff(got) != "" && source.Under(cetMods+"Lua").Diff(got) != "" {
			t.Errorf("the download of %s has %q", dir, got.Paths())
		}
	}
}
