package games

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/cyberpunk"
	"github.com/r3build/r3build/internal/game/reloaded2"
	"github.com/r3build/r3build/internal/test/testtree"
)

// account puts all that was made of a project into lines, with CET/ for the folder of Lua mods.
func account(p *game.Listing, mod *game.Mod) []string {
	var lines []string
	if paths := delivered(p, mod); len(paths) > 0 {
		lines = append(lines, strings.Join(paths, " "))
	}
	for _, choice := range mod.Choices {
		paths := delivered(p, &game.Mod{Parts: choice.Parts, Exclude: mod.Exclude})
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s: %s", choice.Kind, choice.Name, strings.Join(paths, " "))))
	}
	for _, other := range mod.Others {
		lines = append(lines, "other "+other.Folder)
	}
	for _, unplaced := range mod.Unplaced {
		lines = append(lines, "unplaced "+unplaced.Path)
	}
	for _, d := range mod.Diagnostics {
		if d.Severity == diag.Warning {
			lines = append(lines, "warning "+d.Code)
		}
	}
	for i := range lines {
		lines[i] = strings.ReplaceAll(lines[i], cetFolder, "CET/")
	}
	return lines
}

// An evidenceCase is a project, and the account that it must give.
type evidenceCase struct {
	game   *game.Game // Cyberpunk if nil
	folder string     // Cool if empty
	paths  string
	more   tree
	want   []string
}

func (c evidenceCase) recognize(t *testing.T) (*game.Listing, *game.Mod) {
	t.Helper()
	files := make(tree)
	for _, path := range strings.Fields(c.paths) {
		files[path] = ""
	}
	if c.game == nil {
		c.game = cyberpunk.Game
	}
	if c.folder == "" {
		c.folder = "Cool"
	}
	project := game.List(files.With(c.more).Write(t, filepath.Join(t.TempDir(), c.folder)))
	mod := c.game.Recognize(project)
	if mod == nil {
		t.Fatal("no mod was found")
	}
	return project, mod
}

func runCases(t *testing.T, cases map[string]evidenceCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			if got := account(c.recognize(t)); !slices.Equal(got, c.want) {
				t.Errorf("got\n\t%s\nwant\n\t%s", strings.Join(got, "\n\t"), strings.Join(c.want, "\n\t"))
			}
		})
	}
}

func lines(all ...string) []string { return all }

const presetClass = "module Cool.Preset\npublic class Preset { func Lux() -> Int32 = 1 }"

