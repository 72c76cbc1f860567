package gamelog

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

const (
	cet          = "bin/x64/plugins/cyber_engine_tweaks/"
	redscriptLog = "r6/logs/redscript_rCURRENT.log"
	archiveXLLog = "red4ext/plugins/ArchiveXL/ArchiveXL-2020-03-02-10-00-00.log"
	tweakXLLog   = "red4ext/plugins/TweakXL/TweakXL-2020-03-02-10-00-00.log"
	red4extLog   = "red4ext/logs/red4ext-2020-03-02-10-00-00.log"
	luaLog       = cet + "mods/Coat/Coat.log"
)

// coat is a mod with a file of each kind, laid out as in the game.
var coat = tree{
	"r6/scripts/Coat/main.reds":      "func A() {\n\tWear();\n}\n",
	"archive/pc/mod/coat.xl":         "factories:\n  - coat\\itmes.csv # or coat\\old.csv\n  - \"coat\\\\more items.csv\"\n  - coat\\items.csv\n",
	"r6/tweaks/coat/пальто.yaml":     "Items.Fur:\n  $base: Items.Coat\n",
	"r6/tweaks/coat/hat.tweak":       "package Hats\nusing Items\n\nTop : Hat\n{\n    icon = \"UIIcon.Top\";\n}\n",
	"red4ext/plugins/Coat/Warm.dll":  "code",
	cet + "mods/Coat/init.lua":       "local ui = require('modules/ui')\nui.draw()\n",
	cet + "mods/Coat/modules/ui.lua": "x = = 1\n",
	cet + "mods/Host/coat.lua":       "error('no')\n",
	"r6/tweaks/coat/items.yaml": `Items.Coat:
  $base: Items.GenericOuterChestClothing
  colour: red
  icon: UIIcon.Coat
Vendors.Shop:
  itemStock:
    - !append Vendors.CoatStock
    - !append
      $type: VendorItem
Items.scarf_$(colour):
  $base: Items.Coat
  $instances: [{colour: red}]
Items.$(name):
  $base: Items.Coat
  $instances: [{name: Glove}]
`,
}

func installed(name, folder, project, prefix string, paths []string) *game.Installed {
	mod := &game.Installed{Game: games.Named(name), Folder: folder, Project: project}
	for _, path := range paths {
		mod.Files = append(mod.Files, game.InstalledFile{Path: prefix + path, Source: filepath.Join(project, path)})
	}
	return mod
}

func install(t *testing.T, name, prefix string, files tree) *game.Installed {
	project := files.Temp(t)
	testtree.Age(t, project)
	return installed(name, t.TempDir(), project, prefix, files.Paths())
}

func installCoat(t *testing.T) *game.Installed {
	mod := install(t, "cyberpunk2077", "", coat)
	for _, path := range []string{"coat/items.csv", "coat/fur.mesh"} {
		mod.Packed = append(mod.Packed, game.InstalledFile{Path: path, Source: filepath.Join(mod.Project, path)})
	}
	return mod
}

// brief gives a line for each diagnostic.
func brief(found []diag.Diagnostic) string {
	var lines []string
	for _, d := range found {
		lines = append(lines, fmt.Sprintf("%s:%d:%d %s %s %s", filepath.Base(d.File), d.Line, d.Column, d.Severity, d.Code, d.Message))
	}
	return strings.Join(lines, "\n")
}

