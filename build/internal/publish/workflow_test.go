package publish

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

const workflowProject = `
[target.mod]
format = "r3pk"
source = "mod"
zip = true

[publish.github]

[publish.nexus]
mod = "` + hosttest.NexusPage + `"
`

// A runner does what GitHub's does with a workflow and the action that it uses, apart from
// the steps that are other people's actions.
type runner struct {
	t   *testing.T
	dir string
	env []string
	// values stand for the expressions in the files.
	values map[string]string
}

type step struct {
	Name, Run, Uses string
	Env, With       map[string]string
}

var expression = regexp.MustCompile(`\$\{\{ (.*?) \}\}`)

func (r *runner) expand(text string) string {
	return expression.ReplaceAllStringFunc(text, func(whole string) string { return r.values[expression.FindStringSubmatch(whole)[1]] })
}

func (r *runner) command(s step) *exec.Cmd {
	command := exec.Command(testtree.Tool(r.t, "bash"), "-eo", "pipefail", "-c", s.Run)
	command.Dir = r.dir
	command.Env = slices.Clone(r.env)
	for name, value := range s.Env {
		command.Env = append(command.Env, name+"="+r.expand(value))
	}
	return command
}

func (r *runner) run(s step) string {
	r.t.Helper()
	output, err := r.command(s).CombinedOutput()
	if err != nil || s.Run == "" {
		r.t.Fatalf("%s: %v\n%s", s.Run, err, output)
	}
	return string(output)
}

// start runs the workflow's own steps, and returns the action's by their names.
func (r *runner) start() map[string]step {
	var workflow struct {
		Jobs map[string]struct{ Steps []step }
	}
	check(r.t, yaml.Unmarshal([]byte(testtree.ReadFile(r.t, r.dir, ".github/workflows/release.yml")), &workflow))
	var action struct {
		Inputs map[string]struct{ Default string }
		Runs   struct{ Steps []step }
	}
	for _, s := range workflow.Jobs["release"].Steps {
		if s.Run != "" {
			r.run(s)
		}
		if strings.HasPrefix(s.Uses, "./") {
			check(r.t, yaml.Unmarshal([]byte(testtree.ReadFile(r.t, r.dir, s.Uses, "action.yml")), &action))
			for name, input := range action.Inputs {
				r.values["inputs."+name] = r.expand(cmp.Or(s.With[name], input.Default))
			}
		}
	}
	steps := make(map[string]step)
	for _, s := range action.Runs.Steps {
		steps[s.Name] = s
	}
	return steps
}

func actionStep(t *testing.T, name string) step {
	var action struct{ Runs struct{ Steps []step } }
	check(t, yaml.Unmarshal([]byte(testtree.ReadFile(t, testtree.Repository("action.yml"))), &action))
	return action.Runs.Steps[slices.IndexFunc(action.Runs.Steps, func(s step) bool { return s.Name == name })]
}

func TestTheActionLoadsOnlyALibraryWithTheRightHash(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("the workflow runs on Linux")
	}
	testtree.Tool(t, "curl")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "library") }))
	defer server.Close()
	right := fmt.Sprintf("%x", sha256.Sum256([]byte("library")))
	for _, hash := range []string{right, "", "*", right[:63], strings.Repeat("0", 64)} {
		temp := t.TempDir()
		r := &runner{t: t, dir: temp, env: []string{"PATH=" + os.Getenv("PATH"), "RUNNER_TEMP=" + temp, "GITHUB_ENV=" + temp + "/env"}}
		r.values = map[string]string{"inputs.kraken-url": server.URL, "inputs.kraken-sha256": hash}
		output, err := r.command(actionStep(t, "Get the Kraken library")).CombinedOutput()
		if left := testtree.ReadDir(t, temp); (err == nil) != (hash == right) || (len(left) > 0) != (hash == right) {
			t.Errorf("the hash %q gave %v, and left %v: %s", hash, err, left, output)
		}
	}
}

// installProgram runs the action's step that builds r3build, and returns its folder.
func installProgram(t *testing.T) string {
	temp := t.TempDir()
	r := &runner{t: t, dir: temp, env: append(os.Environ(), "GITHUB_ACTION_PATH="+testtree.Repository(), "RUNNER_TEMP="+temp, "GITHUB_PATH="+temp+"/path")}
	r.run(actionStep(t, "Install r3build"))
	return strings.TrimSpace(testtree.ReadFile(t, temp, "path"))
}

const commitAll = "git init -q; git add .; git -c user.name=test -c user.email=test@example.com commit -qm all; "

// newRunner returns one for a new checkout of some files, whose author has run init --ci.
func (a *author) newRunner(bin, tag string, files tree) *runner {
	t, temp := a.t, a.t.TempDir()
	env := []string{
		"PATH=" + bin + ":" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "RUNNER_TEMP=" + temp, "GITHUB_ENV=" + temp + "/env",
		"GITHUB_REPOSITORY=" + hosttest.Repository, "GITHUB_REF_NAME=" + tag,
		"GITHUB_API_URL=" + a.github.API, "GITHUB_SERVER_URL=" + a.github.Server, "NEXUSMODS_API_BASE=" + a.nexus.API,
	}
	// The source has moved on since the version that the workflow names.
	source := &runner{t: t, env: env, dir: tree{"action.yml": testtree.ReadFile(t, testtree.Repository("action.yml"))}.Temp(t)}
	source.run(step{Run: commitAll + "git tag v9.0.0; echo later >action.yml; " + commitAll})
	r := &runner{t: t, env: env, dir: files.Write(t, a.checkOut().config.Dir()), values: map[string]string{
		"github.token": hosttest.Secret, "github.repository": hosttest.Repository, "secrets.NEXUSMODS_API_KEY": hosttest.Secret,
		"vars.R3BUILD_REPOSITORY": "file://" + source.dir, "vars.R3BUILD_VERSION": "v9.0.0",
	}}
	r.run(step{Run: "r3build init --ci; " + commitAll + "git tag " + tag})
	a.github.Tags[tag] = strings.TrimSpace(r.run(step{Run: "git rev-parse HEAD"}))
	return r
}

