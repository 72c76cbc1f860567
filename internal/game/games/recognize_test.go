package games

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/cyberpunk"
	"github.com/r3build/r3build/internal/game/reloaded2"
)

const cetFolder = "bin/x64/plugins/cyber_engine_tweaks/mods/"

// listed makes a project called Cool, in which each of the paths is an empty file.
func listed(t *testing.T, paths string, more tree) *game.Listing {
	t.Helper()
	files := make(tree)
	for _, path := range strings.Fields(paths) {
		files[path] = ""
	}
	return game.List(files.With(more).Write(t, filepath.Join(t.TempDir(), "Cool")))
}

// delivered returns the paths in a mod, in order.
func delivered(p *game.Listing, mod *game.Mod) []string {
	var paths []string
	for _, part := range mod.Parts {
		for _, d := range mod.Deliveries(p, part) {
			paths = append(paths, d.To)
		}
	}
	slices.Sort(paths)
	return paths
}

func warningsOf(mod *game.Mod) (all string) {
	for _, d := range mod.Diagnostics {
		if d.Severity == diag.Warning {
			all += d.Text() + "\n"
		}
	}
	return all
}

func TestShapesOfProjects(t *testing.T) {
	const (
		kit   = "<CP77Mod><Name>Kit</Name></CP77Mod>"
		tweak = "Items.Coat:\n  $base: Items.Jacket\n"
		lua   = cetFolder + "Cool/"
	)
	for name, c := range map[string]struct {
		game    *game.Game // Cyberpunk if nil
		paths   string
		more    tree
		want    string
		warning string
		// leftOut holds some of the paths that are left out, with words of their reasons.
		leftOut map[string]string
	}{
		"folders that are named after the mod are not doubled": {
			paths: "src/redscript/cool/a.reds tweaks/Cool/a.yml",
			want:  "r6/scripts/Cool/a.reds r6/tweaks/Cool/a.yml",
		},
		"tweaks are known by their content": {
			paths: "crowdin.yml", more: tree{"coat.yaml": tweak, "more/hat.yml": strings.ReplaceAll(tweak, "Coat", "Hat")},
			want: "r6/tweaks/Cool/coat.yaml r6/tweaks/Cool/more/hat.yml",
		},
		"the newest version is taken": {
			paths: "v1.9/r6/scripts/a.reds v1.9/r6/scripts/gone.reds v1.10/r6/scripts/a.reds v1.10/r6/scripts/a_new.reds v1.10-beta/r6/scripts/a.reds",
			want:  "r6/scripts/a.reds r6/scripts/a_new.reds", leftOut: map[string]string{"v1.9/": "earlier version of what is in v1.10"},
		},
		"versions may have the mod's name, and be in the names of its files": {
			paths: "versions/Coat_1.0/archive/pc/mod/Coat1.0.archive versions/Coat_1.1/archive/pc/mod/Coat1.1.archive",
			want:  "archive/pc/mod/Coat1.1.archive",
		},
		"a version does not name a Lua mod": {
			paths: "v1.0/init.lua v1.1/init.lua v1.1/new.lua",
			want:  lua + "init.lua " + lua + "new.lua",
		},
		"versions of a Reloaded-II mod": {
			game: reloaded2.Game, paths: "1.1/new.dds", more: tree{"1.0/ModConfig.json": `{"ModId": "a"}`, "1.1/ModConfig.json": `{"ModId": "a"}`},
			want: "ModConfig.json new.dds",
		},
		"a mod keeps the versions that are inside it": {
			paths: "init.lua v1/api.lua v2/api.lua",
			want:  lua + "init.lua " + lua + "v1/api.lua " + lua + "v2/api.lua",
		},
		"different mods are not versions of each other": {
			paths: "v1.0/r6/scripts/a.reds v2.0/r6/scripts/b.reds",
			want:  "r6/scripts/a.reds", leftOut: map[string]string{"v2.0/": "another mod"},
		},
		"key bindings": {
			paths: "src/a.reds src/input/other.xml", more: tree{"src/input/keys.xml": "<bindings>", "notes/stock.xml": "<bindings>"},
			want: "r6/input/keys.xml r6/scripts/Cool/a.reds",
		},
		"a staged copy has the names of the scripts": {
			paths: "scripts/a.reds scripts/b.reds game/r6/scripts/X/a.reds game/r6/scripts/X/b.reds",
			want:  "r6/scripts/X/a.reds r6/scripts/X/b.reds", leftOut: map[string]string{"game/": "earlier build"},
		},
		"a staged copy is ignored by Git": {
			paths: "scripts/a.reds game_dir/r6/scripts/all.reds", more: tree{".gitignore": "game_dir*/\r\n"},
			want: "r6/scripts/Cool/a.reds",
		},
		"one name in common makes no copy": {
			paths: "src/r6/scripts/a.reds src/" + lua + "init.lua src/" + lua + "util.lua tools/util.lua",
			want:  lua + "init.lua " + lua + "util.lua r6/scripts/a.reds",
		},
		"what the game writes stays out": {
			paths: "r6/scripts/a.reds r6/cache/final.redscripts red4ext/plugins/X/x.dll red4ext/logs/a.txt",
			want:  "r6/scripts/a.reds red4ext/plugins/X/x.dll", leftOut: map[string]string{"r6/cache/": "the game writes"},
		},
		"resources are packed from archive, and from nowhere else": {
			paths: "archive/base/a.mesh vanilla/base/b.mesh a.reds",
			want:  "archive/pc/mod/Cool.archive r6/scripts/Cool/a.reds", leftOut: map[string]string{"vanilla/": "knows a place"},
		},
		"a WolvenKit project without its source folder": {
			paths: "archive/base/a.mesh resources/a.xl", more: tree{"a.cpmodproj": kit},
			want: "archive/pc/mod/Kit.archive archive/pc/mod/a.xl",
		},
		"the archive's name is exact": {
			paths: "source/archive/a.mesh", more: tree{"a.cpmodproj": "<CP77Mod><ModName>#$100% &amp; more</ModName></CP77Mod>"},
			want: "archive/pc/mod/#$100% & more.archive",
		},
		"a project file that is not in UTF-8": {
			paths: "source/archive/a.mesh", more: tree{"a.cpmodproj": "<CP77Mod><Author>Zo\xeb</Author><Name>Kit</Name></CP77Mod>"},
			want: "archive/pc/mod/Kit.archive",
		},
		"WolvenKit's own files are not the Lua mod's": {
			paths: "init.lua source/archive/a.mesh layout.xml fileTreeState.json Kit.zip", more: tree{"a.cpmodproj": kit},
			want: "archive/pc/mod/Kit.archive " + lua + "init.lua",
		},
		"sounds need a REDmod": {
			paths: "source/archive/a.mesh source/customSounds/a.wav", more: tree{"a.cpmodproj": kit},
			want: "archive/pc/mod/Kit.archive", warning: "only a REDmod can have source/customSounds/a.wav",
		},
		"a damaged info.json": {
			paths: "a.reds sounds/customSounds/a.wav", more: tree{"sounds/info.json": "{"},
			want: "mods/Cool/customSounds/a.wav mods/Cool/info.json r6/scripts/Cool/a.reds", warning: "sounds/info.json cannot be read",
		},
		"two .xl files of one name": {
			paths: "source/resources/a/x.xl source/resources/b/x.xl",
			want:  "archive/pc/mod/x.xl", warning: "source/resources/b/x.xl is left out",
		},
		"code that Lua cannot run": {
			paths: "init.lua lib/CMakeLists.txt lib/a.lua data/a.json data/make.py native/CMakeLists.txt native/a.cpp native/deps/a.dll Dockerfile",
			want:  lua + "data/a.json " + lua + "init.lua " + lua + "lib/a.lua", warning: "RED4ext plugin",
		},
		"two Lua mods": {
			paths: "One/src/init.lua Two/init.lua",
			want:  cetFolder + "One/init.lua", leftOut: map[string]string{"Two/": "another mod"},
		},
		"a REDmod with no version": {
			paths: "archives/a.archive tweaks/base/a.tweak", more: tree{"info.json": `{"name": "X"}`},
			want: "mods/X/archives/a.archive mods/X/info.json mods/X/tweaks/base/a.tweak", warning: "lacks a name or a version",
		},
		"a project of an early WolvenKit": {
			paths: "files/Raw/base/a.mesh files/Mod/base/a.mesh", more: tree{"a.cpmodproj": kit},
			want: "archive/pc/mod/Kit.archive", leftOut: map[string]string{"files/Raw/": "knows a place"},
		},
		"the main scripts get no folder of their own": {
			paths: "scripts/Cool/a.reds plugin/reds/natives.reds", more: tree{"src/input_loader/keys.xml": "<bindings>"},
			want: "r6/input/keys.xml r6/scripts/Cool/a.reds r6/scripts/Cool/plugin/natives.reds",
		},
		"a Lua mod is spelled as it was published": {
			paths: "init.lua Release/" + cetFolder + "COOL/init.lua examples/" + cetFolder + "cool/init.lua",
			want:  cetFolder + "COOL/init.lua",
		},
		"an archive that only an earlier build has": {
			paths: "init.lua Release/archive/pc/mod/props.archive Release/" + cetFolder + "Other/init.lua",
			want:  cetFolder + "Other/init.lua", warning: "an earlier build has Release/archive/pc/mod/props.archive",
		},
		"the main mod is named like the project": {
			game: reloaded2.Game, paths: "Aid/a.bin Main/b.bin", more: tree{"Aid/ModConfig.json": `{"ModId": "aid"}`, "Main/ModConfig.json": `{"ModId": "cool"}`},
			want: "ModConfig.json b.bin", leftOut: map[string]string{"Aid/": "another mod"},
		},
		"a mod for testing is not the main one": {
			game: reloaded2.Game, more: tree{"A.TestMod/ModConfig.json": `{"ModId": "a"}`, "src/Contest/ModConfig.json": `{"ModId": "b"}`},
			want: "ModConfig.json", leftOut: map[string]string{"A.TestMod/": "for testing"},
		},
		"a library that nothing builds": {
			game: reloaded2.Game, more: tree{"ModConfig.json": `{"ModId": "a", "ModDll": "a.dll"}`},
			want: "ModConfig.json", warning: "names the library a.dll",
		},
		"a library that is built already": {
			game: reloaded2.Game, paths: "x64/a.dll tool/tool.csproj", more: tree{"ModConfig.json": `{"ModId": "a", "ModDll": "x64\\a.dll"}`},
			want: "ModConfig.json x64/a.dll",
		},
	} {
		t.Run(name, func(t *testing.T) {
			if c.game == nil {
				c.game = cyberpunk.Game
			}
			project := listed(t, c.paths, c.more)
			mod := c.game.Recognize(project)
			if mod == nil {
				t.Fatal("no mod was found")
			}
			if got := strings.Join(delivered(project, mod), " "); got != c.want {
				t.Errorf("the mod has %s, want %s", got, c.want)
			}
			if warnings := warningsOf(mod); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("the warnings are %q, want %q", warnings, c.warning)
			}
			for path, words := range c.leftOut {
				if !slices.ContainsFunc(mod.LeftOut, func(left game.LeftOut) bool { return left.Path == path && strings.Contains(left.Why, words) }) {
					t.Errorf("%s is not left out as %q: %v", path, words, mod.LeftOut)
				}
			}
		})
	}
}

