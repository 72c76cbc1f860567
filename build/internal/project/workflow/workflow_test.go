package workflow

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/manifest"
)

type tree = testtree.Tree

const plain = "[target.mod]\nformat = 'zip'\nsource = 'mod'\n"

func write(t *testing.T, files tree, project, pin string) (root string, log *releasetest.Log, err error) {
	root = files.With(tree{".git/HEAD": ""}).Temp(t)
	config, err := catalog.LoadConfig(filepath.Join(root, project, manifest.FileName))
	testtree.Check(t, err)
	log = new(releasetest.Log)
	_, err = Write(Request{Task: log.Task(), Config: config, Pin: pin})
	return root, log, err
}

var projects = map[string]struct {
	files     tree
	dir, pin  string
	has, said []string
}{
	"plain": {files: tree{"r3build.toml": plain}, has: []string{"tag such as v1.2.0", "VERSION: ${{ vars.R3BUILD_VERSION }}"}},
	"archive": {
		files: tree{"Bob's mod/r3build.toml": "[build]\ncache = 'tmp'\n[target.mod]\nformat = 'rdar'\nsource = 'mod'\nbefore = ['tools\\pack.exe']\n[publish.github]\nrepository = 'o/r'\n"},
		dir:   "Bob's mod", pin: "v1.4.0",
		has:  []string{"VERSION: 'v1.4.0'", "directory: 'Bob''s mod'", "cache: 'tmp'", "repository: 'o/r'", "kraken-url: ${{ secrets.R3BUILD_KRAKEN_URL }}"},
		said: []string{"no Kraken library", "does not install pack.exe"},
	},
	"csharp": {
		files: tree{"r3build.toml": "game = 'reloaded2'\n" + plain + "before = ['dotnet', 'build', 'My.csproj']\n", "My.csproj": "<TargetFramework>net10.0-windows</TargetFramework>", "global.json": "{}"},
		has:   []string{"tag such as 1.2.0", "dotnet-version: '10.0.x'", "global-json-file: 'global.json'"},
	},
}

func TestTheWorkflowHasWhatTheModNeeds(t *testing.T) {
	for name, project := range projects {
		root, log, err := write(t, project.files, project.dir, project.pin)
		testtree.Check(t, err)
		text := testtree.ReadFile(t, root, ".github/workflows/release.yml")
		for _, want := range project.has {
			if !strings.Contains(text, want) {
				t.Errorf("%s has no %q:\n%s", name, want, text)
			}
		}
		for _, want := range project.said {
			log.Expect(t, want)
		}
		if name == "plain" && (strings.Contains(text, "kraken") || strings.Contains(text, "dotnet") || log.String() != "") {
			t.Errorf("it has too much:\n%s%s", text, log)
		}
	}
}

func TestNoSecondWorkflowMakesTheSameRelease(t *testing.T) {
	for _, c := range []struct {
		on, step string
		isRival  bool
	}{
		{`{push: {branches: [main], tags: ["*"]}}`, "uses: softprops/action-gh-release@v2", true},
		{"push", "uses: ncipollo/release-action@v1", true},
		{"[pull_request, push]", "run: gh release create $TAG", true},
		{"{push: }", "uses: actions/upload-release-asset@v1", true},
		{"{create: }", "run: r3build -q publish", true},
		{"{push: {branches: [main]}}", "uses: softprops/action-gh-release@v2", false},
		{"workflow_dispatch", "run: gh release create $TAG", false},
		{"push", "run: dotnet publish -c Release # not gh release create", false},
		{"push", "uses: robinraju/release-downloader@v1", false},
		{"push", "uses: pypa/gh-action-pypi-publish@release/v1", false},
	} {
		other := fmt.Sprintf("\ufeffon: %s\r\njobs:\r\n  a:\r\n    steps:\r\n      - %s\r\n", c.on, c.step)
		root, _, err := write(t, tree{"r3build.toml": plain, ".github/workflows/other.yaml": other}, "", "")
		_, absent := os.Stat(filepath.Join(root, ".github/workflows/release.yml"))
		if named := err != nil && strings.Contains(err.Error(), "other.yaml"); named != c.isRival || (absent != nil) != c.isRival {
			t.Errorf("on %s with %s: got %v", c.on, c.step, err)
		}
	}
}

// actionlint checks a workflow against the inputs of a local action, and does not look at
// that action's steps. So those are also given to it as a workflow.
func TestActionlintAcceptsTheWorkflowsAndTheAction(t *testing.T) {
	actionlint := testtree.Tool(t, "actionlint")
	text := testtree.ReadFile(t, testtree.Repository("action.yml"))
	type table = map[string]any
	var action struct {
		Inputs map[string]table
		Runs   struct{ Steps []table }
	}
	testtree.Check(t, yaml.Unmarshal([]byte(text), &action))
	for name := range action.Inputs {
		action.Inputs[name] = table{"type": "string"}
	}
	steps, err := yaml.Marshal(table{
		"on":   table{"workflow_call": table{"inputs": action.Inputs}},
		"jobs": table{"action": table{"runs-on": "ubuntu-latest", "steps": action.Runs.Steps}},
	})
	testtree.Check(t, err)
	for _, project := range projects {
		root, _, err := write(t, project.files, project.dir, project.pin)
		testtree.Check(t, err)
		tree{".git/r3build/action.yml": text, ".github/workflows/action.yml": string(steps)}.Write(t, root)
		testtree.Run(t, root, actionlint)
	}
}