func TestVariantsAndAddons(t *testing.T) {
	runCases(t, map[string]evidenceCase{
		"files in Optional are add-ons": {
			paths: "r6/scripts/a.reds Optional/Hood.archive Optional/Hood.archive.xl Optional/Belt/r6/tweaks/b.yaml Optional/readme.txt",
			want:  lines("r6/scripts/a.reds", "addon belt: r6/tweaks/b.yaml", "addon hood: archive/pc/mod/Hood.archive archive/pc/mod/Hood.archive.xl"),
		},
		"a folder that is called optional among other words": {
			paths: "Main/r6/scripts/a.reds Optional_Hood/archive/pc/mod/h.archive",
			want:  lines("r6/scripts/a.reds", "addon optional-hood: archive/pc/mod/h.archive"),
		},
		"presets leave the mod whole without them": {
			paths: "scripts/a.reds support/wipe/w.reds", more: tree{"support/presets/dim/p.reds": presetClass, "support/presets/lit/p.reds": presetClass},
			want: lines("r6/scripts/Cool/a.reds", "variant standard:", "variant dim: r6/scripts/Cool/p.reds", "variant lit: r6/scripts/Cool/p.reds", "addon wipe: r6/scripts/Cool/w.reds"),
		},
		"the plain variant is the default": {
			paths: "scripts/a.reds variants/blue/b.archive variants/default/d.archive",
			want:  lines("r6/scripts/Cool/a.reds", "variant default: archive/pc/mod/d.archive", "variant blue: archive/pc/mod/b.archive"),
		},
		"a variant that replaces a Lua mod's file": {
			paths: "init.lua data/speed.json variants/fast/data/speed.json variants/slow/data/speed.json",
			want:  lines("CET/Cool/data/speed.json CET/Cool/init.lua", "variant standard:", "variant fast: CET/Cool/data/speed.json", "variant slow: CET/Cool/data/speed.json"),
		},
		"presets that the Lua loads are its own": {
			paths: "config.json presets/a/config.json presets/b/config.json", more: tree{"init.lua": `dir("presets/")`},
			want: lines("CET/Cool/config.json CET/Cool/init.lua CET/Cool/presets/a/config.json CET/Cool/presets/b/config.json"),
		},
		"a folder of scripts that is called presets is code": {
			paths: "scripts/a.reds scripts/Presets/b.reds scripts/Presets/c.reds",
			want:  lines("r6/scripts/Cool/Presets/b.reds r6/scripts/Cool/Presets/c.reds r6/scripts/Cool/a.reds"),
		},
		"folders with the same files": {
			paths: "blue/r6/scripts/a.reds red/r6/scripts/a.reds",
			want:  lines("variant blue: r6/scripts/a.reds", "variant red: r6/scripts/a.reds"),
		},
		"folders with the same files, beside common ones": {
			paths: "common/r6/scripts/a.reds blue/archive/pc/mod/c.archive red/archive/pc/mod/c.archive",
			want:  lines("r6/scripts/a.reds", "variant blue: archive/pc/mod/c.archive", "variant red: archive/pc/mod/c.archive"),
		},
		"a build for each version of the game": {
			paths: "game_1.63/r6/scripts/a.reds game_2.1/r6/scripts/a.reds",
			want:  lines("variant game-1-63: r6/scripts/a.reds", "variant game-2-1: r6/scripts/a.reds"),
		},
		"editions of a Lua mod replace each other": {
			paths: "Full_Version/init.lua Lite_Version/init.lua",
			want:  lines("variant full-version: CET/Cool/init.lua", "variant lite-version: CET/Cool/init.lua"),
		},
		"scripts that declare the same class": {
			paths: "r6/scripts/C/a.reds", more: tree{"r6/scripts/C/p_dim.reds": presetClass, "r6/scripts/C/p_lit.reds": presetClass + " // lit"},
			want: lines("r6/scripts/C/a.reds", "variant dim: r6/scripts/C/p_dim.reds", "variant lit: r6/scripts/C/p_lit.reds"),
		},
		"what may be declared twice is no evidence": {
			more: tree{
				"a.reds": "module A\nclass X {}\n@wrapMethod(P)\nfunc F() {}\n@if(ModuleExists(\"M\"))\n@addField(P)\nlet f: Bool;\n@addMethod(P)\nfunc G(a: Int32) {}\n// class Y {}",
				"b.reds": "module B\nclass X {}\n@wrapMethod(P)\nfunc F() {}\n@if(!ModuleExists(\"M\"))\n@addField(P)\nlet f: Bool;\n@addMethod(P)\nfunc G(a: Bool) {}\n// class Y {}",
			},
			want: lines("r6/scripts/Cool/a.reds r6/scripts/Cool/b.reds", "warning parts-merged"),
		},
		"tweaks that set the same values": {
			more: tree{"r6/tweaks/half.yaml": "Items.A.weight: 1", "r6/tweaks/twice.yaml": "Items.A.weight: 4", "r6/tweaks/icon.yaml": "Items.A.icon: b"},
			want: lines("r6/tweaks/icon.yaml", "variant half: r6/tweaks/half.yaml", "variant twice: r6/tweaks/twice.yaml"),
		},
		"the README says to take one": {
			paths: "coat_red.archive coat_blue.archive", more: tree{"README.md": "Pick one colour:\n\n- red\n- blue"},
			want: lines("variant blue: archive/pc/mod/coat_blue.archive", "variant red: archive/pc/mod/coat_red.archive"),
		},
		"without that, such files go together": {
			paths: "coat_red.archive coat_blue.archive", more: tree{"README.md": "It comes in red and blue."},
			want: lines("archive/pc/mod/coat_blue.archive archive/pc/mod/coat_red.archive"),
		},
		"a folder that is named after the mod": {
			paths: "Coat/r6/scripts/a.reds Coat-Hood/r6/tweaks/a.yaml",
			want:  lines("r6/scripts/a.reds", "addon coat-hood: r6/tweaks/a.yaml"),
		},
		"a second set of variants": {
			paths: "a.reds colors/red/r.archive colors/blue/b.archive variants/long/l.archive variants/short/s.archive",
			want: lines("r6/scripts/Cool/a.reds", "variant blue: archive/pc/mod/b.archive", "variant red: archive/pc/mod/r.archive",
				"addon long: archive/pc/mod/l.archive", "addon short: archive/pc/mod/s.archive", "warning choices-clash"),
		},
		"a built copy is no variant": {
			more: tree{"src/a.reds": "class A {}", "src/b.reds": "class B {}", "r6/scripts/all.reds": "class A {}\nclass B {}"},
			want: lines("r6/scripts/Cool/a.reds r6/scripts/Cool/b.reds", "warning same-declaration"),
		},
		"Reloaded-II mods of one ID": {
			game: reloaded2.Game, paths: "Dark/a.dds Light/a.dds", more: tree{"Dark/ModConfig.json": `{"ModId": "a"}`, "Light/ModConfig.json": `{"ModId": "a"}`},
			want: lines("variant dark: ModConfig.json a.dds", "variant light: ModConfig.json a.dds"),
		},
		"an optional folder beside a Reloaded-II mod": {
			game: reloaded2.Game, paths: "Mod/Redirector/a.dds Mod/Optional/Redirector/own.dds Optional/Big/Redirector/a.dds", more: tree{"Mod/ModConfig.json": `{"ModId": "a"}`},
			want: lines("ModConfig.json Optional/Redirector/own.dds Redirector/a.dds", "addon big: Redirector/a.dds"),
		},
	})
}

