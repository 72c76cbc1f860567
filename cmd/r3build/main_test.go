package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"unicode"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/keychain"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var check = testtree.Check

// TestMain puts this binary on the PATH as the program.
func TestMain(m *testing.M) {
	os.Unsetenv("R3BUILD_CACHE")
	os.Unsetenv("SOURCE_DATE_EPOCH")
	if !strings.HasPrefix(filepath.Base(os.Args[0]), "r3build") || strings.Contains(os.Args[0], ".test") {
		os.Unsetenv("R3BUILD_SIGNING_KEY") // a script may set it for the program
	}
	os.Setenv("GORACE", "atexit_sleep_ms=0") // or each run takes a second to end
	testscript.Main(m, map[string]func(){"r3build": func() {
		if left, err := strconv.ParseInt(os.Getenv("TEST_DIE_AT"), 10, 64); err == nil {
			dieAt(left)
		}
		if dir := os.Getenv("TEST_KEYS"); dir != "" {
			keychain.Current = hosttest.KeyFolder(dir)
		}
		main()
	}})
}

// dieAt kills this process just before one of its writes, syncs and renames.
func dieAt(operation int64) {
	var count atomic.Int64
	fault := func(string, string) error {
		if count.Add(1) > operation {
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			select {}
		}
		return nil
	}
	safefile.Fault.Store(&fault)
}

func command(dir string, args ...string) *exec.Cmd {
	cmd := exec.Command("r3build", args...)
	cmd.Dir = dir
	return cmd
}

// r3build runs the program, and ends the test unless it succeeds.
func r3build(t *testing.T, dir string, args ...string) string {
	t.Helper()
	return testtree.Run(t, dir, "r3build", args...)
}

func TestScripts(t *testing.T) {
	t.Parallel()
	// This takes the place of every host, so that no script can reach a real one.
	noHost := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("a script asked a host for %s", r.URL)
		http.NotFound(w, r)
	}))
	t.Cleanup(noHost.Close)
	testscript.Run(t, testscript.Params{
		Dir: testtree.Repository("testdata/script"),
		Setup: func(env *testscript.Env) error {
			for _, name := range []string{"GITHUB_API_URL", "GITHUB_SERVER_URL", "NEXUSMODS_API_BASE"} {
				env.Setenv(name, noHost.URL)
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				err := ts.Exec("r3build", args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
					ts.Fatalf("got %v, want the status %s", err, args[0])
				}
			},
		},
	})
}

// example returns a copy of the example project.
func example(t *testing.T) string {
	t.Helper()
	files := testtree.ReadDir(t, testtree.Repository("testdata/example")).Under("testdata/example")
	return files.With(tree{"r3build.toml": testtree.ReadFile(t, testtree.Repository("r3build.toml"))}).Temp(t)
}

func TestExampleBuildsEveryFormat(t *testing.T) {
	t.Parallel()
	dir := example(t)
	built := r3build(t, dir, "build", "--json")
	for _, want := range []string{`"r3pk"`, `"nx"`, `"mix"`, `"rdar"`, `"zip"`, `"dir"`, `"warnings":[]`} {
		if !strings.Contains(built, want) {
			t.Errorf("there is no %s in %s", want, built)
		}
	}
}

func TestEveryCommandHasAnExampleAndAPage(t *testing.T) {
	manual := testtree.ReadFile(t, testtree.Repository("docs/commands.md"))
	for _, c := range (&app{terminal: newTerminal()}).rootCommand().Commands() {
		if !strings.Contains(c.Example, "r3build "+c.Name()) {
			t.Errorf("%s has no example", c.Name())
		}
	}
	for _, line := range commandLines() {
		if words := strings.Fields(line); !strings.Contains(manual, words[len(words)-1]) {
			t.Errorf("docs/commands.md does not describe %s", line)
		}
	}
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	t.Parallel()
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	_, err := w.Create("a\x1b[2J\r\u009b\u202e.\x1b]0;title\a")
	check(t, err)
	check(t, w.Close())
	dir := tree{"a.zip": archive.String()}.Temp(t)
	for _, line := range []string{"list a.zip", "info a.zip", "verify a.zip", "extract a.zip -o out", "pack a.zip -o a.mix"} {
		for _, mode := range []string{"--json", "--jobs=1"} {
			output, _ := command(dir, append(strings.Fields(line), mode)...).CombinedOutput()
			if len(output) == 0 || bytes.ContainsFunc(output, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
				t.Errorf("%s %s printed %q", line, mode, output)
			}
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "out")); err == nil {
		t.Error("the name was extracted")
	}
}

func remove(t *testing.T, path ...string) {
	t.Helper()
	check(t, os.RemoveAll(filepath.Join(path...)))
}
