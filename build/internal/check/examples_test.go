package check_test

import (
	"encoding/binary"
	"strings"

	"github.com/r3build/r3build/internal/test/cr2wtest"
)

const (
	xl        = "mod/archive/pc/mod/Coat.xl"
	tweak     = "mod/r6/tweaks/coat.yaml"
	cet       = "mod/bin/x64/plugins/cyber_engine_tweaks/mods/Coat/"
	lua       = cet + "init.lua"
	reds      = "mod/r6/scripts/Coat/a.reds"
	modConfig = "mod/ModConfig.json"
	metadata  = "Id = 'a.b'\nVersion = '1.0.0'\nName = 'Coat'\n"
)

// edit is an example in which one file changes, among others that stay.
func edit(config, file, broken, mended, want string, others ...string) example {
	files := tree{file: broken}
	for _, other := range others {
		files[other] = ""
	}
	return example{config, files, tree{file: mended}, want}
}

func renamed(config, from, to, want string, others ...string) example {
	e := edit(config, from, "", gone, want, others...)
	e.mended[to] = ""
	return e
}

func modJSON(more string) string {
	return "{\n\"ModId\": \"a\", \"SupportedAppId\": [\"a.exe\"],\n" + more + "\n}"
}

// model returns a W3D file whose one mesh has a texture.
func model(texture string) string {
	data := texture + "\x00"
	for i, kind := range []uint32{0x32, 0x31, 0x30, 0x00} {
		size := uint32(len(data)) | uint32(min(i, 1))<<31
		data = string(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, kind), size)) + data
	}
	return data
}

const installer = "<config>\n<folder source='Core\\r6'/>\n<image path='fomod/a.png'/>\n<file source='%'/>\n</config>"

