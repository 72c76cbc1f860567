package build

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/formats/zip"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// told counts the diagnostics of a code since it was last asked, and forgets all events.
func (p *project) told(code string) (n int) {
	for _, e := range p.events {
		if e.Diagnostic != nil && e.Diagnostic.Code == code {
			n++
		}
	}
	p.events = nil
	return n
}

// expectDownloads releases, and compares the paths in each zip.
func (p *project) expectDownloads(want map[string]string) {
	p.t.Helper()
	upload := p.release("").Downloads()
	for _, file := range upload {
		if got := strings.Join(contents(p.t, file).Paths(), " "); got != want[filepath.Base(file)] {
			p.t.Errorf("%s has %s, want %s", filepath.Base(file), got, want[filepath.Base(file)])
		}
	}
	if len(upload) != len(want) {
		p.t.Errorf("the downloads are %q", upload)
	}
}

func zippedTree(t *testing.T, files tree) string {
	var archive strings.Builder
	check(t, zip.Write(&archive, files.FS(), formats.Options{}))
	return archive.String()
}

func packedTree(t *testing.T, files tree) string {
	var archive strings.Builder
	check(t, rdar.Write(&archive, files.FS(), formats.Options{}))
	return archive.String()
}

// answering returns a chooser that takes the first answer with some words in it.
func answering(t *testing.T, words string) Chooser {
	return func(question string, choices []string) (int, error) {
		at := slices.IndexFunc(choices, func(choice string) bool { return strings.Contains(choice, words) })
		if at < 0 {
			t.Fatalf("%s has no answer with %q: %q", question, words, choices)
		}
		return at, nil
	}
}

func TestInitSetsUpVariantsAndAddons(t *testing.T) {
	gametest.NewMachine(t)
	p, _ := initProject(t, files(`source/archive/base/coat.xbm source/archive/base/coat.mesh variants/red/base/coat.xbm variants/blue/base/coat.xbm
		Optional/Hood/source/archive/base/hood.mesh Optional/cheap.reds`).With(tree{"Coat.cpmodproj": cpmodproj("Coat", "Coat", "2.0")}), InitOptions{})
	p.expectDownloads(map[string]string{
		"Coat-standard-2.0.zip": archiveMod + "Coat.archive", "Coat-red-2.0.zip": archiveMod + "Coat.archive", "Coat-blue-2.0.zip": archiveMod + "Coat.archive",
		"Coat-hood-2.0.zip": archiveMod + "Hood.archive", "Coat-cheap-2.0.zip": "r6/scripts/Coat/cheap.reds",
	})
	red := contents(t, p.path("releases/Coat-red-2.0.zip")).Temp(t)
	tree{"base/coat.xbm": "variants/red/base/coat.xbm", "base/coat.mesh": "source/archive/base/coat.mesh"}.Expect(t, contents(t, filepath.Join(red, archiveMod, "Coat.archive")))
	if p.count(Warning, "lacks")+p.count(Warning, "in no download") > 0 {
		t.Errorf("the events are %v", p.events)
	}
}

func TestVariantsMayBuildArchivesOfOneName(t *testing.T) {
	gametest.NewMachine(t)
	kit := cpmodproj("Coat", "Coat", "2.0")
	p, _ := initProject(t, files("red/source/archive/base/a.xbm blue/source/archive/base/a.xbm").With(tree{"red/a.cpmodproj": kit, "blue/a.cpmodproj": kit}), InitOptions{})
	p.build(Options{})
	p.expectDownloads(map[string]string{"CoolMod-red-2.0.zip": archiveMod + "Coat.archive", "CoolMod-blue-2.0.zip": archiveMod + "Coat.archive"})
}

func TestArchivesOfTheSameFilesAreVariants(t *testing.T) {
	gametest.NewMachine(t)
	coat := packedTree(t, files("base/a.xbm base/b.xbm"))
	p, _ := initProject(t, tree{"Wool.archive": coat, "Silk.archive": coat, "Hat.archive": packedTree(t, files("base/a.xbm base/c.xbm"))}, InitOptions{})
	p.expectDownloads(map[string]string{
		"CoolMod-silk-0.1.0.zip": archiveMod + "Hat.archive " + archiveMod + "Silk.archive",
		"CoolMod-wool-0.1.0.zip": archiveMod + "Hat.archive " + archiveMod + "Wool.archive",
	})
}

