package build

// These tests are about the outputs that wait until saves have paused.

import (
	"context"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/engine/watch"
	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/internal/test/testtree"
)

// watchOneSave saves some files at the first idle, and returns the events from there to the
// next. It calls during with each of those, while the watch stands still.
func (p *project) watchOneSave(saved tree, during func(e Event, save func(tree))) (events []Event) {
	p.t.Helper()
	ctx, stop := context.WithTimeout(p.t.Context(), 20*time.Second)
	defer stop()
	var backend deafBackend
	save := func(files tree) {
		p.write(files)
		for path := range files {
			backend.queue.Push(notify.Event{Path: p.path(path)})
		}
	}
	idles := 0
	common := Common{Events: func(e Event) {
		switch {
		case e.Kind == Idle && idles == 0:
			idles++
			save(saved)
		case e.Kind == Idle:
			idles++
			stop()
		case idles == 1 && e.Output != nil:
			events = append(events, e)
			during(e, save)
		}
	}}
	opts := Options{Common: common}.forWatch(newReporter(common))
	opts.Backend, opts.RescanInterval = backend.open, time.Hour
	check(p.t, watch.Run(ctx, p.load().config, opts))
	if idles < 2 {
		p.t.Fatal("no idle answered the save")
	}
	return events
}

func isAbout(kind EventKind, target string) func(Event) bool {
	return func(e Event) bool { return e.Kind == kind && e.Output.Target == target }
}

func TestAnOuterTargetThatGaveWayToASaveIsStillBuilt(t *testing.T) {
	t.Parallel()
	p := newProject(t, `
target.code = {format = 'dir', source = 'scripts', deploy = 'game'}
target.inner = {format = 'mix', source = 'mod'}
target.outer = {format = 'zip', add = [{target = 'inner'}]}`, tree{"a": "0"})
	p.write(tree{"scripts/main.lua": "0"})
	p.watchOneSave(tree{"mod/a": "10"}, func(e Event, save func(tree)) {
		if isAbout(Built, "inner")(e) {
			save(tree{"scripts/main.lua": "10"})
			time.Sleep(50 * time.Millisecond) // nothing shows that the watch has heard; if it has not, the test is only weaker
		}
	})
	tree{"inner.mix/a": "10"}.Expect(t, opened(t, contents(t, p.path("dist/dev/outer.zip"))))
}

func TestAnArchiveThatTheGameGetsInsideAnotherIsReportedAsBuilt(t *testing.T) {
	t.Parallel()
	p := newProject(t, `
target.inner = {format = 'mix', source = 'mod'}
target.outer = {format = 'mix', deploy = 'game', add = [{target = 'inner'}]}`, tree{"large": testtree.Noise(1, 9<<20), "small": "0"})
	events := p.watchOneSave(tree{"mod/small": "10"}, func(Event, func(tree)) {})
	at := slices.IndexFunc(events, isAbout(Built, "inner"))
	if at < 0 || !events[at].Output.Written {
		t.Error("no event says that the inner archive was written")
	}
}

func TestAWatchComesToRestIfTheProjectMovesWhileOutputsWait(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a folder cannot be renamed while its lock is held")
	}
	t.Parallel()
	p := newProject(t, `
target.a = {format = 'zip', source = 'mod', deploy = 'game/a', deploy_files = true}
target.b = {format = 'zip', source = 'mod', deploy = 'game/b', deploy_files = true}`, tree{"a": "0"})
	p.watchOneSave(tree{"mod/a": "10"}, func(e Event, _ func(tree)) {
		if isAbout(Deployed, "b")(e) {
			check(t, os.Rename(p.dir, p.dir+" moved"))
		}
	})
	check(t, os.Rename(p.dir+" moved", p.dir))
}