var examples = []example{
	// Every game.
	{reloaded2, nil, tree{"mod/a.txt": ""}, "error empty-download r3build.toml:"},
	renamed(anyGame, "mod/a (Ann's conflicted copy 2026-01-02).txt", "mod/a (conflict resolved).txt", "warning conflict-copy ... compare it with a.txt"),
	renamed(anyGame, "mod/a.sync-conflict-20260102-101010-ABCDEFG.txt", "mod/sync-conflict.txt", "warning conflict-copy ... compare it with a.txt"),
	renamed(cyberpunk, "archive/coat/a (conflicted copy 2026-01-02 101010).mesh", "archive/coat/a.mesh", "warning conflict-copy archive/coat/"),
	renamed(anyGame, "mod/a-DESKTOP-4F7K2LM.txt", "mod/a-desktop-picture.txt", "warning conflict-copy ... compare it with a.txt"),
	renamed(reloaded2, "mod/art/Coat.psd", "mod/art/run.bat", "warning litter ... for development"),
	{reloaded2 + "add = [{from = '*.bat', optional = true}]", tree{"pack.bat": "", "mod/a.txt": ""}, tree{"pack.bat": gone}, "warning litter pack.bat"},
	renamed(anyGame, "mod/R3build.exe", "mod/Launcher.exe", "warning litter mod/R3build.exe:"),
	renamed(anyGame, "mod/a.ini.bak", "mod/a.bake", "warning litter ... backup"),
	edit(reloaded2, "mod/fomod/ModuleConfig.xml", "<config>\n<a>Salt & pepper</a></config>", "<?xml version='1.0' encoding='UTF-16'?><a>&amp;</a>", "error installer-syntax mod/fomod/ModuleConfig.xml:2"),
	edit(anyGame, "mod/fomod/ModuleConfig.xml", strings.Replace(installer, "%", "core/r6/a", 1), strings.Replace(installer, "%", "core/r6/a.txt", 1),
		"warning missing-file mod/fomod/ModuleConfig.xml:4: the installer names core/r6/a,", "mod/core/r6/a.txt", "mod/fomod/A.png"),

	// Cyberpunk's resources.
	edit(cyberpunk, "archive/coat/a.mi", cr2wtest.Importing(`coat\wol.xbm`), cr2wtest.Importing(`Coat/Wool.xbm`, `base\wool.xbm`, `other\b.xbm`, `archive_xl\wool.xbm`),
		`warning missing-file archive/coat/a.mi: coat\wol.xbm is not in the mod or the game; did you mean coat\wool.xbm?`, "archive/coat/wool.xbm"),
	edit(cyberpunk, "archive/coat/a.csv", cr2wtest.Factory(`jacket\a.ent`), cr2wtest.Factory(`coat\a.ent`), `warning missing-file ... did you mean coat\a.ent?`, "archive/coat/a.ent"),
	edit(cyberpunk, "archive/coat/a.mesh", cr2wtest.Holding("CMesh", `coat\b.mi`), cr2wtest.Holding("CMesh", `coat\a.mesh`), `warning missing-file ... coat\b.mi`),
	edit(cyberpunk, "archive/coat/a.ent", cr2wtest.Holding("entEntityTemplate", `coat\b.mesh`),
		cr2wtest.Resource{Class: "entEntityTemplate", Preloads: []string{`coat\b.mesh`}, Embedded: []string{`coat\c.mi`}}.String(), `warning missing-file ... coat\b.mesh`),
	edit(cyberpunk, "archive/coat/a.app", cr2wtest.Resource{Class: "appearanceAppearanceResource", Preloads: []string{`coat\b.mesh`},
		Buffers: []cr2wtest.Buffer{{Plain: cr2wtest.Package("appearanceAppearanceResource", `coat\b.mesh`)}}}.String(),
		cr2wtest.Holding("appearanceAppearanceResource", `base\b.mesh`), `warning missing-file ... coat\b.mesh`),
	edit(cyberpunk, "archive/coat/a.mi", cr2wtest.Importing(`*coat\{gender}\b.mesh`), cr2wtest.Importing(`*coat\{gender}\a_{body}.mesh`, `*coat\{feet}.xbm?`, `*base\{body}.mesh`),
		`warning missing-file ... no file of the mod fits *coat\{gender}\b.mesh`, "archive/coat/w/a_other_body.mesh"),
	edit(cyberpunk, "archive/coat/a.mi", cr2wtest.Importing(`coat\{gender}.mesh`), cr2wtest.Importing(`*coat\{gender}.mesh`), "warning missing-file ... starts with *", "archive/coat/w.mesh"),
	edit(cyberpunk, "archive/coat/a.mi", cr2wtest.Importing("a")[:170], "not a resource", "warning damaged-resource archive/coat/a.mi"),

	// Its .xl files.
	edit(cyberpunk, xl, "factories:\n  - coat\\itmes.csv\n", "factories:\n  - coat\\items.csv\n",
		`warning missing-file `+xl+`:2:5: coat\itmes.csv is not in the mod or the game; did you mean coat\items.csv?`, "archive/coat/items.csv"),
	edit(cyberpunk, xl, "factories:\n  -coat\\a.csv", "factories:\n  -\tcoat\\a.csv", "warning missing-file ... space after the dash", "archive/coat/a.csv"),
	edit(cyberpunk, xl, `quest: {phases: [{path: base\a.questphase}]}`, `quest: {phases: [{path: coat\a.questphase, parent: other\b.quest}]}`,
		`warning missing-file ... base\a.questphase is not in the mod;`, "archive/coat/a.questphase"),
	edit(cyberpunk, xl, `resource: {link: {coat\a.mesh: coat\b.mesh}}`, "resource:\n link: {coat\\a.mesh: [coat\\b.mesh]}\n copy: {base\\x.mesh: coat\\c.mesh}\n patch: {coat\\c.mesh: [player.ent], coat\\b.mesh: x}",
		`warning missing-file ... coat\b.mesh is not`, "archive/coat/a.mesh"),
	edit(cyberpunk, xl, "factorys: []", "overrides: {tags: {}}", `warning unknown-key `+xl+`:1:1 ... did you mean "factories"`),
	edit(cyberpunk, xl, "localization:\n  onscreen: []", "localization:\n  extend: other.xl", `warning unknown-key ... did you mean "onscreens"`),
	edit(cyberpunk, xl, `localization: {onscreens: {ja-jp: coat\a.json}}`, `localization: {onscreens: {jp-jp: coat\a.json}}`, "warning unknown-language ... calls it jp-jp", "archive/coat/a.json"),
	edit(cyberpunk, xl, "localization:\n  onscreens:\n    en-us:coat\\a.json", "localization:\n  onscreens: coat\\a.json", "warning yaml-shape ... colon", "archive/coat/a.json"),
	edit(cyberpunk, xl, `streaming: {blocks: coat\a.block}`, `streaming: {blocks: [coat\a.block]}`, "warning yaml-shape ... a list", "archive/coat/a.block"),
	edit(cyberpunk, xl, `streaming: {sectors: [{path: base\a.sector}]}`, `streaming: {sectors: [{path: base\a.sector, expectedNodes: 3}]}`, "warning yaml-shape ... expectedNodes"),
	edit(cyberpunk, xl, `factories: "coat\test.csv"`, `factories: "coat\\test.csv"`, "warning yaml-escape", "archive/coat/test.csv"),
	edit(cyberpunk, xl, "journal: []\njournal: []", "journal: []\nfactories: []", "warning repeated-key "+xl+":2:1"),

	// Its tweaks.
	edit(cyberpunk, tweak, "Items.Coat:\n  $base: A\n\tname: B\n", "Items.Coat:\n  $base:\tA\n  name: caf\xe9\n", "error yaml-syntax "+tweak+":3:1 ... tab"),
	edit(cyberpunk, tweak, "a: 1\n---\nb: 2", "---\na: 1\n---\n# nothing", "warning yaml-ignored "+tweak+":3:1"),
	edit(cyberpunk, tweak, "a: 'x\nb: 2\n", "a: \"Line one.\\nLine two.\"\n", "warning yaml-ignored ... quote"),
	edit(cyberpunk, tweak, "Items.Coat.name:Coat", "# all commented out", "warning yaml-shape"),
	edit(cyberpunk, tweak, "a:\n  b: 1\n  c: 1\n  b: 2\n  c: 2", "a:\n  b: 1\na:\n  b: 2", "warning repeated-key "+tweak+":4:3 ... b, c"),
	edit(cyberpunk, tweak, "a:\n  $bse: A", "a:\n  $base: A\n  $(name): B", `warning unknown-key ... did you mean "$base"`),
	edit(cyberpunk, tweak, "a:\n  - !apend A", "a:\n  - !append-once A", `warning unknown-key ... did you mean "!append"`),
	edit(cyberpunk, tweak, "a:\n\u00a0\u00a0b: 1", "a:\n  b: \u00a01", "warning unknown-key ... no-break"),
	edit(cyberpunk, tweak, "a_$(c):\n  $instances: [{c: red}, {c: blue}]\n  icon: r\"coat\\${c}.inkatlas\"", "a_$(c):\n  $instances: [{c: red}]\n  icon: ResRef(\"coat\\$(c)$(none).inkatlas\")\n  text: and/or more. Yes",
		`warning missing-file `+tweak+`:3:9: coat\blue.inkatlas`, "archive/coat/red.inkatlas"),

	// Its scripts.
	edit(cyberpunk, lua, "if a != 1 then\nend", "local größe = 1ULL + 0x1p4 + 0b1\nwhile a do break; f() end\nf(1)\n(2)\n--[== a rule\ngoto x ::x::", "error lua-syntax "+lua+":1:6 ... ~="),
	edit(cyberpunk, lua, "function f()\n  g()\n", "\uFEFFfunction f()\n  g()\nend", "error lua-syntax "+lua+":2 ... without its end"),
	edit(cyberpunk, lua, `a = "base\coat"`, `a = "base\\coat\z  \x41\u{41}\65" .. [[base\coat]]`, "error lua-syntax "+lua+":1:10 ... backslash"),
	edit(cyberpunk, cet+"scrap.lua", "local a = { 1 2 }", "{ name: A, functions: {} }", "warning lua-syntax", lua),
	{cyberpunk, tree{lua: "require 'Modules/UI'", cet + "modules/ui.lua": "end"}, tree{cet + "modules/ui.lua": ""}, "error lua-syntax " + cet + "modules/ui.lua:1:1"},
	edit(cyberpunk, lua, "\nlocal ui = require('modules.ui')", "require('modules/ui') require('modules\\\\ui.lua') require('lib') require('a' .. b) pcall(require, 'c') -- require('d')",
		"warning missing-module "+lua+":2:12 ... write modules/ui", cet+"modules/ui.lua", cet+"lib/init.lua"),
	{cyberpunk, tree{lua: "require('modules/' .. name)", cet + "modules/ui.lua": "require('gone')"}, tree{lua: ""}, "warning missing-module " + cet + "modules/ui.lua:1:1"},
	edit(cyberpunk, lua, "local debug = require('debug')", "local a = require('a')\nif not a then end\nif io.open('b.lua') then require('b.lua') end\nc = require('c') or {}", "warning missing-module"),
	{cyberpunk, tree{reds: "module A\npublic class Coat {}", "mod/r6/scripts/Coat/b.reds": "module A\n\nstruct Coat {}"},
		tree{"mod/r6/scripts/Coat/b.reds": "module B\nclass Coat {}\n@if(ModuleExists(\"X\"))\nclass Hat {}\n@if(!ModuleExists(\"X\"))\nclass Hat {}\n/* /* */ class Coat {} */ func F() { s\"\\(G(\"}\")) class Coat\"; }"},
		"error duplicate-class mod/r6/scripts/Coat/b.reds:3:8 ... A.Coat ... a.reds"},
	{cyberpunk, tree{reds: "public static native func Depth() -> Float"}, tree{"mod/red4ext/plugins/Coat/Coat.dll": ""}, "warning missing-plugin " + reds + ":1:27"},
	edit(cyberpunk, reds, "public native class CoatSystem extends IScriptable {}", "native func LogChannel(a: CName)\nnative class inkThing {}\n@addMethod(Entity)\npublic native func Hidden()", "warning missing-plugin"),

	// Its downloads.
	renamed(cyberpunk, "mod/LICENSE", "mod/LICENSE.txt", "warning vortex-fallback mod/LICENSE:", tweak),
	renamed(cyberpunk, "mod/r6/tweaks/readme.txt", "mod/r6/scripts/Coat/readme.txt", "warning vortex-fallback", reds),
	renamed(cyberpunk, "mod/r6/tweaks/a.tweak", "mod/r6/tweaks/a.yml", "warning vortex-fallback ... YAML"),
	renamed(cyberpunk, "mod/r6/audioware/Coat/a.Wav", "mod/r6/audioware/Coat/a.wav", "warning vortex-fallback ... small letters"),
	renamed(cyberpunk, "mod/archive/pc/mod/extra/a.archive", "mod/archive/pc/mod/a.archive", "warning vortex-fallback ... directly"),
	renamed(cyberpunk, xl, "mod/archive/pc/mod/b.archive", "warning vortex-fallback mod/archive/pc/mod/a.txt", "mod/archive/pc/mod/a.txt"),
	{cyberpunk, tree{cet + "data.json": "", cet + "../Other/init.lua": ""}, tree{lua: ""}, "warning vortex-fallback ... init.lua"},
	edit(cyberpunk, "mod/mods/Coat/info.json", `{"name": "Coat"}`, `{"name": "Coat", "version": "1"}`, "warning vortex-fallback ... info.json", "mod/mods/Coat/customSounds/a.wav"),
	{cyberpunk, tree{tweak: "", "mod/LICENSE": ""}, tree{"mod/fomod/ModuleConfig.xml": "<config/>"}, "warning vortex-fallback"},

	// Reloaded-II.
	{reloaded2, tree{modConfig: "{,}"}, tree{modConfig: modJSON(`"Tags": []`), "mod/Template/ModConfig.json": "{,}"}, "error json-syntax " + modConfig},
	edit(reloaded2, modConfig, modJSON(`"ModName": "a",`), "\uFEFF"+modJSON(`"ModName": "a,}"`), "error json-syntax "+modConfig+":3:15 ... comma"),
	edit(reloaded2, modConfig, modJSON(`// a`+"\n"+`"Tags": []`), modJSON(`"ProjectUrl": "https://a"`), "error json-syntax "+modConfig+":3:1 ... comment"),
	edit(reloaded2, modConfig, modJSON(`"ModVersion": 1.5`), modJSON(`"ModVersion": "1.5", "CanUnload": null, "Other": 1`), "error json-syntax "+modConfig+":3:1 ... in quotes"),
	edit(reloaded2, modConfig, modJSON(`"ModVersion": "v1.0"`), modJSON(`"ModVersion": "1.0.0.1-beta.1"`), "warning version-unreadable"),
	edit(reloaded2, modConfig, modJSON(`"modDll": ""`), modJSON(`"ModDll": ""`), "warning unknown-key ... write ModDll"),
	edit(reloaded2, modConfig, modJSON(`"ModDll": "b.dll"`), modJSON(`"ModDll": "Bin\\A.dll", "ModR2RManagedDll64": "x64/a.dll"`), "warning missing-file ... b.dll", "mod/bin/a.dll"),
	edit(reloaded2, modConfig, modJSON(`"ModIcon": "a.png"`), modJSON(`"ModDll": "b.dll", "ModNativeDll64": "a.dll"`), "warning missing-file ... a.png", "mod/a.dll"),
	edit(reloaded2, modConfig, `{"SupportedAppId": []}`, `{"SupportedAppId": [], "IsUniversalMod": true}`, "warning no-supported-game"),

	// Reloaded3.
	edit(reloaded3, "mod/package.toml", metadata+"StoragePreference = 256", metadata+"StoragePreference = 'SLOWEST'\n[UpdateSourceData.Nexus]\nGameId = 1", "warning package-metadata mod/package.toml:4"),
	edit(reloaded3, "mod/package.toml", metadata+"[[ConfigFiles]]\nId = 1\n[[ConfigFiles]]\nId = 1", metadata+"[[ConfigFiles]]\nId = 1\n[[ConfigFiles]]\nId = 0", "warning package-metadata mod/package.toml:7 ... Id 1"),
	edit(reloaded3, "mod/package.toml", metadata+"[[ConfigFiles]]\nType = 'File'", metadata+"[[Tasks]]\nType = 1", "warning package-metadata ... needs an Id"),
	edit(reloaded3, "mod/package.toml", metadata+"[[ConfigFiles]]\nId = 1\n[[ConfigFiles.Paths]]\nOS = 'windows'", metadata+"[[ConfigFiles]]\nId = 1\n[[ConfigFiles.Paths]]\nOS = 'win'", "warning package-metadata ... ConfigFiles.Paths.OS must be"),
	edit(reloaded3, "mod/package.toml", metadata+"[[Tasks]]\nArguments = 'a'", metadata+"[[Tasks]]\nArguments = ['a']", "warning package-metadata mod/package.toml:5"),
	{reloaded3, tree{"mod/package.toml": metadata, "mod/config.toml": "a = 1\nb = \n"}, tree{"mod/config.toml": "a = 1", "mod/languages/en.toml": "[[A]]\nfree text"}, "warning toml-syntax mod/config.toml:2"},
	{reloaded3, tree{"mod/package.toml": metadata, "mod/config/config.toml": "[general]\nlanguage_folder = 'a'\ndefault_language = 'en.toml'"}, tree{"mod/languages/a/en.toml": ""},
		"warning missing-file mod/config/config.toml:3 ... languages/a/en.toml"},
	{reloaded3, tree{"mod/package.toml": metadata, "mod/config.toml": "[[groups]]\n[[groups.settings]]\nrange_images = [[1, 'a.jxl']]"}, tree{"mod/package/images/a.jxl": ""}, "warning missing-file ... package/images/a.jxl"},

	// Renegade.
	{renegade, tree{"mod/isle.ldd": ""}, tree{"mod/ISLE.lsd": ""}, "error map-incomplete mod/isle.ldd: Isle.mix lacks Isle.lsd"},
	{renegade, tree{"mod/old.ldd": "", "mod/a.w3d": model("a.tga")}, tree{"mod/old.ldd": gone}, "warning map-incomplete ... name the archive old.mix"},
}