func TestSeveralModsAreNeverMergedUnasked(t *testing.T) {
	gametest.NewMachine(t)
	source := files("Belt/r6/scripts/belt.reds Hat/r6/scripts/hat.reds")
	belt := map[string]string{"Belt-0.1.0.zip": "r6/scripts/belt.reds"}

	p, result := initProject(t, source, InitOptions{})
	if want := []SeparateMod{{"Belt", "Belt", true}, {"Hat", "Hat", false}}; !slices.Equal(result.Mods, want) || p.told("several-mods") != 1 {
		t.Errorf("the mods are %v", result.Mods)
	}
	p.expectDownloads(belt)
	if p.told("several-mods") != 1 {
		t.Error("the release did not tell of the other mod")
	}

	p, _ = initProject(t, source, InitOptions{Choose: answering(t, "only Belt")})
	p.expectDownloads(belt)
	if p.told("several-mods") != 0 {
		t.Error("a mod that was left out on purpose is warned of")
	}

	for _, opts := range []InitOptions{{Together: true}, {Choose: answering(t, "one download")}} {
		p, _ = initProject(t, source, opts)
		p.expectDownloads(map[string]string{"CoolMod-0.1.0.zip": "r6/scripts/belt.reds r6/scripts/hat.reds"})
		if p.told("several-mods") != 0 {
			t.Error("mods that were put together are warned of")
		}
	}

	for _, opts := range []InitOptions{{All: true}, {Choose: answering(t, "each")}} {
		p, result = initProject(t, source, opts)
		if filestat.Exists(p.path("r3build.toml")) || !result.Mods[1].IsSetUp {
			t.Errorf("init did %+v", result)
		}
		(&project{t: t, dir: p.path("Belt")}).expectDownloads(belt)
		(&project{t: t, dir: p.path("Hat")}).expectDownloads(map[string]string{"Hat-0.1.0.zip": "r6/scripts/hat.reds"})
	}

	// A mod that is added later is set up, and the others are left as they are.
	p.write(files("Cap/init.lua").With(tree{"Hat/r3build.toml": "mine"}))
	result, err := Init(p.dir, InitOptions{All: true})
	check(t, err)
	if want := []string{p.path("Cap/.gitignore"), p.path("Cap/r3build.toml")}; !slices.Equal(result.Created, want) || p.read("Hat/r3build.toml") != "mine" {
		t.Errorf("init wrote %q", result.Created)
	}
	_, err = Init(p.dir, InitOptions{})
	refused(t, err, "set up already")
}

func TestVersionIsReadFromAScriptAtEachBuild(t *testing.T) {
	gametest.NewMachine(t)
	p, _ := initProject(t, tree{"init.lua": `return { version = "4.2.1" }`}, InitOptions{})
	p.expectDownloads(map[string]string{"CoolMod-4.2.1.zip": cetMods + "CoolMod/init.lua"})
	p.write(tree{"init.lua": `return { version = "4.10.0" }`})
	p.expectDownloads(map[string]string{"CoolMod-4.10.0.zip": cetMods + "CoolMod/init.lua"})
	if p.told("version-made-up") != 0 {
		t.Error("the version is said to be made up")
	}
}

func TestWatchReadsTheConfigurationAgainOnlyForANewVersion(t *testing.T) {
	gametest.NewMachine(t)
	p, _ := initProject(t, tree{"init.lua": `version = "1.0"`}, InitOptions{})
	stop := p.watch(nil)
	p.write(tree{"init.lua": `version = "1.0" -- edited`})
	p.awaitArchive("dist/dev/CoolMod-1.0.zip", tree{cetMods + "CoolMod/init.lua": `version = "1.0" -- edited`})
	p.write(tree{"init.lua": `version = "1.1"`})
	p.awaitArchive("dist/dev/CoolMod-1.1.zip", tree{cetMods + "CoolMod/init.lua": `version = "1.1"`})
	stop()
	if times := p.told("configuration-read"); times != 1 {
		t.Errorf("the configuration was read %d times", times)
	}
}

func TestReleaseSaysThatAVersionIsMadeUp(t *testing.T) {
	gametest.NewMachine(t)
	p, _ := initProject(t, files("init.lua"), InitOptions{})
	p.release("")
	if p.told("version-made-up") != 1 {
		t.Error("nothing was said")
	}
	p.release("1.0")
	if p.told("version-made-up") != 0 {
		t.Error("a version that was given is said to be made up")
	}
	p.remove("releases")
	p.write(tree{"init.lua": "version = '2.0'"})
	p.release("")
	p.expectEvent(Note, `version_from = "init.lua"`)
}