func TestTheWorkflow(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("the workflow runs on Linux, and this builds the program")
	}
	bin := installProgram(t)
	t.Run("publishes", func(t *testing.T) { testWorkflowPublishes(t, bin) })
	t.Run("gets the library", func(t *testing.T) { testWorkflowGetsTheLibrary(t, bin) })
}

func testWorkflowGetsTheLibrary(t *testing.T, bin string) {
	library := testtree.ReadFile(t, testtree.Kraken(t, "KRAKEN"))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, library) }))
	defer server.Close()
	a := newAuthor(t, onGitHub)
	project := tree{"Coat.cpmodproj": "<CP77Mod><Name>Coat</Name><Version>1.0.0</Version></CP77Mod>", "source/archive/base/a.bin": strings.Repeat("coat", 9000)}
	r := a.newRunner(bin, "v1.0.0", project)
	without := r.start()
	r.run(without["Release"])
	if output, err := r.command(without["Publish"]).CombinedOutput(); err == nil || !strings.Contains(string(output), "without a Kraken library") {
		t.Errorf("publishing with no library gave %v: %s", err, output)
	}
	a.expectNoChanges()
	r.run(step{Run: "r3build publish --allow-uncompressed --dry-run; rm -r releases"})

	r.values["secrets.R3BUILD_KRAKEN_URL"] = server.URL
	r.values["vars.R3BUILD_KRAKEN_SHA256"] = fmt.Sprintf("%X\r\n", sha256.Sum256([]byte(library)))
	steps := r.start()
	r.run(steps["Get the Kraken library"])
	r.env = append(r.env, strings.TrimSpace(r.run(step{Run: `cat "$GITHUB_ENV"`})))
	if said := r.run(steps["Build"]) + r.run(steps["Release"]) + r.run(steps["Publish"]); strings.Contains(said, "uncompressed") {
		t.Errorf("the library was not used:\n%s", said)
	}
	expectEqual(t, "the latest release", a.github.Latest.Tag, "v1.0.0")
}

// testWorkflowPublishes kills the program once during each version's uploads.
func testWorkflowPublishes(t *testing.T, bin string) {
	program := filepath.Join(bin, "r3build")
	a := newAuthor(t, onBoth())
	a.key = releasetest.Key(t)
	keyText, err := a.key.Marshal("")
	check(t, err)
	versions := []string{"1.0.0", "1.1.0", "1.2.0"}
	var r *runner
	for _, v := range versions {
		r = a.newRunner(bin, "v"+v, mod(v).Under("mod").With(tree{"r3build.toml": workflowProject}))
		r.values["secrets.R3BUILD_SIGNING_KEY"] = string(keyText)
		steps := r.start()
		release, publish := steps["Release"], steps["Publish"]
		r.run(release)

		doomed := r.command(step{Run: "exec " + publish.Run, Env: publish.Env})
		started := make(chan *os.Process, 1)
		a.github.InjectOnce(func(_ http.ResponseWriter, serve func()) {
			serve()
			_ = (<-started).Kill() // if that fails, so does the test
		}, "POST", "SHA256SUMS")
		check(t, doomed.Start())
		started <- doomed.Process
		refused(t, doomed.Wait(), "killed")

		r.run(release)
		said := r.run(publish)
		if !strings.Contains(said, "/releases/tag/v"+v+"\n") || !strings.HasSuffix(said, hosttest.NexusPage+"\n") {
			t.Errorf("it does not end with the addresses:\n%s", said)
		}
		testtree.NoLitter(t, r.dir)
		a.expectChangelog(v, "New in "+v)
	}
	a.expectListed("v1.2.0", versions...)
	expectEqual(t, "the releases", len(a.github.Releases), len(versions))

	player := t.TempDir()
	for _, line := range []string{"old github:owner/mod --replace --version 1.0.0", "old github:owner/mod -o new"} {
		check(t, os.MkdirAll(filepath.Join(player, "old"), 0o777))
		update := exec.Command(program, append([]string{"update", "--json", "--public-key", a.key.Public().String()}, strings.Fields(line)...)...)
		update.Dir = player
		update.Env = r.env
		output, err := update.CombinedOutput()
		if err != nil || strings.Contains(line, "new") && !strings.Contains(string(output), `"method":"delta"`) {
			t.Fatalf("update %s: %v\n%s", line, err, output)
		}
	}
	for folder, v := range map[string]string{"old": "1.0.0", "new": "1.2.0"} {
		got := testtree.ReadDir(t, filepath.Join(player, folder))
		mod(v).With(tree{"package.toml": got["package.toml"]}).Expect(t, got) // that has been given a date
	}
}