func expect(t *testing.T, found []diag.Diagnostic, want string) {
	t.Helper()
	for _, d := range found {
		if !slices.Contains(game.LogCodes, d.Code) {
			t.Errorf("game.LogCodes lacks %s", d.Code)
		}
	}
	if diff := cmp.Diff(strings.TrimSpace(want), brief(found)); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func lastRun(t *testing.T, mod *game.Installed) []diag.Diagnostic {
	t.Helper()
	_, found, err := LastRun(t.Context(), mod)
	testtree.Check(t, err)
	return found
}

// stamped puts a prefix before each line that starts with a square bracket.
func stamped(prefix, text string) string {
	return strings.ReplaceAll(text, "\n[", "\n"+prefix+" [")[1:]
}

func spdlog(text string) string { return stamped("[2020-03-02 10:00:01.250] [4120]", text) }

func lua(second int, text string) string {
	return fmt.Sprintf("[2020-03-02 10:00:%02d UTC+01:00] [4120] %s\n", second, text)
}

const (
	compiling = "[INFO - Mon, 2 Mar 2020 10:00:00 +0100] Compiling files in C:\\Game\\r6\\scripts:\nCoat\\main.reds\n"
	failure   = "[ERROR - Mon, 2 Mar 2020 10:00:00 +0100] "
	wear      = failure + "[UNRESOLVED_REF] At C:\\Games (x86)\\R6\\scripts\\coat\\main.reds:2:2:\n Wear();\n ^^^^\nunresolved reference 'Wear'\n\n"
	wearFound = "main.reds:2:2 error log-redscript redscript: unresolved reference 'Wear'"
)

var cyberpunkCases = []struct {
	name string
	logs tree
	want string
}{
	{"redscript", tree{redscriptLog: compiling + strings.ReplaceAll(wear, "Wear", "Old") + compiling + wear +
		"[WARN - Mon, 2 Mar 2020 10:00:00 +0100] At ./r6/scripts/Coat/main.reds:1:1:\n[1, 2]\n^^^\nunused\n\n" +
		"[WARN - Mon, 2 Mar 2020 10:00:00 +0100] At C:\\Game\\r6\\scripts\\Hat\\main.reds:1:1:\nx\n^\nunused\n\n" +
		failure + "At C:\\Game\\r6\\scripts\\RainCoat\\main.reds:1:1:\nx\n^\nsyntax error\n\n" +
		failure + "At C:\\Game\\r6\\scripts\\RainCoat\\more.reds:9:1:\nx\n^\nsyntax error\n\n" +
		failure + "REDScript compilation has failed.\nThis error has been caused by mods listed below:\n- Coat\n",
	}, wearFound + `
main.reds:1:1 warning log-redscript redscript: unused
.:0:0 warning log-other-mod redscript: r6/scripts/RainCoat, which is no part of this mod, has errors, and those stop this mod's scripts too`},
	{"redscript mended", tree{redscriptLog: compiling + wear + compiling, "r6/logs/redscript_r2020-03-01_10-00-00.log": wear}, ""},
	{"redscript with no place", tree{redscriptLog: compiling + failure + "Could not write to 'final.redscripts'\n"},
		".:0:0 warning log-redscript redscript: Could not write to 'final.redscripts'"},

	{"ArchiveXL", tree{
		"red4ext/plugins/ArchiveXL/ArchiveXL-2020-03-01-10-00-00.log": spdlog("\n[error] coat.xl: from an older run\n"),
		archiveXLLog: spdlog(`
[info] Loading "hat.xl"...
[error] Bad format. Expected list of tags.
[info] Loading "coat.xl"...
[error] Bad format. Expected resource path or list of paths.
[error] coat.xl: yaml-cpp: error at line 2, column 3: illegal map value
[warning] Archive extensions are loaded with issues.
[error] Can't register archive "hat.archive": path doesn't exist.
[error] [FactoryIndex] Factory "coat\itmes.csv" doesn't exist. Skipped.
[error] [FactoryIndex] Factory "COAT\more items.csv" doesn't exist. Skipped.
[error] [FactoryIndex] Factory "coat\old.csv" doesn't exist. Skipped.
[error] [FactoryIndex] Factory "raincoat\itmes.csv" doesn't exist. Skipped.
[error] [DynamicMesh] Context for mesh \"coat\fur.mesh\" cannot be loaded.
[error] [WorldStreaming] hat.xl: Sector "coat\itmes.csv" doesn't exist.
[error] [WorldStreaming] coat.xl: The target sector has 3 node(s), but the mod expects 4.
`)}, `
coat.xl:0:0 error log-archivexl ArchiveXL: Bad format. Expected resource path or list of paths.
coat.xl:2:3 error log-archivexl ArchiveXL: illegal map value
coat.xl:2:0 error log-archivexl ArchiveXL: [FactoryIndex] Factory "coat\itmes.csv" doesn't exist. Skipped.
coat.xl:3:0 error log-archivexl ArchiveXL: [FactoryIndex] Factory "COAT\more items.csv" doesn't exist. Skipped.
fur.mesh:0:0 error log-archivexl ArchiveXL: [DynamicMesh] Context for mesh \"coat\fur.mesh\" cannot be loaded.
coat.xl:0:0 error log-archivexl ArchiveXL: The target sector has 3 node(s), but the mod expects 4.`},

	{"TweakXL", tree{tweakXLLog: spdlog(`
[info] Reading "coat\items.yaml"...
[error] Items.Coat: from before the tweaks were reloaded.
[info] Scanning for tweaks...
[info] Reading "items.yaml"...
[error] Items.Coat: Unknown property size.
[info] Reading "coat\items.yaml"...
[error] Items.Coat: Unknown property colour.
[error] yaml-cpp: error at line 4, column 1: end of map not found
[info] Reading "coat\hat.tweak"...
[error] hat.tweak:5:2: Expected a flat.
[info] Reading "coat\` + "\xef\xe0\xeb\xfc\xf2\xee" + `.yaml"...
[error] Items.Fur: Cannot clone Items.Coat, the record doesn't exist.
[info] Importing tweaks...
[warning] Items.Coat.icon refers to a non-existent record or flat UIIcon.Coat.
[warning] Items.CoatRack.icon refers to a non-existent record or flat UIIcon.Coat.
[warning] Vendors.Shop.itemStock refers to a non-existent record or flat Vendors.HatStock.
[warning] Vendors.Shop.itemStock refers to a non-existent record or flat Vendors.CoatStock.
[warning] Vendors.Shop.icon refers to a non-existent resource.
[warning] Items.scarf_red$0A1B2C3D.icon refers to a non-existent resource.
[error] Cannot create record Items.Glove.
[warning] Hats.Top.icon refers to a non-existent record or flat UIIcon.Top.
`)}, `
items.yaml:3:0 error log-tweakxl TweakXL: Items.Coat: Unknown property colour.
items.yaml:4:1 error log-tweakxl TweakXL: end of map not found
hat.tweak:5:2 error log-tweakxl TweakXL: Expected a flat.
пальто.yaml:1:0 error log-tweakxl TweakXL: Items.Fur: Cannot clone Items.Coat, the record doesn't exist.
items.yaml:4:0 warning log-tweakxl TweakXL: Items.Coat.icon refers to a non-existent record or flat UIIcon.Coat.
items.yaml:7:0 warning log-tweakxl TweakXL: Vendors.Shop.itemStock refers to a non-existent record or flat Vendors.CoatStock.
items.yaml:10:0 warning log-tweakxl TweakXL: Items.scarf_red$0A1B2C3D.icon refers to a non-existent resource.
items.yaml:13:0 error log-tweakxl TweakXL: Cannot create record Items.Glove.
hat.tweak:6:0 warning log-tweakxl TweakXL: Hats.Top.icon refers to a non-existent record or flat UIIcon.Top.`},

	{"Lua", tree{
		cet + "cyber_engine_tweaks.log": "[2020-03-02 10:00:10 UTC+01:00] [info] [Options::Options] [4120] Cyber Engine Tweaks is starting...\n",
		cet + "scripting.log":           lua(20, "Mod Coat failed to load! ('C:\\Coat')") + lua(40, "Mod Coat Rack loaded! ('C:\\Coat Rack')"),
		luaLog: lua(5, "init.lua:1: from the run before") + lua(12, "init.lua:1: from before it was loaded again") + lua(20, "hello from init.lua") +
			lua(20, "Error: Cannot load module 'modules/ui': ...x64\\plugins\\cyber_engine_tweaks\\mods\\Coat\\modules\\ui.lua:1: unexpected symbol near '='") +
			lua(21, "sol: runtime error: init.lua:2: attempt to index local 'ui'\nstack traceback:\n\tinit.lua:2: in main chunk") +
			lua(22, "sol: runtime error: init.lua:2: attempt to index local 'ui'\nstack traceback:\n\tinit.lua:2: in main chunk") +
			lua(23, "...\\mods\\Other\\modules\\ui.lua:9: no\nstack traceback:\n\t[C]: in function 'error'\n\tC:\\G\\"+cet+"mods\\Coat\\init.lua:1: in main chunk") +
			lua(24, "Tried to register an unknown event 'onInnit'!"),
		cet + "mods/Host/Host.log": lua(25, "init.lua:3: the host's own") + lua(25, "...ne_tweaks\\mods\\Host\\coat.lua:1: no"),
	}, `
ui.lua:1:0 error log-cet Cyber Engine Tweaks: unexpected symbol near '='
init.lua:2:0 error log-cet Cyber Engine Tweaks: attempt to index local 'ui'
init.lua:1:0 error log-cet Cyber Engine Tweaks: ...\mods\Other\modules\ui.lua:9: no
init.lua:0:0 error log-cet Cyber Engine Tweaks: Tried to register an unknown event 'onInnit'!
coat.lua:1:0 error log-cet Cyber Engine Tweaks: no`},
	{"Lua with no cause", tree{cet + "scripting.log": lua(20, "Mod Coat failed to load! ('C:\\Coat')")},
		"init.lua:0:0 error log-cet Cyber Engine Tweaks: Coat failed to load"},

	{"RED4ext", tree{
		red4extLog: stamped("[2020-03-02 10:00:01.250] [RED4ext]", `
[info] Loading plugin from 'C:\Game\red4ext\plugins\Hat\Hat.dll'...
[warning] Hat (version: 1.0.0) is incompatible with the current patch.
[info] Loading plugin from 'C:\Game\red4ext\plugins\TweakXL\TweakXL.dll'...
[warning] TweakXL (version: 1.0.0) is incompatible with the current patch.
[info] Loading plugin from 'C:\Game\red4ext\plugins\Coat\Warm.dll'...
[warning] A Warm Coat did not initialize properly, unloading...
[info] 1 plugin(s) loaded
[warning] Could not find a plugin with handle 0x1
[error] Script validation error: Missing native function 'Wear' at C:\Game\r6\scripts\Coat\main.reds:2
`),
		"red4ext/logs/warm-2020-03-02-10-00-01.log": "[2020-03-02 10:00:01.250] [info    ] [  4120] [Warm] fine\n[2020-03-02 10:00:01.250] [error   ] [  4120] [Warm] [hooks] too cold\n",
	}, `
.:0:0 warning log-framework TweakXL, which the mod needs, has a problem: TweakXL (version: 1.0.0) is incompatible with the current patch.
Warm.dll:0:0 warning log-red4ext RED4ext: A Warm Coat did not initialize properly, unloading...
main.reds:2:0 error log-red4ext RED4ext: Script validation error: Missing native function 'Wear'
Warm.dll:0:0 error log-red4ext Warm: [hooks] too cold`},
	{"RED4ext out of date", tree{red4extLog: "[2020-03-02 10:00:01.250] [RED4ext] [error] This game patch is not supported\n[2020-03-02 10:00:01.250] [RED4ext] [error] Only 2.1 is\n"},
		".:0:0 warning log-framework RED4ext, which the mod needs, has a problem: This game patch is not supported"},
}

func TestCyberpunksLogs(t *testing.T) {
	for _, c := range cyberpunkCases {
		for name, rewrite := range map[string]func(string) string{
			"plain":    func(text string) string { return text },
			"Windows":  func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
			"unclosed": strings.TrimSpace,
		} {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				mod := installCoat(t)
				for path, text := range c.logs {
					tree{path: rewrite(text)}.Write(t, mod.Folder)
				}
				expect(t, lastRun(t, mod), c.want)
			})
		}
	}
}

func TestReloadedsLog(t *testing.T) {
	const (
		failed = "[Reloaded] Failed to Load Reloaded-II.\nNo window.\n"
		config = "ModConfig.json:0:0 "
	)
	for log, want := range map[string]string{
		"[my.hud] Config Updated\n[my.hud] 0 errors\n[other.mod] Error: no\n[Reloaded] - AppId   : my.hud":        "",
		"[My HUD] [ERR] Failed to find a signature":                                                               config + "warning log-reloaded Reloaded-II: [ERR] Failed to find a signature",
		"[Reloaded] DLL Not Found! My.Hud.dll\nMod Name: My HUD, Mod ID: my.hud\nPlease re-download":              config + "error log-reloaded Reloaded-II: DLL Not Found! My.Hud.dll",
		"[Reloaded] DLL Not Found! b.dll\nMod Name: B, Mod ID: my.hud.extra\nPlease re-download":                  "",
		"Error while starting mod: my.hud":                                                                        config + "error log-reloaded Reloaded-II: Error while starting mod: my.hud",
		"Error while starting mod: my.hud\n" + failed + "   at A.B()":                                             config + "error log-reloaded Reloaded-II: Failed to Load Reloaded-II. No window.",
		failed + "   at A.B()\n   at Hud.Mod..ctor(Int32 a) in Z:PROJECT\\src\\Mod.cs:line 2":                     "Mod.cs:2:0 error log-reloaded Reloaded-II: Failed to Load Reloaded-II. No window.",
		"[Reloaded] Unhandled Exception: no\nStack Trace:    bei My.Hud.Mod.Draw() in D:\\a\\src\\Mod.cs:Zeile 1": "Mod.cs:1:0 error log-reloaded Reloaded-II: Unhandled Exception: no",
		failed + "   at Other.Mod..ctor() in D:\\other\\src\\Mod.cs:line 2":                                       ".:0:0 warning log-other-mod Reloaded-II: Failed to Load Reloaded-II. No window. (the log does not blame this mod)",
	} {
		machine := gametest.NewMachine(t)
		mod := install(t, "reloaded2", "my.hud/", tree{
			"ModConfig.json": `{"ModId": "my.hud", "ModName": "My HUD", "ModDll": "My.Hud.dll"}`,
			"src/Mod.cs":     "class Mod {\n}\n",
		})
		text := "[10:00:06] " + strings.NewReplacer("\n[", "\r\n[10:00:06] [", "PROJECT", mod.Project).Replace(log)
		tree{
			"2020-03-01 09.00.00 ~ game.txt": "[10:00:06] [my.hud] error in an older run\n",
			"2020-03-02 09.00.00 ~ game.txt": text,
			"OldLogs.zip":                    "PK",
		}.Write(t, machine.Path("APPDATA/Reloaded-Mod-Loader-II/Logs"))
		expect(t, lastRun(t, mod), want)
	}
}

func TestALogFromBeforeTheLastStartIsLeftOut(t *testing.T) {
	mod := installCoat(t)
	tree{redscriptLog: wear, red4extLog: ""}.Write(t, mod.Folder)
	earlier := time.Date(2020, 3, 1, 10, 0, 0, 0, time.Local)
	testtree.Check(t, os.Chtimes(filepath.Join(mod.Folder, redscriptLog), earlier, earlier))
	expect(t, lastRun(t, mod), "")
}

func TestASaveAfterTheRunIsPointedOut(t *testing.T) {
	mod := installCoat(t)
	tree{redscriptLog: wear}.Write(t, mod.Folder)
	if d := lastRun(t, mod)[0]; d.Fix != "" || d.Source != " Wear();" {
		t.Errorf("got %+v", d)
	}
	later := time.Now().Add(time.Hour)
	testtree.Check(t, os.Chtimes(filepath.Join(mod.Project, "r6/scripts/Coat/main.reds"), later, later))
	if d := lastRun(t, mod)[0]; !strings.Contains(d.Fix, "saved since") {
		t.Errorf("got %+v", d)
	}
}

func TestEachCodeIsInTheManual(t *testing.T) {
	manual := testtree.ReadFile(t, testtree.Repository("docs/playing.md"))
	for _, code := range game.LogCodes {
		if !strings.Contains(manual, "| `"+code+"` |") {
			t.Errorf("docs/playing.md lacks %s", code)
		}
	}
}