func TestUnplacedContentIsWarnedOfUntilItIsDecided(t *testing.T) {
	gametest.NewMachine(t)
	source := files("scripts/a.reds sounds/horn.ogg")
	const scripts = "r6/scripts/CoolMod/a.reds"
	p, result := initProject(t, source, InitOptions{})
	if len(result.Unplaced) != 1 || p.told("unplaced") != 1 {
		t.Errorf("init found %+v", result)
	}
	p.release("1.0")
	if p.told("unplaced") != 1 {
		t.Error("the release did not repeat the warning")
	}
	p.write(tree{"r3build.toml": strings.Replace(p.read("r3build.toml"), `exclude = [`, `exclude = ["/sounds/", `, 1)})
	p.release("1.1")
	if p.told("unplaced") != 0 {
		t.Error("an excluded folder is still warned of")
	}

	for want, opts := range map[string]InitOptions{
		scripts: {Choose: answering(t, "Leave it out")},
		"r6/audioware/CoolMod/horn.ogg " + scripts: {Choose: answering(t, "r6/audioware")},
		"r6/horns/horn.ogg " + scripts:             {Place: map[string]string{"sounds/": `r6\horns`}},
	} {
		p, _ = initProject(t, source, opts)
		p.expectDownloads(map[string]string{"CoolMod-0.1.0.zip": want})
		if p.told("unplaced") != 0 {
			t.Errorf("there is a warning, though the download has %s", want)
		}
	}
	_, err := Init(source.Temp(t), InitOptions{Place: map[string]string{"sounds": "../out"}})
	refused(t, err, "not a folder of the download")
}

func TestInitComparesWithWhatWasShipped(t *testing.T) {
	gametest.NewMachine(t)
	source := files("init.lua").With(tree{"pack.sh": "touch ran; zip -r a.zip .", "dist/Juke-1.9.zip": zippedTree(t, files(cetMods+"old/init.lua"))})
	p, _ := initProject(t, source.With(tree{"dist/Juke-1.10.zip": zippedTree(t, files(cetMods+"juke/init.lua "+archiveMod+"juke.archive"))}), InitOptions{})
	p.expectEvent(Warning, "compared with dist/Juke-1.10.zip, the download lacks "+archiveMod+"juke.archive;")
	p.expectEvent(Note, "pack.sh may do more")
	p.expectDownloads(map[string]string{"CoolMod-0.1.0.zip": cetMods + "juke/init.lua"})
	if filestat.Exists(p.path("ran")) {
		t.Error("the script was run")
	}
}

func TestAProjectKeepsItsOwnInstaller(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	option := func(name, kind string) string {
		return `<plugin><files><file source="choices\` + name + `.json" destination="r6\config\horn.json"/></files><typeDescriptor><type name="` + kind + `"/></typeDescriptor></plugin>`
	}
	installer := `<config><moduleName>Horn</moduleName><moduleImage path="a.png"/><requiredInstallFiles><folder source="core" destination=""/></requiredInstallFiles>
		<installSteps><installStep><optionalFileGroups><group type="SelectExactlyOne"><plugins>` + option("soft", "Optional") + option("loud", "Recommended") +
		`</plugins></group></optionalFileGroups></installStep></installSteps></config>`
	source := files("core/r6/scripts/a.reds choices/soft.json choices/loud.json a.png README.md").With(tree{"fomod/ModuleConfig.xml": installer})
	p, _ := initProject(t, source, InitOptions{})
	p.expectDownloads(map[string]string{"Horn-0.1.0.zip": "a.png choices/loud.json choices/soft.json core/r6/scripts/a.reds fomod/ModuleConfig.xml"})
	p.build(Options{Deploy: true})
	gametest.Cyberpunk.With(tree{"r6/scripts/a.reds": "core/r6/scripts/a.reds", "r6/config/horn.json": "choices/loud.json"}).Expect(t, testtree.ReadDir(t, folder))

	delete(source, "choices/soft.json")
	if p, _ = initProject(t, source, InitOptions{}); p.told("installer-left-out") != 1 {
		t.Error("an installer that names a missing file is not warned of")
	}
}

func TestWhatSeveralModsShareIsNotLostInSilence(t *testing.T) {
	gametest.NewMachine(t)
	mods := files("mods/Belt/belt.reds mods/Hat/hat.reds")
	for want, source := range []tree{mods, mods.With(files("shared/sounds/click.wav"))} {
		if p, _ := initProject(t, source, InitOptions{All: true}); p.told("unplaced") != want {
			t.Errorf("init of %v did not warn %d times", source.Paths(), want)
		}
	}
}
