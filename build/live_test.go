package build

import (
	"context"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestALiveWatchRepeatsWarningsAndRunsNothingRefused(t *testing.T) {
	const config = nxTarget + "include = ['*.txt', '*.none']\n"
	p := newProject(t, config, tree{"a.txt": "one"})
	accept := func(next *Project) error {
		if len(next.Permissions()) > 0 {
			return errors.New("not allowed")
		}
		return nil
	}
	ctx, stop := context.WithCancel(t.Context())
	done, project := make(chan error), p.load()
	go func() {
		done <- project.Watch(ctx, Options{Common: Common{Events: p.record}, Live: true, Accept: accept})
	}()
	await := func(kind EventKind, words string, count int) {
		t.Helper()
		testtree.Eventually(t, func() string {
			if p.count(kind, words) < count {
				return "too few events of the kind " + string(kind)
			}
			return ""
		})
	}
	await(Idle, "", 1)
	p.write(tree{"mod/a.txt": "two"})
	await(Building, "", 2)
	await(CaughtUp, "", 2)
	await(Warning, "*.none", 2)
	p.write(tree{"r3build.toml": config + "before = [" + tool("append", "ran", "x") + "]\n"})
	await(Failed, "not allowed", 1)
	p.write(tree{"mod/a.txt": "three"})
	await(Built, "", 3)
	stop()
	check(t, <-done)
	if filestat.Exists(p.path("ran")) {
		t.Error("the refused hook ran")
	}
}

func TestRivalsAreThoseThatShareAFileWithTheMod(t *testing.T) {
	gametest.NewMachine(t).InstallCyberpunk(t)
	deploy := func(name string, files tree) *project {
		p := newProject(t, "game = 'cyberpunk2077'\n[target."+name+"]\nformat = 'rdar'\nsource = 'mod'\ndeploy = '${GAME}/archive/pc/mod'\n", files)
		p.build(Options{Deploy: true})
		return p
	}
	deploy("a", tree{"lost.mesh": "a", "theirs.mesh": "a"})
	deploy("z", tree{"won.mesh": "z", "theirs.mesh": "z"})
	rivals, err := deploy("mine", tree{"lost.mesh": "m", "won.mesh": "m"}).load().Rivals(t.Context(), Common{})
	check(t, err)
	want := []Rival{{"archive/pc/mod/a.archive", true, []string{"lost.mesh"}}, {"archive/pc/mod/z.archive", false, []string{"won.mesh"}}}
	if diff := cmp.Diff(want, rivals); diff != "" {
		t.Error(diff)
	}
}
