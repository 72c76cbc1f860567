package build

import (
	"encoding/xml"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/manifest"
)

// coatConfig keeps every choice inside the common source, as authors do.
const coatConfig = `
[package]
id = 'Coat'
name = 'Coat & <hat>'

[target.archive]
format = 'mix'
source = 'packed'
output = 'Coat.mix'
release = false

[target.mod]
format = 'zip'
output = '{id}-{version}.zip'
source = 'mod'
deploy = 'game'
deploy_files = true
fomod = true
add = [{ target = 'archive', to = 'data/Coat.mix' }]

[variant.plain]

[variant.red]
title = 'Red </plugin> & "warm"'
description = 'Red <b>wool</b>'
picture = 'mod/red/look.PNG'
default = true
source = 'mod/red'
add = [{ from = 'packed/red', into = 'archive', to = '/' }]

[variant.blue]
add = [{ from = 'mod/*.blue', to = '/' }]

[addon.glow]
source = 'mod/optional/glow'
add = [{ from = 'packed/glow.tex', into = 'archive' }]
`

func newCoat(t *testing.T) *project {
	p := newProject(t, coatConfig, tree{
		"main.lua": "common", "Colour.txt": "grey", "sky.blue": "sky",
		"red/colour.txt": "red", "red/warm.lua": "warm", "red/look.PNG": "picture",
		"optional/glow/glow.lua": "glow", "optional/glow/main.lua": "glowing",
	})
	p.write(tree{"packed/coat.tex": "grey coat", "packed/hat.tex": "hat", "packed/red/coat.tex": "red coat", "packed/glow.tex": "light"})
	return p
}

// What each choice gives a player, with the files in archives after a slash.
var (
	plainCoat = tree{"main.lua": "common", "Colour.txt": "grey", "data/Coat.mix/coat.tex": "grey coat", "data/Coat.mix/hat.tex": "hat"}
	redCoat   = tree{"main.lua": "common", "colour.txt": "red", "warm.lua": "warm", "data/Coat.mix/coat.tex": "red coat", "data/Coat.mix/hat.tex": "hat"}
	blueCoat  = plainCoat.With(tree{"sky.blue": "sky"})
	coatGlow  = tree{"main.lua": "glowing", "glow.lua": "glow", "data/Coat-glow.mix/glow.tex": "light"}
)

// opened replaces each MIX archive among some files with its files.
func opened(t *testing.T, files tree) tree {
	t.Helper()
	all := make(tree)
	for path, data := range files {
		if !strings.HasSuffix(path, ".mix") {
			all[path] = data
			continue
		}
		members, err := readArchiveData(data)
		check(t, err)
		for member, data := range members {
			all[path+"/"+member] = data
		}
	}
	return all
}

func TestAReleaseHasADownloadForEachChoice(t *testing.T) {
	p := newCoat(t)
	release := p.release("1.0.0")
	var uploads []string
	for _, path := range release.Upload {
		uploads = append(uploads, filepath.Base(path))
	}
	want := []string{"Coat-red-1.0.0.zip", "Coat-plain-1.0.0.zip", "Coat-blue-1.0.0.zip", "Coat-glow-1.0.0.zip", "Coat-installer-1.0.0.zip"}
	if !slices.Equal(uploads, want) {
		t.Fatalf("the files to upload are %q", uploads)
	}
	for i, files := range []tree{redCoat, plainCoat, blueCoat, coatGlow} {
		files.Expect(t, opened(t, contents(t, release.Upload[i])))
	}
	x, err := index.Parse([]byte(p.read("releases/releases.json")))
	check(t, err)
	choices := make(map[string]index.Choice)
	for _, f := range x.Releases[0].Files {
		choices[f.Target] = *f.Choice
	}
	wantRed := index.Choice{Kind: manifest.Variant, Name: "red", Title: `Red </plugin> & "warm"`, Description: "Red <b>wool</b>", Default: true, Of: "mod"}
	if choices["mod-red"] != wantRed || choices["mod-glow"].Kind != manifest.AddOn || choices["mod-installer"].Kind != manifest.Installer {
		t.Errorf("the index has %+v", choices)
	}
	if again := p.release("1.0.0"); slices.ContainsFunc(again.Outputs, func(out Output) bool { return out.Written }) {
		t.Error("the same release has other bytes")
	}
}

type installerFolder struct {
	Source   string `xml:"source,attr"`
	Priority int    `xml:"priority,attr"`
}