func TestOtherSoftwareIsNoMod(t *testing.T) {
	project := listed(t, "bin/tool.exe engine/main.cpp mods/a.jar tweaks/a.yaml archive/2020.csv input/a.xml site/archives/2020.zip", tree{
		"site/info.json": `{"title": "blog"}`,
		"info.json":      `{"name": "belts", "version": "1.0.0", "factorio_version": "2.0"}`,
		"compose.yml":    "services:\n  web:\n    image: a\n",
	})
	for _, g := range All() {
		if mod := g.Recognize(project.Leniently()); mod != nil {
			t.Errorf("%s finds %s", g.Title, mod.Found)
		}
	}
}

func TestCommonFoldersCountOnceTheGameIsNamed(t *testing.T) {
	project := listed(t, "bin/x64/preset.ini engine/a.ini notes/a.txt", nil)
	if got, want := delivered(project, cyberpunk.Game.Start(project)), []string{"bin/x64/preset.ini", "engine/a.ini"}; !slices.Equal(got, want) {
		t.Errorf("the mod has %q, want %q", got, want)
	}
}

func TestCSharpProjectElsewhereIsBuiltAndWatched(t *testing.T) {
	mod := reloaded2.Game.Recognize(listed(t, "Api/Api.csproj Api/I.cs Api/obj/a.cs Bench/Bench.csproj src/Mod.cs", tree{
		"ModConfig.json":  `{"ModId": "a", "ModDll": "Cool.dll"}`,
		"src/Cool.csproj": `<ProjectReference Include="..\Api\Api.csproj" />`,
	}))
	if !slices.Contains(mod.Before, "src/Cool.csproj") {
		t.Errorf("the hook is %q", mod.Before)
	}
	if want := []string{"src/Cool.csproj", "src/*.cs", "Api/Api.csproj", "Api/*.cs"}; !slices.Equal(mod.Watch, want) {
		t.Errorf("it watches %q, want %q", mod.Watch, want)
	}
}
