package gather

import (
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/manifest"
)

type tree = testtree.Tree

// lastTarget writes a project, and returns the last target of its configuration.
func lastTarget(t *testing.T, config string, files tree, settings map[string]string) *Gatherer {
	t.Helper()
	dir := files.With(tree{manifest.FileName: config}).Temp(t)
	loaded, err := catalog.LoadConfig(filepath.Join(dir, manifest.FileName))
	testtree.Check(t, err)
	project := &Run{Config: loaded, Profile: loaded.Profiles["dev"], Settings: settings, Sources: &scan.SourceSet{}}
	target, err := project.NewGatherer(loaded.Targets[len(loaded.Targets)-1])
	testtree.Check(t, err)
	return target
}

func gatherFrom(t *testing.T, target *Gatherer, inner map[string]Inner) (_ Inputs, warnings string, _ error) {
	t.Helper()
	task := work.Task{Jobs: 1, OnDiagnostic: func(d diag.Diagnostic) { warnings += d.Text() + "\n" }}
	inputs, _, err := target.Gather(t.Context(), Request{Task: task, Inner: inner})
	return inputs, warnings, err
}

func TestWhereAddsPutTheirFiles(t *testing.T) {
	files := tree{"res/a.xl": "", "res/deep/b.xl": "", "res/deep/c.txt": "", "res/d.log": "", "v[1]/e.txt": ""}
	for _, c := range []struct{ add, want, warning string }{
		{add: `from = "res"`, want: "res/a.xl res/deep/b.xl res/deep/c.txt"},
		{add: `from = "res", to = "/"`, want: "a.xl deep/b.xl deep/c.txt"},
		{add: `from = "res/a.xl", to = "mod/"`, want: "mod/a.xl"},
		{add: `from = "res/a.xl", to = "mod/renamed.xl"`, want: "mod/renamed.xl"},
		{add: `from = "res/*.xl"`, want: "a.xl"},
		{add: `from = 'res\**\*.XL', to = "mod"`, want: "mod/a.xl mod/deep/b.xl"},
		{add: `from = "res/*/*", to = "mod/", flatten = true`, want: "mod/b.xl mod/c.txt"},
		{add: `from = "res", to = "/", include = "*.xl", exclude = "/deep/"`, want: "a.xl"},
		{add: `from = "res", to = "/", exclude = ["deep/", "!*.log"]`, want: "a.xl d.log"},
		{add: `from = "v[1]"`, want: "v[1]/e.txt"},
		{add: `from = "res/*.reds"`, warning: "matches nothing"},
		{add: `from = "res", include = "*.reds"`, warning: `include "*.reds"`},
		{add: `from = "res/*.reds", optional = true`},
		{add: `from = "absent", optional = true`},
	} {
		target := lastTarget(t, "[target.mod]\nformat = 'zip'\nexclude = '*.log'\nadd = [{"+c.add+"}]", files, nil)
		inputs, warnings, err := gatherFrom(t, target, nil)
		testtree.Check(t, err)
		if got := strings.Join(content.Paths(inputs.Files), " "); got != c.want {
			t.Errorf("%s gives %q, want %q", c.add, got, c.want)
		}
		if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s warns of %q", c.add, warnings)
		}
	}
	_, _, err := gatherFrom(t, lastTarget(t, "[target.mod]\nformat = 'zip'\nadd = [{from = 'absent'}]", nil, nil), nil)
	testtree.Refused(t, err, "absent")
}

func TestOtherTargetsOutputsAreAddedInOrder(t *testing.T) {
	const config = `
target.packed = {format = "nx", source = "mod"}
target.loose = {format = "dir", source = "mod"}
target.empty = {format = "nx", source = "mod", optional = true}
target.all = {format = "zip", source = "mod", add = [
	{target = "packed", to = "z/"}, {target = "loose", to = "a/", exclude = "*.txt", flatten = true}, {target = "empty"},
]}`
	file := func(path string) *content.File { return content.FromBytes(path, nil, path) }
	inputs, _, err := gatherFrom(t, lastTarget(t, config, tree{"mod/m": ""}, nil), map[string]Inner{
		"packed": {Name: "out/packed.nx", Archive: file("packed.nx")},
		"loose":  {Name: "loose", Files: []*content.File{file("deep/b.xl"), file("c.txt")}},
	})
	testtree.Check(t, err)
	if got, want := content.Paths(inputs.Files), []string{"a/b.xl", "m", "z/packed.nx"}; !slices.Equal(got, want) {
		t.Errorf("it has %q, want %q", got, want)
	}
}