// followInstaller does what a mod manager does when a player ticks the options with some titles.
func followInstaller(t *testing.T, installer tree, titles ...string) tree {
	t.Helper()
	var config struct {
		Required []installerFolder `xml:"requiredInstallFiles>folder"`
		Plugins  []struct {
			Name    string            `xml:"name,attr"`
			Folders []installerFolder `xml:"files>folder"`
		} `xml:"installSteps>installStep>optionalFileGroups>group>plugins>plugin"`
	}
	check(t, xml.Unmarshal([]byte(installer["fomod/ModuleConfig.xml"]), &config))
	folders, ticked := config.Required, 0
	for _, plugin := range config.Plugins {
		if slices.Contains(titles, plugin.Name) {
			folders = append(folders, plugin.Folders...)
			ticked++
		}
	}
	if ticked != len(titles) {
		t.Fatalf("the installer offers %d of %q", ticked, titles)
	}
	slices.SortFunc(folders, func(a, b installerFolder) int { return a.Priority - b.Priority })
	installed := make(tree)
	for _, folder := range folders {
		for path, data := range installer {
			if rest, inside := strings.CutPrefix(path, folder.Source+"/"); inside {
				installed[rest] = data
			}
		}
	}
	return installed
}

func TestFollowingTheInstallerGivesEachChoicesOwnZip(t *testing.T) {
	p := newCoat(t)
	release := p.release("1.0.0")
	installer, glow := contents(t, release.Upload[4]), contents(t, release.Upload[3])
	for _, variant := range release.Outputs[:3] {
		own := contents(t, variant.Path)
		own.Expect(t, followInstaller(t, installer, variant.Choice.Title))
		own.With(glow).Expect(t, followInstaller(t, installer, variant.Choice.Title, "glow"))
	}
	if installer["fomod/images/red.png"] != "picture" || installer["common/main.lua"] != "common" {
		t.Errorf("the installer has %q", slices.Sorted(maps.Keys(installer)))
	}

	p.write(tree{"mod/fomod/ModuleConfig.xml": "<config/>"})
	_, err := p.tryRelease(ReleaseOptions{Version: "1.1.0"})
	refused(t, err, "the mod has its own fomod/ModuleConfig.xml")
}

func TestAnInstallerOfAddOnsAloneRequiresTheMainDownload(t *testing.T) {
	config := "[target.mod]\nformat = 'zip'\nsource = 'mod'\nfomod = true\n[addon.extra]\nsource = 'mod/extra'"
	p := newProject(t, config, tree{"a.lua": "a", "extra/b.lua": "b"})
	release := p.release("1.0.0")
	tree{"a.lua": "a"}.Expect(t, contents(t, p.path("releases/mod.zip")))
	tree{"b.lua": "b"}.Expect(t, contents(t, p.path("releases/mod-extra.zip")))
	installer := contents(t, release.Upload[2])
	tree{"a.lua": "a"}.Expect(t, followInstaller(t, installer))
	tree{"a.lua": "a", "b.lua": "b"}.Expect(t, followInstaller(t, installer, "extra"))
}

func TestSwitchingChoicesLeavesNothingOfTheLast(t *testing.T) {
	p := newCoat(t)
	p.write(tree{"r3build.toml": strings.Replace(coatConfig, "[package]", "[package]\nversion = '1.0.0'", 1)})
	for _, step := range []struct {
		with []string
		want tree
	}{
		{nil, redCoat},
		{[]string{"BLUE", "glow"}, blueCoat.With(coatGlow)},
		{[]string{"glow"}, redCoat.With(coatGlow)},
		{[]string{"plain"}, plainCoat},
	} {
		chosen, err := p.load().With(step.with...)
		check(t, err)
		_, err = chosen.Build(t.Context(), Options{Deploy: true})
		check(t, err)
		step.want.Expect(t, opened(t, p.folder("game")))
	}
	_, err := p.load().With("red", "blue")
	refused(t, err, "a player has only one")
	_, err = p.load().With("gloe")
	refused(t, err, "glow")
}

func TestChoicesShareTheirHooksAndCanBeReleasedAlone(t *testing.T) {
	p := newProject(t, "[target.mod]\nformat = 'zip'\nsource = 'mod'\nbefore = ["+tool("append", "runs", "$R3BUILD_TARGET")+"]\n[variant.a]\n[variant.b]", tree{"a": "a"})
	if release := p.release("1.0.0"); len(release.Outputs) != 2 || p.read("runs") != "mod\n" {
		t.Errorf("%d outputs, after the runs %q", len(release.Outputs), p.read("runs"))
	}
	release, err := p.tryRelease(ReleaseOptions{Version: "1.1.0", Targets: []string{"mod-b"}})
	check(t, err)
	if len(release.Outputs) != 1 || p.read("runs") != "mod\nmod\n" {
		t.Errorf("%d outputs, after the runs %q", len(release.Outputs), p.read("runs"))
	}
}

