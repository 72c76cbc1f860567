package scaffold

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

type tree = testtree.Tree

// start surveys a folder, writes its configuration and loads that.
func start(t *testing.T, dir string, opts Options) (*Plan, *manifest.Config) {
	t.Helper()
	p, err := Survey(dir, opts)
	testtree.Check(t, err)
	_, err = p.Write()
	testtree.Check(t, err)
	config, err := catalog.LoadConfig(p.ConfigPath())
	testtree.Check(t, err)
	return p, config
}

func mentions(p *Plan, severity diag.Severity, words string) bool {
	return slices.ContainsFunc(p.Diagnostics, func(d diag.Diagnostic) bool { return d.Severity == severity && strings.Contains(d.Text(), words) })
}

func TestWhichGameAFolderIsFor(t *testing.T) {
	for _, c := range []struct {
		files         tree
		game          string
		warning, note string
	}{
		{files: tree{"init.lua": ""}, game: "cyberpunk2077"},
		{files: tree{"init.lua": "", "ModConfig.json": `{"ModId": "a"}`}, game: "reloaded2"},
		{files: tree{"a.reds": "", "tests/ModConfig.json": `{"ModId": "a"}`}, game: "cyberpunk2077"},
		{files: tree{"Release/r6/scripts/a.reds": ""}, game: "cyberpunk2077", note: "usually left out"},
		{files: tree{"source/archive/a.mesh": "", "a.ldd": ""}, game: "cyberpunk2077", warning: "init --game NAME"},
		{files: tree{"ModConfig.json": "{\"ModId\": \"caf\xe9\"}"}, game: "reloaded2", warning: "not in UTF-8"},
		{files: tree{"examples/init.lua": ""}, warning: "init --game NAME"},
		{files: tree{"a.cpmodproj": "<CP77Mod/>", "notes/a.txt": ""}, game: "cyberpunk2077", warning: "download would be empty"},
	} {
		p, config := start(t, c.files.Temp(t), Options{})
		if config.Game != c.game {
			t.Errorf("%q is for %q, want %q", c.files.Paths(), config.Game, c.game)
		}
		if mentions(p, diag.Warning, c.warning) != (c.warning != "") || mentions(p, diag.Note, c.note) != (c.note != "") {
			t.Errorf("%q came with %v", c.files.Paths(), p.Diagnostics)
		}
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	unanswered := func(string, []string) (int, error) { return 0, errors.New("not answered") }
	for words, c := range map[string]struct {
		files tree
		opts  Options
	}{
		"exists already":                     {files: tree{manifest.FileName: "mine"}},
		"all of the game would be taken":     {files: gametest.Cyberpunk.With(tree{"r6/scripts/a.reds": ""})},
		"is built as zip, and not as mix":    {files: tree{"init.lua": ""}, opts: Options{Game: "cyberpunk2077", Format: "mix"}},
		`there is no game "cyberpunk 20777"`: {opts: Options{Game: "cyberpunk 20777"}},
		"not answered":                       {opts: Options{Choose: unanswered}},
	} {
		dir := c.files.Temp(t)
		_, err := Survey(dir, c.opts)
		testtree.Refused(t, err, words)
		c.files.Expect(t, testtree.ReadDir(t, dir))
	}
}

func TestAnyNameSurvivesTheConfiguration(t *testing.T) {
	const name = "Ünï's [mod] #1 $5 100%"
	dir := tree{name + "/init.lua": "", name + "/docs/a.md": ""}.Temp(t)
	_, config := start(t, dir, Options{})
	add := config.Targets[0].Add[0]
	if add.From != filepath.Join(dir, name) || !strings.HasSuffix(add.To, "/"+name+"/") {
		t.Errorf("the add is %+v", add)
	}
}

func TestVersionIsKeptInOnePlace(t *testing.T) {
	for version, want := range map[string]struct {
		version, from string
		warns         bool
	}{
		"2.5":    {version: "2.5", from: "ModConfig.json"},
		"":       {version: version.First, from: "ModConfig.json"},
		"../bad": {version: version.First, warns: true},
	} {
		dir := tree{"ModConfig.json": `{"ModId": "a", "ModVersion": "` + version + `"}`}.Temp(t)
		p, config := start(t, dir, Options{})
		if config.Package.Version != want.version || p.VersionFrom != want.from || mentions(p, diag.Warning, "cannot be used") != want.warns {
			t.Errorf("%q gives %s from %q, with %v", version, config.Package.Version, p.VersionFrom, p.Diagnostics)
		}
	}
}

func TestOwnGitignoreIsLeftAlone(t *testing.T) {
	const own = "dist\r\n/.r3build\r\n"
	dir := tree{"init.lua": "", ".gitignore": own}.Temp(t)
	p, _ := start(t, dir, Options{})
	if got := testtree.ReadFile(t, dir, ".gitignore"); got != own {
		t.Errorf("it is now %q", got)
	}
	if !mentions(p, diag.Note, "to it: /releases/ /.r3build-deployed/ /r3build.local.toml r3build.key") {
		t.Errorf("the notes are %v", p.Diagnostics)
	}
}

func TestAddVariableKeepsTheRest(t *testing.T) {
	const line = "GAME = \"/games/a\"\n"
	for before, want := range map[string]string{
		"# mine":                         "# mine\n[vars]\n" + line,
		"[vars] # here\nA = \"C:\\x\"\n": "[vars] # here\n" + line + "A = \"C:\\x\"\n",
		"# [vars]\n":                     "# [vars]\n[vars]\n" + line,
	} {
		path := filepath.Join(tree{"local": before}.Temp(t), "local")
		testtree.Check(t, addVariable(path, "GAME", "/games/a"))
		if got := testtree.ReadFile(t, path); got != want {
			t.Errorf("%q became %q", before, got)
		}
	}
	path := filepath.Join(tree{"local": "vars = {A = 'a'}\n"}.Temp(t), "local")
	testtree.Refused(t, addVariable(path, "GAME", "/games/a"), "yourself")
}