func TestOutputNames(t *testing.T) {
	const zip = "[target.all]\nformat = 'zip'\nsource = 'mod'\noutput = '{id}-{version}-{target}.zip'\n"
	inputs, _, err := gatherFrom(t, lastTarget(t, zip, tree{"mod/package.toml": "Id = 'own'\nVersion = '1.2.0'"}, nil), nil)
	testtree.Check(t, err)
	if want := (Name{Path: "own-1.2.0-all.zip", BeforeVersion: "own-", AfterVersion: "-all.zip"}); inputs.Name != want {
		t.Errorf("the name is %+v", inputs.Name)
	}
	_, _, err = gatherFrom(t, lastTarget(t, zip+"[package]\nid = 'a'", tree{"mod/a": ""}, nil), nil)
	testtree.Refused(t, err, "uses {version}", "[package]")
}

func TestPackageGetsItsMetadata(t *testing.T) {
	const r3pk = "[target.mod]\nformat = 'r3pk'\nsource = 'mod'\n"
	inputs, _, err := gatherFrom(t, lastTarget(t, r3pk+"[package]\nid = 'a.b'\nversion = '2.0.0'", tree{"mod/z": ""}, nil), nil)
	testtree.Check(t, err)
	if got := content.Paths(inputs.Files); !slices.Equal(got, []string{"package.toml", "z"}) || inputs.Name.Path != "a.b-2.0.0.nx" {
		t.Errorf("%s has %q", inputs.Name.Path, got)
	}
	_, _, err = gatherFrom(t, lastTarget(t, r3pk, tree{"mod/package.toml.txt": ""}, nil), nil)
	testtree.Refused(t, err, "rename package.toml.txt")
}

func TestWhichKrakenIsUsed(t *testing.T) {
	machine := gametest.NewMachine(t)
	const gamesKey = "kraken = '${GAME}/bin/x64/oo2ext_7_win64.dll'"
	expect := func(key, flag, want string) {
		t.Helper()
		config := "game = 'cyberpunk2077'\n[target.a]\nformat = 'rdar'\nsource = 'mod'\n" + key
		target := lastTarget(t, config, tree{"own.so": ""}, map[string]string{rdar.SettingKraken: flag})
		got, err := target.Setting(target.Format.Settings[0])
		testtree.Check(t, err)
		if filepath.Base(got) != filepath.Base(want) {
			t.Errorf("%q with the flag %q gives %q, want %q", key, flag, got, want)
		}
	}
	expect("", "", "")
	expect("", "flag.so", "flag.so")
	expect("kraken = 'own.so'", "flag.so", "own.so")
	expect("kraken = 'absent.so'", "flag.so", "flag.so")
	expect("kraken = '${UNSET_FOLDER}/a.so'", "flag.so", "flag.so")
	expect("kraken = 'absent.so'", "", "absent.so") // which the format then reports
	expect(gamesKey, "flag.so", "flag.so")
	expect(gamesKey, "", "")

	tree{"bin/x64/oo2ext_7_win64.dll": ""}.Write(t, machine.InstallCyberpunk(t))
	games := ""
	if runtime.GOOS == "windows" {
		games = "oo2ext_7_win64.dll"
	}
	expect("", "", games)
	expect(gamesKey, "", games)
	expect("", "flag.so", "flag.so")
}

func TestRecipeFollowsTheLibrarysContent(t *testing.T) {
	target := lastTarget(t, "[target.a]\nformat = 'rdar'\nsource = 'mod'\nkraken = 'own.so'", tree{"mod/a.mesh": "", "own.so": "one"}, nil)
	before, _, err := gatherFrom(t, target, nil)
	testtree.Check(t, err)
	tree{"own.so": "another"}.Write(t, target.run.Config.Dir())
	target.run.Sources.InvalidateAll()
	after, _, err := gatherFrom(t, target, nil)
	testtree.Check(t, err)
	if before.Recipe == after.Recipe {
		t.Errorf("the recipe is still %s", after.Recipe)
	}
}
