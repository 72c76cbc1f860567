package publish

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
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

type workflowStep struct {
	Name, Run string
	Env       map[string]string
}

func readStep(t *testing.T, dir, name string) workflowStep {
	var workflow struct {
		Jobs map[string]struct{ Steps []workflowStep }
	}
	check(t, yaml.Unmarshal([]byte(testtree.ReadFile(t, dir, ".github/workflows/release.yml")), &workflow))
	for _, step := range workflow.Jobs["release"].Steps {
		if step.Name == name {
			return step
		}
	}
	t.Fatalf("the workflow has no step %s", name)
	return workflowStep{}
}

// TestTheWorkflowPublishes runs the workflow's own steps with the built program, and
// kills that once during each version's uploads.
func TestTheWorkflowPublishes(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("the workflow runs on Linux, and this builds the program")
	}
	bin := t.TempDir()
	program := filepath.Join(bin, "r3build")
	testtree.Run(t, testtree.Repository(), "go", "build", "-buildvcs=false", "-o", program, "./cmd/r3build")
	a := newAuthor(t, onBoth())
	a.key = releasetest.Key(t)
	keyText, err := a.key.Marshal("")
	check(t, err)
	secrets := strings.NewReplacer(
		"${{ github.token }}", hosttest.Secret, "${{ secrets.NEXUSMODS_API_KEY }}", hosttest.Secret,
		"${{ secrets.R3BUILD_SIGNING_KEY }}", string(keyText), "${{ secrets.R3BUILD_SIGNING_PASSWORD }}", "",
	)
	runner := []string{
		"PATH=" + bin + ":" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "GITHUB_REPOSITORY=" + hosttest.Repository,
		"GITHUB_API_URL=" + a.github.API, "GITHUB_SERVER_URL=" + a.github.Server, "NEXUSMODS_API_BASE=" + a.nexus.API,
	}
	versions := []string{"1.0.0", "1.1.0", "1.2.0"}
	for _, v := range versions {
		dir := mod(v).Under("mod").With(tree{"r3build.toml": workflowProject}).Write(t, a.checkOut().config.Dir())
		shell := func(script string, env map[string]string) *exec.Cmd {
			command := exec.Command(testtree.Tool(t, "bash"), "-eo", "pipefail", "-c", script)
			command.Dir = dir
			command.Env = append([]string{"GITHUB_REF_NAME=v" + v}, runner...)
			for name, value := range env {
				command.Env = append(command.Env, name+"="+secrets.Replace(value))
			}
			return command
		}
		run := func(script string, env map[string]string) string {
			output, err := shell(script, env).CombinedOutput()
			if err != nil {
				t.Fatalf("%s: %v\n%s", script, err, output)
			}
			return string(output)
		}
		run("r3build init --ci; git init -q; git add .; git -c user.name=test -c user.email=test@example.com commit -qm mod", nil)
		release, publish := readStep(t, dir, "Release"), readStep(t, dir, "Publish")
		run(release.Run, release.Env)

		doomed := shell("exec "+publish.Run, publish.Env)
		started := make(chan *os.Process, 1)
		a.github.InjectOnce(func(_ http.ResponseWriter, serve func()) {
			serve()
			_ = (<-started).Kill() // if that fails, so does the test
		}, "POST", "SHA256SUMS")
		check(t, doomed.Start())
		started <- doomed.Process
		refused(t, doomed.Wait(), "killed")

		run(release.Run, release.Env)
		said := run(publish.Run, publish.Env)
		if !strings.Contains(said, "/releases/tag/v"+v+"\n") || !strings.HasSuffix(said, hosttest.NexusPage+"\n") {
			t.Errorf("it does not end with the addresses:\n%s", said)
		}
		testtree.NoLitter(t, dir)
		a.expectChangelog(v, "New in "+v)
	}
	a.expectListed("v1.2.0", versions...)
	expectEqual(t, "the releases", len(a.github.Releases), len(versions))

	player := t.TempDir()
	for _, line := range []string{"old github:owner/mod --replace --version 1.0.0", "old github:owner/mod -o new"} {
		check(t, os.MkdirAll(filepath.Join(player, "old"), 0o777))
		update := exec.Command(program, append([]string{"update", "--json", "--public-key", a.key.Public().String()}, strings.Fields(line)...)...)
		update.Dir = player
		update.Env = runner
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
