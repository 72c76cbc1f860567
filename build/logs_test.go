package build_test

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestWatchFollowsTheGamesLogs(t *testing.T) {
	const log = "r6/logs/redscript_rCURRENT.log"
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	dir := testtree.Tree{
		"r3build.toml":                "game = 'cyberpunk2077'\n[target.mod]\nformat = 'dir'\nsource = 'src'\ndeploy = '${GAME}/r6'\n",
		"src/scripts/Coat/first.reds": "func A() {}\n",
	}.Temp(t)
	project, err := build.Load(dir)
	testtree.Check(t, err)
	events := make(chan build.Event, 1000)
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- project.Watch(ctx, build.Options{Common: build.Common{Events: func(e build.Event) { events <- e }}})
	}()
	next := func(kind build.EventKind) (found build.Event) {
		t.Helper()
		testtree.Eventually(t, func() string {
			for len(events) > 0 {
				if found = <-events; found.Kind == kind {
					return ""
				}
			}
			return "no event of the kind " + string(kind)
		})
		return found
	}
	next(build.Idle)

	// A file that is added during the watch is known too.
	testtree.Tree{"src/scripts/Coat/second.reds": "func B() {}\n"}.Write(t, dir)
	next(build.Built)
	next(build.Idle)
	testtree.Tree{log: "[ERROR - now] At C:\\Game\\r6\\scripts\\Coat\\second.reds:1:6:\nfunc B() {}\n     ^\nno\n"}.Write(t, folder)
	e := next(build.Logged)
	if len(e.New) != 1 || len(e.Diagnostics) != 1 || e.New[0].File != filepath.Join(project.Config().Dir(), "src/scripts/Coat/second.reds") {
		t.Errorf("got %+v", e)
	}
	testtree.Tree{log: "[INFO - now] Compiling files in C:\\Game\n"}.Write(t, folder)
	if e := next(build.Logged); len(e.Gone) != 1 || e.Diagnostics == nil || len(e.Diagnostics) > 0 {
		t.Errorf("got %+v", e)
	}
	stop()
	testtree.Check(t, <-ended)
}
