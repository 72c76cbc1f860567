package games

import (
	"testing"

	"github.com/r3build/r3build/internal/game/reloaded2"
)

func wrapper(speed string) string {
	return "// Speed " + speed + "\n@wrapMethod(Car)\nfunc Speed() -> Float { return wrappedMethod() * " + speed + "; }"
}

const (
	carClass = "public class CarSystem {}"
	luaStart = `registerForEvent("onInit", function() print("ready") end)`
	modID    = `{"ModId": "cool"}`
)

func TestWhatOnePlayerMustNotGetTogether(t *testing.T) {
	runCases(t, map[string]evidenceCase{
		"wrappers that differ in their numbers": {
			more: tree{"speed_50.reds": wrapper("1.5"), "speed_100.reds": wrapper("2")},
			want: lines("variant 100: r6/scripts/Cool/speed_100.reds", "variant 50: r6/scripts/Cool/speed_50.reds"),
		},
		"wrappers that do different things": {
			more: tree{"speed_a.reds": wrapper("Boost()"), "speed_b.reds": wrapper("2")},
			want: lines("r6/scripts/Cool/speed_a.reds r6/scripts/Cool/speed_b.reds"),
		},
		"an option that declares the mod's class at another path": {
			paths: "r6/tweaks/a.yaml", more: tree{"r6/scripts/car.reds": carClass, "Optional/Slow/r6/scripts/slow.reds": carClass},
			want: lines("r6/tweaks/a.yaml", "variant standard: r6/scripts/car.reds", "variant slow: r6/scripts/slow.reds"),
		},
		"folders with one archive, beside common files": {
			paths: "2K/Cool.archive 4K/Cool.archive Sounds/horn.archive Cool.reds",
			want:  lines("archive/pc/mod/horn.archive r6/scripts/Cool/Cool.reds", "variant 2k: archive/pc/mod/Cool.archive", "variant 4k: archive/pc/mod/Cool.archive"),
		},
		"modules with one file name": {
			paths: "Cool.reds", more: tree{"Cars/main.reds": carClass, "Menu/main.reds": "class Menu {}"},
			want: lines("r6/scripts/Cool/Cars/main.reds r6/scripts/Cool/Cool.reds r6/scripts/Cool/Menu/main.reds"),
		},
		"a module that is called patches": {
			paths: "src/Cool.reds src/Patches/a.reds src/Options/b.reds",
			want:  lines("r6/scripts/Cool/Cool.reds r6/scripts/Cool/Options/b.reds r6/scripts/Cool/Patches/a.reds"),
		},
		"a download that is called a patch": {
			paths: "Main/r6/scripts/a.reds Hat_Patch/r6/tweaks/p.yaml",
			want:  lines("r6/scripts/a.reds", "addon hat-patch: r6/tweaks/p.yaml"),
		},
		"the engine's settings": {
			more: tree{"engine/config/low.ini": "[Crowd]\nSize = 1", "engine/config/high.ini": "[Crowd]\nSize = 9", "engine/config/sky.ini": "[Sky]\nSize = 1"},
			want: lines("engine/config/sky.ini", "variant high: engine/config/high.ini", "variant low: engine/config/low.ini"),
		},
		"spare copies are no variants": {
			more: tree{"Cool.reds": carClass, "Cool_old.reds": carClass, "Cool - Copy (2).reds": carClass},
			want: lines("r6/scripts/Cool/Cool.reds", "warning same-declaration"),
		},
		"scripts that repeat one helper": {
			more: tree{"a.reds": "func Help() {}", "b.reds": "func Help() {}\nfunc B() {}\nfunc C() {}\nfunc D() {}"},
			want: lines("r6/scripts/Cool/a.reds r6/scripts/Cool/b.reds", "warning parts-merged"),
		},
		"an edition beside an add-on": {
			paths: "Cool/r6/scripts/a.reds Cool/r6/scripts/b.reds Cool_Lite/r6/scripts/a.reds Cool_Horn/r6/scripts/h.reds",
			want:  lines("variant standard: r6/scripts/a.reds r6/scripts/b.reds", "variant lite: r6/scripts/a.reds", "addon horn: r6/scripts/h.reds"),
		},
		"a version for each framework": {
			paths: "cet/init.lua redscript/a.reds", more: tree{"README.md": "Install either the CET version or the redscript version."},
			want: lines("variant cet: CET/Cool/init.lua", "variant redscript: r6/scripts/Cool/a.reds"),
		},
		"two frameworks that one mod needs": {
			paths: "cet/init.lua redscript/a.reds", more: tree{"README.md": "It needs CET and redscript. Install only one copy."},
			want: lines("CET/Cool/init.lua r6/scripts/Cool/a.reds"),
		},
		"translations that are laid out as downloads": {
			paths: "r6/scripts/a.reds Translations/de/archive/pc/mod/de.archive Translations/fr/archive/pc/mod/fr.archive",
			want:  lines("r6/scripts/a.reds", "addon de: archive/pc/mod/de.archive", "addon fr: archive/pc/mod/fr.archive"),
		},
		"translations that are code": {
			paths: "src/a.reds src/Translations/de.reds",
			want:  lines("r6/scripts/Cool/Translations/de.reds r6/scripts/Cool/a.reds"),
		},
		"a file that is called optional": {
			paths: "archive/pc/mod/cool.archive archive/pc/mod/cool_optional_horn.archive", more: tree{"r6/scripts/OptionalValue.reds": carClass},
			want: lines("archive/pc/mod/cool.archive r6/scripts/OptionalValue.reds", "addon optional-horn: archive/pc/mod/cool_optional_horn.archive"),
		},
		"numbered folders": {
			paths: "00_Core/r6/scripts/a.reds 01_Horn/r6/scripts/h.reds",
			want:  lines("r6/scripts/a.reds", "addon 01-horn: r6/scripts/h.reds"),
		},
		"a changed copy of init.lua": {
			more: tree{"init.lua": luaStart, "Optional/Quiet/init.lua": luaStart + "\nloud = false"},
			want: lines("CET/Cool/init.lua", "addon quiet: CET/Cool/init.lua"),
		},
		"Reloaded-II's variants, for any loader": {
			game: reloaded2.Game, paths: "Main/Tunes/a.hca Variants/Loud/Tunes/a.hca", more: tree{"Main/ModConfig.json": modID},
			want: lines("ModConfig.json Tunes/a.hca", "variant standard:", "variant loud: Tunes/a.hca"),
		},
		"Reloaded-II's options that replace each other": {
			game: reloaded2.Game, paths: "Options/Loud/Redirector/a.hca Options/Soft/Redirector/a.hca Options/Horn/Redirector/h.hca", more: tree{"Main/ModConfig.json": modID},
			want: lines("ModConfig.json", "addon horn: Redirector/h.hca", "variant standard:", "variant loud: Redirector/a.hca", "variant soft: Redirector/a.hca"),
		},
	})
}