func TestMistakesInChoicesAreRefused(t *testing.T) {
	const mod = "[target.mod]\nformat = 'zip'\nsource = 'mod'\n"
	for config, want := range map[string]string{
		mod + "[variant.a]\ndefault = true\n[variant.b]\ndefault = true":                        "both the default",
		mod + "[variant.a]\n[addon.A]\nsource = 'x'":                                            "two variants or add-ons",
		mod + "[addon.a]\ntitle = 'A'":                                                          "has no files",
		mod + "[variant.a]\nsource = 'x'\ninto = 'mud'":                                         `no target "mud"`,
		mod + "[variant.'a/b']":                                                                 "a file's name",
		mod + "[variant]\nsource = 'x'":                                                         "needs a name",
		mod + "fomod = true":                                                                    "this mod has none",
		mod + "[target.other]\nformat = 'zip'\nsource = 'x'\n[variant.a]\nsource = 'y'":         "not clear where",
		mod + "[target.mod-a]\nformat = 'zip'\nsource = 'x'\n[variant.a]":                       "has the name that",
		mod + "[variant.a]\nadd = [{ target = 'mod' }]":                                         "must be built before",
		"[target.mod]\nformat = 'mix'\nsource = 'mod'\nfomod = true\n[variant.a]":               "only for a zip",
		"[target.mod]\nformat = 'zip'\n[variant.a]":                                             "has no source",
		mod + "[variant.a]\n[variant.b]\nsource = 'dist/dev'":                                   "a part of b",
		mod + "fomod = true\n[variant.a]\npicture = 'absent.png'\n[package]\nversion = '1.0.0'": "the picture of a",
	} {
		p := newProject(t, config, tree{"a": "a"})
		check(t, os.MkdirAll(p.path("dist/dev"), 0o777))
		loaded, err := Load(p.dir)
		if err == nil {
			_, err = loaded.Build(t.Context(), Options{})
		}
		if err == nil {
			_, err = loaded.Release(t.Context(), ReleaseOptions{})
		}
		refused(t, err, want)
	}
}

func TestAChoicesNameGoesBetweenWholeWords(t *testing.T) {
	for output, want := range map[string]string{
		"Coat-{version}.zip":   "Coat-red-1.0.0.zip",
		"Coat v{version}.zip":  "Coat-red v1.0.0.zip",
		"Coat_V.{version}.zip": "Coat-red_V.1.0.0.zip",
		"Improv-{version}.zip": "Improv-red-1.0.0.zip",
		"Nav v{version}.zip":   "Nav-red v1.0.0.zip",
		"v{version}-Coat.zip":  "v1.0.0-Coat-red.zip",
		"Coat.zip":             "Coat-red.zip",
	} {
		p := newProject(t, "target.mod = {format = 'zip', source = 'mod', output = '"+output+"'}\n[variant.red]", tree{"a": "a"})
		if got := filepath.Base(p.release("1.0.0").Upload[0]); got != want {
			t.Errorf("%s gives %s, want %s", output, got, want)
		}
	}
}

func TestAVariantWhoseFolderGivesNothingIsWarnedOf(t *testing.T) {
	const config = "target.mod = {format = 'zip', source = 'mod', exclude = ['*.psd']}\n[variant.grey]\n[variant.red]\nsource = 'red'"
	for name, warnings := range map[string]int{"red/coat.psd": 1, "red/coat.dds": 0} {
		p := newProject(t, config, tree{"coat.dds": "grey"})
		p.write(tree{name: "red"})
		p.release("1.0.0")
		if got := p.count(Warning, "gets no files from"); got != warnings {
			t.Errorf("%s gives %d warnings", name, got)
		}
	}
}

func TestAnAddOnsArchiveSortsBeforeAMainOneThatHasAVersion(t *testing.T) {
	p := newProject(t, `
target.archive = {format = 'mix', source = 'mod', output = 'Coat-{version}.mix', release = false}
target.mod = {format = 'zip', add = [{target = 'archive'}]}
addon.hat = {source = 'mod/hat', into = 'archive'}`, tree{"a": "coat", "hat/a": "hat"})
	uploads := p.release("1.0.0").Upload
	tree{"Coat-1.0.0.mix/a": "coat"}.Expect(t, opened(t, contents(t, uploads[0])))
	tree{"Coat-1.0.0-hat.mix/a": "hat"}.Expect(t, opened(t, contents(t, uploads[1])))
}
