package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

const killConfig = `
[profile.release]
level = 3
[target.mod]
format = "r3pk"
source = "mod"
zip = true
deploy = "game"
[target.loose]
format = "dir"
source = "mod"
deploy = "game/loose"
`

func edition(version string, size int) tree {
	return tree{
		"package.toml": "Id = 'game.mod'\nName = 'Mod'\nVersion = '" + version + "'\n",
		"same":         testtree.Noise(1, size), "data/edited": testtree.Text(2, size) + version, "only-" + version: version,
	}
}

// A killer runs a command, and reports whether it killed it before its end.
type killer func(t *testing.T, cmd *exec.Cmd, round int) (killed bool)

// killEach kills every command that writes, round after round, until one round
// lets it finish. Size is that of the mod's larger files.
func killEach(t *testing.T, size int, kill killer) {
	t.Helper()
	dir := edition("1.0.0", size).Under("mod").With(tree{"r3build.toml": killConfig, "game/players": "theirs"}).Temp(t)
	r3build(t, dir, "build", "--deploy")
	r3build(t, dir, "release")
	start := testtree.ReadDir(t, dir).With(edition("1.1.0", size).Under("mod")).With(edition("1.0.0", size).Under("installed"))
	delete(start, "mod/only-1.0.0")
	server := start.Temp(t)
	r3build(t, server, "release")
	releases := filepath.Join(server, "releases")

	for _, args := range [][]string{
		{"build", "--deploy"}, {"watch", "--json"}, {"release"}, {"update", "installed", releases, "--replace"},
		{"apply", filepath.Join(releases, "game.mod-1.1.0-update-from-1.0.0.nx"), "installed", "--replace"},
	} {
		t.Run(args[0], func(t *testing.T) {
			t.Parallel()
			prepare, again := func() string { return start.Temp(t) }, args
			if args[0] == "build" || args[0] == "watch" {
				// Deploy records tell files by their stamps, which no copy has.
				again, prepare = []string{"build", "--deploy"}, func() string {
					dir := edition("1.0.0", size).Under("mod").With(tree{"r3build.toml": killConfig, "game/players": "theirs"}).Temp(t)
					r3build(t, dir, "build", "--deploy")
					remove(t, dir, "mod")
					return edition("1.1.0", size).Under("mod").Write(t, dir)
				}
			}
			dir := prepare()
			before := visible(t, dir)
			r3build(t, dir, again...)
			after, round := visible(t, dir), 0
			for killed := true; killed; round++ {
				remove(t, dir)
				dir = prepare()
				killed = kill(t, command(dir, args...), round)
				expectOldOrNew(t, visible(t, dir), before, after)
				r3build(t, dir, again...)
				after.Expect(t, visible(t, dir))
				testtree.NoLitter(t, dir)
			}
			t.Logf("%d kills", round-1)
			if round < 2 {
				t.Error("it was never killed")
			}
		})
	}
}

// visible returns the files in dir that are not r3build's own bookkeeping.
func visible(t *testing.T, dir string) tree {
	t.Helper()
	files := testtree.ReadDir(t, dir)
	for path := range files {
		if strings.Contains("/"+path, "/.r3build") {
			delete(files, path)
		}
	}
	return files
}

func expectOldOrNew(t *testing.T, got, before, after tree) {
	t.Helper()
	for path, data := range got {
		if data != before[path] && data != after[path] {
			t.Fatalf("%s is neither old nor new", path)
		}
	}
	for path, data := range before {
		if after[path] != "" && got[path] == "" && got[strings.Replace(path, "installed/", "installed.old/", 1)] != data {
			t.Fatalf("%s is lost", path)
		}
	}
	if got["releases/releases.json"] != before["releases/releases.json"] {
		after.Expect(t, got) // the index is written last
	}
}

// finish waits for a command or, as watch never ends, for its first pass.
func finish(t *testing.T, cmd *exec.Cmd, started func()) (killed bool) {
	t.Helper()
	output, err := cmd.StdoutPipe()
	check(t, err)
	var complaints strings.Builder
	cmd.Stderr = &complaints
	check(t, cmd.Start())
	started()
	idle := false
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if strings.Contains(lines.Text(), `"event":"idle"`) {
			idle = true
			_ = cmd.Process.Kill()
		}
	}
	killed = cmd.Wait() != nil && !idle
	if strings.Contains(complaints.String(), "error") {
		t.Fatal(complaints.String())
	}
	return killed
}

// atOperations kills before seeded writes, syncs and renames, about stride apart.
func atOperations(stride int) killer {
	return func(t *testing.T, cmd *exec.Cmd, round int) bool {
		at := round*stride + rand.New(rand.NewPCG(uint64(round), 3)).IntN(stride)
		cmd.Env = append(cmd.Environ(), fmt.Sprint("TEST_DIE_AT=", at))
		return finish(t, cmd, func() {})
	}
}

func TestKills(t *testing.T) {
	t.Parallel()
	stride := 4
	if testing.Short() {
		stride = 16
	}
	killEach(t, 50_000, atOperations(stride))
}