func TestCollections(t *testing.T) {
	const redmod = `{"name": "A Long Title", "version": "1.0"}`
	runCases(t, map[string]evidenceCase{
		"in a folder of mods below src": {
			paths: "src/mods/Alpha/redscript/a.reds src/mods/Beta/redscript/b.reds src/mods/Beta/wolvenkit/Beta/source/archive/b.mesh",
			more:  tree{"src/shared/hints.toml": "[[UNRESOLVED_REF]]\nmessage = 'x'"},
			want:  lines("r6/scripts/Alpha/a.reds", "other src/mods/Beta", "unplaced src/shared/"),
		},
		"below src": {
			folder: "my-mods", paths: "src/Alpha/a.reds src/Beta/b.reds",
			want: lines("r6/scripts/Alpha/a.reds", "other src/Beta"),
		},
		"modules below src": {
			paths: "src/Alpha/a.reds src/Beta/b.reds",
			want:  lines("r6/scripts/Cool/Alpha/a.reds r6/scripts/Cool/Beta/b.reds"),
		},
		"in one layout, as the README's title says": {
			paths: "r6/scripts/Alpha/a.reds r6/scripts/Beta/b.reds", more: tree{"README.md": "# My little mods\n"},
			want: lines("r6/scripts/Alpha/a.reds", "other r6/scripts/Beta"),
		},
		"one mod with two folders of scripts": {
			paths: "r6/scripts/Alpha/a.reds r6/scripts/Beta/b.reds", more: tree{"README.md": "# Cool\n\n# Other mods\n"},
			want: lines("r6/scripts/Alpha/a.reds r6/scripts/Beta/b.reds", "warning parts-merged"),
		},
		"files that cannot be told apart": {
			folder: "my-mods", paths: "alpha.reds zoom.reds",
			want: lines("r6/scripts/my-mods/alpha.reds r6/scripts/my-mods/zoom.reds", "warning parts-merged"),
		},
		"scripts that the README describes one by one": {
			paths: "FastCars.reds SlowRain.reds BigMap/a.reds", more: tree{"README.md": "## Fast Cars\n## Slow Rain\n## Big Map\n"},
			want: lines("r6/scripts/Cool/BigMap/a.reds r6/scripts/Cool/FastCars.reds r6/scripts/Cool/SlowRain.reds", "warning parts-merged"),
		},
		"a collection of one": {
			folder: "my-mods", paths: "r6/scripts/Alpha/a.reds r6/tweaks/Alpha/a.yaml archive/pc/mod/alpha_icons.archive",
			want: lines("archive/pc/mod/alpha_icons.archive r6/scripts/Alpha/a.reds r6/tweaks/Alpha/a.yaml"),
		},
		"an unrelated download of another kind": {
			paths: "r6/scripts/a.reds Beta/archive/pc/mod/b.archive",
			want:  lines("archive/pc/mod/b.archive r6/scripts/a.reds", "warning parts-merged"),
		},
		"REDmods keep their folders' names": {
			more: tree{"Alpha/info.json": redmod, "Alpha/scripts/a.script": "", "Beta/info.json": `{"name": "B", "version": "1.0"}`, "Beta/scripts/b.script": ""},
			want: lines("mods/Alpha/info.json mods/Alpha/scripts/a.script", "other Beta"),
		},
		"a file that belongs to another mod": {
			folder: "my-mods", paths: "archive/pc/mod/Beta.archive Alpha/init.lua Beta/init.lua",
			want: lines("archive/pc/mod/Beta.archive", "other Alpha", "other Beta", "warning part-of-another"),
		},
		"a Lua mod in another's folder": {
			paths: "init.lua", more: tree{"Beta/init.lua": luaStart},
			want: lines("CET/Cool/init.lua", "other Beta"),
		},
		"a module that starts the mod": {
			more: tree{"init.lua": `require("Beta/init")`, "Beta/init.lua": luaStart},
			want: lines("CET/Cool/Beta/init.lua CET/Cool/init.lua"),
		},
	})
}