func TestSeparateModsAndPartsOfOne(t *testing.T) {
	runCases(t, map[string]evidenceCase{
		"WolvenKit projects": {
			paths: "belt/source/archive/a.mesh cool/source/archive/b.mesh hat/source/archive/c.mesh",
			want:  lines("archive/pc/mod/cool.archive", "other belt", "other hat"),
		},
		"downloads in a folder of sources": {
			paths: "src/Alpha/r6/scripts/a.reds src/Beta/archive/pc/mod/b.archive src/Beta/Optional/c.archive",
			want:  lines("r6/scripts/a.reds", "other src/Beta"),
		},
		"loose files in a collection": {
			folder: "my-mods", paths: "Alpha/a.reds Beta/init.lua",
			want: lines("r6/scripts/Alpha/a.reds", "other Beta"),
		},
		"Lua mods in one layout": {
			paths: cetFolder + "Alpha/init.lua " + cetFolder + "Beta/init.lua",
			want:  lines("CET/Alpha/init.lua", "other CET/Beta"),
		},
		"a Lua mod that the other needs": {
			paths: cetFolder + "Beta/init.lua", more: tree{cetFolder + "Alpha/init.lua": `GetMod("Beta")`},
			want: lines("CET/Alpha/init.lua CET/Beta/init.lua"),
		},
		"another mod inside the project's own": {
			paths: "r6/scripts/a.reds Beta/r6/scripts/b.reds",
			want:  lines("r6/scripts/a.reds", "other Beta"),
		},
		"parts with one name": {
			paths: "Coat_CET/init.lua Coat_Archive/source/archive/a.mesh",
			want:  lines("archive/pc/mod/Coat_Archive.archive CET/Coat_CET/init.lua"),
		},
		"a project that names another's resource": {
			paths: "Meshes/source/archive/sleeve.mesh Items/source/archive/a.ent", more: tree{"Items/source/resources/a.xl": `- coat\sleeve.mesh`},
			want: lines("archive/pc/mod/Items.archive archive/pc/mod/Meshes.archive archive/pc/mod/a.xl"),
		},
		"folders of one module": {
			more: tree{"Hooks/a.reds": "module Cool.Hooks", "Menu/b.reds": "module Cool.Menu"},
			want: lines("r6/scripts/Cool/Hooks/a.reds r6/scripts/Cool/Menu/b.reds"),
		},
		"different kinds with nothing in common": {
			paths: "Alpha/init.lua Beta/b.reds",
			want:  lines("CET/Alpha/init.lua r6/scripts/Cool/b.reds", "warning parts-merged"),
		},
	})
}