func TestDoubtsAboutTheDownload(t *testing.T) {
	runCases(t, map[string]evidenceCase{
		"nothing was imported": {
			paths: "source/raw/base/a.png source/resources/r6/tweaks/a.yaml Cool.cpmodproj", more: tree{"Cool.cpmodproj": "<CP77Mod><Name>Cool</Name></CP77Mod>"},
			want: lines("r6/tweaks/a.yaml", "warning archive-without-source"),
		},
		"an installer among the author's tools": {
			paths: "Alpha/r6/scripts/a.reds Alpha_Hat/r6/scripts/h.reds packaging/fomod/ModuleConfig.xml",
			want:  lines("r6/scripts/a.reds", "addon alpha-hat: r6/scripts/h.reds", "unplaced packaging/"),
		},
		"a plugin keeps the folder that its build has": {
			folder: "cp77-cool-cars", paths: "build/red4ext/plugins/cool_cars/cool_cars.dll", more: tree{"src/main.cpp": "#include <RED4ext.hpp>"},
			want: lines("red4ext/plugins/cool_cars/cool_cars.dll"),
		},
		"a library's own path is no other name": {
			paths: "Coat/init.lua", more: tree{"Coat/style.lua": `root = "plugins/cyber_engine_tweaks/mods/demo/"`},
			want: lines("CET/Coat/init.lua CET/Coat/style.lua"),
		},
		"a framework came along": {
			paths: "r6/tweaks/a.yaml red4ext/plugins/TweakXL/TweakXL.dll",
			want:  lines("r6/tweaks/a.yaml red4ext/plugins/TweakXL/TweakXL.dll", "warning framework-packed"),
		},
		"the framework itself": {
			folder: "tweak-xl", paths: "red4ext/plugins/TweakXL/TweakXL.dll",
			want: lines("red4ext/plugins/TweakXL/TweakXL.dll"),
		},
	})
}