func TestNamesComeFromWhatTheModSays(t *testing.T) {
	const mods = `bin\x64\plugins\cyber_engine_tweaks\mods\`
	runCases(t, map[string]evidenceCase{
		"a path in the code": {
			paths: "tunes/a.mp3", more: tree{"init.lua": `play("plugins\\cyber_engine_tweaks\\mods\\jukebox\\tunes\\" .. name)`},
			want: lines("CET/jukebox/init.lua CET/jukebox/tunes/a.mp3"),
		},
		"the README's spelling": {
			folder: "cp77-red-coat", paths: "init.lua", more: tree{"docs/install.md": "Unzip it into `" + mods + "Red Coat`."},
			want: lines("CET/Red Coat/init.lua"),
		},
		"a packaging script": {
			paths: "init.lua", more: tree{"pack.bat": "mkdir out\\" + mods + "jukebox\r\n7z a out.zip out"},
			want: lines("CET/jukebox/init.lua"),
		},
		"another mod's folder": {
			folder: "Radio-Jazz", more: tree{"init.lua": `GetMod("Radio")`, "docs/a.md": "Needs " + mods + `Radio\init.lua`},
			want: lines("CET/Radio-Jazz/init.lua"),
		},
		"a name that may be its own": {
			paths: "init.lua", more: tree{"docs/a.md": "Copy it to " + mods + "jukebox."},
			want: lines("CET/Cool/init.lua", "warning folder-name"),
		},
		"only the repository's name": {
			folder: "cp2077-glider", paths: "init.lua",
			want: lines("CET/glider/init.lua", "warning name-guessed"),
		},
		"the scripts' module": {
			folder: "cp2077-red-coat", more: tree{"scripts/a.reds": "module RedCoat.UI"},
			want: lines("r6/scripts/RedCoat/a.reds"),
		},
		"an archive": {
			paths: "archive/base/a.mesh", more: tree{"README.md": "To uninstall, delete archive/pc/mod/!wool.archive."},
			want: lines("archive/pc/mod/!wool.archive"),
		},
	})
}

func TestTheFinishedDownloadIsQuestioned(t *testing.T) {
	const drawing = "```\nr6\n└── scripts\n    └── Arcade\n        └── Games\n```"
	runCases(t, map[string]evidenceCase{
		"a second Lua mod beside the layout": {
			paths: cetFolder + "Cool/init.lua _lua/init.lua",
			want:  lines("CET/Cool/init.lua CET/_lua/init.lua", "warning parts-merged"),
		},
		"folders of scripts with nothing in common": {
			paths: "r6/scripts/Jump/j.reds r6/scripts/Radio/r.reds",
			want:  lines("r6/scripts/Jump/j.reds r6/scripts/Radio/r.reds", "warning parts-merged"),
		},
		"loose scripts that only wrap the same method": {
			more: tree{"Jump.reds": "@wrapMethod(P)\r\nfunc OnAttach() {}", "Radio.reds": "@wrapMethod(P) func OnAttach() { 1; }"},
			want: lines("r6/scripts/Cool/Jump.reds r6/scripts/Cool/Radio.reds", "warning parts-merged"),
		},
		"loose scripts of which one calls the other": {
			more: tree{"Jump.reds": "public static func Height() {}", "Radio.reds": "@wrapMethod(P)\nfunc F() { Height(); }"},
			want: lines("r6/scripts/Cool/Jump.reds r6/scripts/Cool/Radio.reds"),
		},
		"scripts that the author keeps in one folder": {
			paths: "r6/scripts/Cool/Jump.reds r6/scripts/Cool/Radio.reds",
			want:  lines("r6/scripts/Cool/Jump.reds r6/scripts/Cool/Radio.reds"),
		},
		"a drawing that places the scripts in another mod's folder": {
			paths: "Games/Snake/a.reds", more: tree{"README.md": drawing},
			want: lines("r6/scripts/Arcade/Games/Snake/a.reds"),
		},
		"a drawing that has another folder": {
			paths: "scripts/a.reds", more: tree{"README.md": drawing},
			want: lines("r6/scripts/Cool/a.reds", "warning folder-name"),
		},
		"a README that lists a file which is built": {
			paths: "src/init.lua", more: tree{"README.md": "Put init.lua and bridge.exe into a folder of your mods."},
			want: lines("CET/Cool/init.lua", "warning listed-file-lacking"),
		},
		"a README that names the game's files": {
			paths: "src/init.lua", more: tree{"README.md": "Put init.lua into a folder below Cyberpunk2077.exe.\nCopy version.dll to the game."},
			want: lines("CET/Cool/init.lua"),
		},
		"a README that has the script in no folder": {
			paths: "jump.reds", more: tree{"README.md": `Copy it to r6\scripts\jump.reds.`},
			want: lines("r6/scripts/Cool/jump.reds", "warning folder-name"),
		},
	})
}

func TestALinkedModIsInstalledOnce(t *testing.T) {
	const installed = cetFolder + "Coat"
	for link, target := range map[string]string{"shortcut": installed, installed: "lua"} {
		dir := tree{target + "/init.lua": "", cetFolder + ".DS_Store": ""}.Temp(t)
		testtree.Symlink(t, filepath.Join(dir, target), filepath.Join(dir, link))
		project := game.List(dir)
		if got, want := account(project, cyberpunk.Game.Recognize(project)), lines("CET/Coat/init.lua"); !slices.Equal(got, want) {
			t.Errorf("a link from %s to %s gives %q, want %q", link, target, got, want)
		}
	}
}

// filledDatabase has a second page of 512 bytes with one row.
var filledDatabase = "SQLite format 3\x00\x02\x00" + strings.Repeat("\x00", 494) + "\x0d\x00\x00\x00\x01"

func TestPartsGoWhereTheGameReadsThem(t *testing.T) {
	const plugin = "MZ\x00Main\x00Query\x00Supports\x00"
	const index = "DIRC\x00\x0adb.sqlite3\x00"
	runCases(t, map[string]evidenceCase{
		"a plugin by its exports, with what it loads": {
			paths: "init.lua native/audio.dll", more: tree{"native/Chime.dll": plugin},
			want: lines("CET/Cool/init.lua red4ext/plugins/Chime/Chime.dll red4ext/plugins/Chime/audio.dll"),
		},
		"a plugin where the compiler left it": {
			paths: "a.reds src/main.cpp", more: tree{"src/x64/Debug/Chime.dll": plugin + "debug", "src/x64/Release/Chime.dll": plugin},
			want: lines("r6/scripts/Cool/a.reds red4ext/plugins/Chime/Chime.dll"),
		},
		"red-cli's tests": {
			paths: "s/Latest.reds s/JsonTest.reds", more: tree{"red.config.json": `{"name": "J", "scripts": {"redscript": {"src": "s"}}}`},
			want: lines("r6/scripts/J/Latest.reds"),
		},
		"two archives of one name": {
			more: tree{"archive/pc/mod/a.archive": "new", "assets/a.archive": "old"},
			want: lines("archive/pc/mod/a.archive", "warning same-path"),
		},
		"translations that are cooked": {
			paths: "archive/a.mesh", more: tree{"localization/en-us.json": "CR2W", "notes/en-us.json": "{}"},
			want: lines("archive/pc/mod/Cool.archive", "unplaced localization/"),
		},
		"sounds, and those of tests": {
			paths: "a.reds audioware/voices.yml audioware/a.wav code/audioware/tests/trial.yml",
			want:  lines("r6/audioware/Cool/a.wav r6/audioware/Cool/voices.yml r6/scripts/Cool/a.reds"),
		},
		"a library is no Lua mod": {
			paths: "libs/kit/init.lua scripts/cet/init.lua",
			want:  lines("CET/Cool/init.lua", "unplaced libs/"),
		},
		"hints": {
			paths: "scripts/a.reds", more: tree{"support/hints/a.toml": "[[UNRESOLVED_REF]]\nmessage = 'a'", "book.toml": "[[chapter]]\nmessage = 'a'"},
			want: lines("r6/config/redsUserHints/a.toml r6/scripts/Cool/a.reds"),
		},
		"a committed database": {
			paths: "init.lua", more: tree{"db.sqlite3": filledDatabase, ".git/index": index},
			want: lines("CET/Cool/db.sqlite3 CET/Cool/init.lua"),
		},
		"an empty one": {
			paths: "init.lua", more: tree{"db.sqlite3": filledDatabase[:512], ".git/index": index},
			want: lines("CET/Cool/init.lua"),
		},
		"one that is not committed": {
			paths: "init.lua", more: tree{"db.sqlite3": filledDatabase, ".git/index": "DIRC\x00\x0ea/b/db.sqlite3\x00"},
			want: lines("CET/Cool/init.lua", "warning database-left-out"),
		},
		"one that Git ignores": {
			paths: "init.lua", more: tree{"db.sqlite3": filledDatabase, ".gitignore": "*.sqlite3"},
			want: lines("CET/Cool/init.lua"),
		},
		"what has no place": {
			paths: "trial/b.reds sounds/a.ogg data/items.json data/unused.json lint.json art/a.png old/c.reds", more: tree{"scripts/a.reds": `Read("items.json")`},
			want: lines("r6/scripts/Cool/a.reds", "unplaced data/", "unplaced sounds/", "unplaced trial/"),
		},
		"a folder that a C# project does not copy": {
			game: reloaded2.Game, paths: "Redirector/a.dds FEmulator/b.bin", more: tree{"ModConfig.json": `{"ModId": "a"}`, "a.csproj": `<None Update="FEmulator\**" />`},
			want: lines("ModConfig.json", "unplaced Redirector/"),
		},
		"a C# project that is named like a loader's folder": {
			game: reloaded2.Game, paths: "Redirector/a.csproj Redirector/a.targets Redirector/Tables/a.bin", more: tree{"Redirector/ModConfig.json": `{"ModId": "a"}`},
			want: lines("ModConfig.json", "unplaced Redirector/Tables/"),
		},
		"a script that packs more": {
			paths: "scripts/a.reds", more: tree{".github/workflows/a.yml": "run: cp built.archive out/archive/pc/mod/ && zip -r a.zip out"},
			want: lines("r6/scripts/Cool/a.reds", "warning script-does-more"),
		},
	})
}

func TestWhichFileHasTheVersion(t *testing.T) {
	const library = "local Cron = { version = '1.0.3' }"
	kit := func(version string) string { return "<CP77Mod><Version>" + version + "</Version></CP77Mod>" }
	for want, files := range map[string]tree{
		"init.lua":       {"init.lua": "M = { version = '2.1' }", "package.json": `{"version": "1.0.0"}`},
		"lib/Cool.lua":   {"init.lua": "", "lib/Cron.lua": library, "lib/Cool.lua": "Cool.VERSION = '2.1'"},
		"scripts/b.reds": {"scripts/a.reds": "// Version 1.0", "scripts/b.reds": `func Version() -> String = "2.1"`},
		"xmake.lua":      {"a.reds": "", "xmake.lua": `set_version("2.1", {build = "%y"})`},
		"VERSION":        {"a.reds": "", "VERSION": "2.1\r\n"},
		"fomod/info.xml": {"a.reds": "", "version.txt": "See the README.", "fomod/info.xml": "<fomod><Version>2.1</Version></fomod>"},
		"package.json":   {"init.lua": "", "package.json": `{"version": "2.1"}`},
		"a.cpmodproj":    {"a.cpmodproj": kit("2.1"), "init.lua": "version = '1.3'"},
		"src/init.lua":   {"a.cpmodproj": kit("1.0.0"), "src/init.lua": "version = '1.3'"},
		"":               {"init.lua": "version = '0.0.0-dev'", "Cron.lua": library, "a.reds": "// Version 1.0", "b.reds": "// Version 2.0"},
	} {
		if _, mod := (evidenceCase{more: files}).recognize(t); mod.VersionFrom != want {
			t.Errorf("%q takes its version from %q, want %q", files.Paths(), mod.VersionFrom, want)
		}
	}
}

func TestVersionsInScripts(t *testing.T) {
	for text, want := range map[string]string{
		"M = {\r\n\tversion = \"v4.2.1\",\r\n}":                           "4.2.1",
		"local MOD_VERSION = '1.0b'":                                      "1.0b",
		"M.__VERSION = { 5, 2, 7 }":                                       "5.2.7",
		"function M:GetVersion() return '2.0-rc.1' end":                   "2.0-rc.1",
		"local version = 1.5\n":                                           "1.5",
		strings.Repeat("f()\n", 900) + "version = {\n1,\n2,\n3,\n}":       "1.2.3",
		"return '3.1'\n":                                                  "3.1",
		"-- version = '0.9'\nminVersion = '1.1'\nM.version = '1.2'":       "1.2",
		"save = { version = '2' }\nM = { version = '1.4' }":               "1.4",
		"--[[\n  Version: 1.7\n]]":                                        "1.7",
		"-- needs game version 2.1\nif version == '1.0' then end":         "",
		"cet_required_version = 1.3\ngameVersion = '2.1'\nserver = '1.1'": "",
	} {
		got, err := ReadVersion(filepath.Join(tree{"init.lua": text}.Temp(t), "init.lua"))
		if got != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
}
