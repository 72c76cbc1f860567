package build

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/engine/watch"
	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/test/testtree"
)

// watch returns once the first pass is over, with a function that ends the watch.
func (p *project) watch(open notify.Opener) (stop func()) {
	p.t.Helper()
	ctx, cancel := context.WithCancel(p.t.Context())
	loaded, done := p.load(), make(chan error)
	opts := Options{}.forWatch(newReporter(Common{Events: p.record}))
	opts.Backend, opts.RescanInterval = open, rescanInterval
	go func() { done <- watch.Run(ctx, loaded.config, opts) }()
	stop = sync.OnceFunc(func() {
		cancel()
		check(p.t, <-done)
		testtree.NoLitter(p.t, p.dir)
	})
	p.t.Cleanup(stop)
	p.await(Idle, "", 1)
	return stop
}

func (p *project) await(kind EventKind, words string, times int) {
	p.t.Helper()
	testtree.Eventually(p.t, func() string {
		if n := p.count(kind, words); n < times {
			return fmt.Sprintf("%d of %d %s events about %q", n, times, kind, words)
		}
		return ""
	})
}

// awaitArchive also holds the archive to being whole whenever it can be seen.
func (p *project) awaitArchive(path string, want tree) {
	p.t.Helper()
	testtree.Eventually(p.t, func() string {
		got, err := readArchive(p.path(path))
		if _, unopened := err.(*os.PathError); err != nil && !unopened { //nolint:errorlint // a wrapped one is damage
			p.t.Fatal(err)
		}
		return want.Diff(got)
	})
}

func (p *project) awaitFolder(path string, want tree) {
	p.t.Helper()
	testtree.Eventually(p.t, func() string {
		got, _ := testtree.Read(os.DirFS(p.path(path)))
		return want.Diff(got)
	})
}

func (p *project) awaitPacked(want tree) { p.t.Helper(); p.awaitArchive("dist/dev/mod.nx", want) }

// eventsAlone puts off the scan that makes up for lost events, which would hide
// a watch that has gone deaf.
func eventsAlone(t *testing.T) {
	rescanInterval = time.Hour
	t.Cleanup(func() { rescanInterval = 0 })
}

var rescanInterval time.Duration

func TestWatchHearsEveryKindOfSave(t *testing.T) {
	eventsAlone(t)
	start := tree{"top": "1", "a/b/c/deep": "2"}
	for name, act := range map[string]func(p *project){
		"deep edit": func(p *project) { p.write(tree{"mod/a/b/c/deep": "3"}) },
		"atomic saves": func(p *project) {
			for _, text := range []string{"3", "4"} {
				p.write(tree{"mod/top___jb_tmp___": text})
				p.rename("mod/top", "mod/top~")
				p.rename("mod/top___jb_tmp___", "mod/top")
				p.remove("mod/top~")
				p.awaitPacked(start.With(tree{"top": text}))
			}
		},
		"slow write": func(p *project) {
			f, err := os.Create(p.path("mod/top"))
			check(p.t, err)
			defer f.Close()
			_, err = f.WriteString("half")
			check(p.t, err)
			if runtime.GOOS != "windows" { // which may tell of nothing until it is closed
				p.awaitPacked(start.With(tree{"top": "half"}))
			}
			_, err = f.WriteString(" and the rest")
			check(p.t, err)
		},
		"burst": func(p *project) {
			for i := range 500 {
				p.write(tree{"mod/top": fmt.Sprint(i)})
			}
		},
		"new folders": func(p *project) { p.write(tree{"mod/x/y/z/new": "3"}) },
		"renamed folder": func(p *project) {
			p.rename("mod/a", "mod/z")
			p.awaitPacked(tree{"top": "1", "z/b/c/deep": "2"})
			p.write(tree{"mod/z/b/c/deep": "3"})
		},
		"swapped folders": func(p *project) {
			p.write(tree{"new/b/c/deep": "3"})
			p.rename("mod/a", "mod/old")
			p.rename("new", "mod/a")
			p.awaitPacked(tree{"top": "1", "a/b/c/deep": "3", "old/b/c/deep": "2"})
			p.write(tree{"mod/old/b/c/deep": "4"})
			p.awaitPacked(p.folder("mod"))
			p.write(tree{"mod/a/b/c/deep": "5"})
		},
		"root made again": func(p *project) {
			p.rename("mod", "gone")
			p.await(Failed, "does not exist", 1)
			p.awaitPacked(start)
			p.write(tree{"mod/a/again": "3"})
			p.await(Recovered, "", 1)
			p.write(tree{"mod/a/again": "4"})
		},
		"behind links": func(p *project) {
			p.write(tree{"outside/file": "3", "lone": "4"})
			testtree.Symlink(p.t, p.path("outside/file"), p.path("mod/linked"))
			p.awaitPacked(start.With(tree{"linked": "3"}))
			p.write(tree{"outside/file": "5"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, nxTarget, start)
			p.watch(notify.Open)
			act(p)
			p.awaitPacked(p.folder("mod"))
		})
	}
}

func TestWatchInAProjectReachedThroughALink(t *testing.T) {
	eventsAlone(t)
	p := newProject(t, nxTarget, tree{"a/b": "1"})
	testtree.Symlink(t, p.dir, p.dir+" link")
	p.dir += " link"
	p.watch(notify.Open)
	p.write(tree{"mod/a/b": "2"})
	p.awaitPacked(tree{"a/b": "2"})
}

// A deafBackend tells of nothing by itself.
type deafBackend struct {
	queue *notify.Queue
	err   error
}

func (b *deafBackend) open(q *notify.Queue) (notify.Backend, error) { b.queue = q; return b, nil }
func (b *deafBackend) Add(string, bool) error                       { return b.err }
func (b *deafBackend) Keep(map[string]bool)                         {}
func (b *deafBackend) Close()                                       {}

func TestWatchWithoutEvents(t *testing.T) {
	edit := func(t *testing.T, open notify.Opener, then func()) *project {
		p := newProject(t, nxTarget, tree{"a/b": "1"})
		p.watch(open)
		p.write(tree{"mod/a/b": "2", "mod/c/d": "3"})
		then()
		p.awaitPacked(tree{"a/b": "2", "c/d": "3"})
		return p
	}
	t.Run("silent mount", func(t *testing.T) { edit(t, new(deafBackend).open, func() {}) })
	eventsAlone(t)
	t.Run("polling", func(t *testing.T) { edit(t, nil, func() {}) })
	t.Run("overflow", func(t *testing.T) {
		b := new(deafBackend)
		edit(t, b.open, func() { b.queue.Lose() })
	})
	t.Run("no watches left", func(t *testing.T) {
		p := edit(t, (&deafBackend{err: syscall.ENOSPC}).open, func() {})
		p.expectEvent(Warning, "polling")
		if runtime.GOOS == "linux" {
			p.expectEvent(Warning, "fs.inotify.max_user_watches")
		}
	})
}

func TestWatchRebuildsOnlyWhatAChangeTouches(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"[target.other]\nformat = 'nx'\nsource = 'mod'\ninclude = 'b'\n"+
		"[target.outer]\nformat = 'zip'\nadd = [{target = 'mod'}]", tree{"a": "1", "b": "2"})
	stop := p.watch(notify.Open)
	p.write(tree{"mod/a.swp": "litter", "mod/b": "2"})
	check(t, os.Chmod(p.path("mod/b"), 0o600))
	p.write(tree{"mod/a": "3"})
	p.awaitPacked(tree{"a": "3", "b": "2"})
	p.awaitArchive("dist/dev/outer.zip", tree{"mod.nx": p.read("dist/dev/mod.nx")})
	stop()
	for _, e := range p.events[3:] {
		if e.Target == "other" {
			t.Errorf("got %+v", e.Output)
		}
	}
}

func TestWatchFollowsTheConfiguration(t *testing.T) {
	eventsAlone(t)
	p := newProject(t, nxTarget, tree{"a": "1", "b": "2"})
	p.watch(notify.Open)
	p.write(tree{"r3build.toml": nxTarget + "exlude = 'b'"})
	p.await(Failed, "r3build.toml:4", 1)
	p.write(tree{"mod/a": "3"})
	p.awaitPacked(tree{"a": "3", "b": "2"})

	p.write(tree{"new.toml": nxTarget + "exclude = 'b'\ndeploy = '${GAME}'"})
	p.rename("new.toml", "r3build.toml")
	p.await(Recovered, "", 1)
	p.awaitPacked(tree{"a": "3"})
	p.await(Warning, "GAME", 1)
	p.write(tree{"r3build.local.toml": "[vars]\nGAME = 'game'"})
	p.awaitArchive("game/mod.nx", tree{"a": "3"})
}

func TestWatchOutlivesAFailedConverter(t *testing.T) {
	t.Parallel()
	p := newProject(t, converting(), tree{"a.png": "bad"})
	p.watch(notify.Open)
	p.expectEvent(Failed, "cannot read a.png")
	p.write(tree{"mod/a.png": "good"})
	p.await(Recovered, "", 1)
	p.awaitPacked(tree{"a.dds": "GOOD"})
}

func TestWatchAwaitsAMissingScript(t *testing.T) {
	t.Parallel()
	p := newProject(t, strings.Replace(converting(), "'{in}'", "'script.py'", 1), tree{"a.png": ""})
	p.watch(notify.Open)
	p.expectEvent(Failed, "script.py")
	p.write(tree{"script.py": "here"})
	p.awaitPacked(tree{"a.dds": "HERE"})
}

func TestSaveMendsTheWholeDeployFolder(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"a": "1", "b": "1"})
	p.watch(notify.Open)
	p.remove("game")
	p.write(tree{"mod/a": "2"})
	p.awaitFolder("game", tree{"a": "2", "b": "1"})
	p.remove("mod/b")
	p.awaitFolder("game", tree{"a": "2"})
}

func TestHooksThatWriteIntoTheSourceComeToRest(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"watch = 'code'\nbefore = "+tool("append", "mod/before", "b")+"\nafter = "+tool("append", "mod/after", "a"), nil)
	p.write(tree{"code/main": "1"})
	p.watch(notify.Open)
	for runs := 1; runs <= 2; runs++ {
		// A pass ends only once the hooks have, so one that looped would never be idle.
		testtree.Eventually(t, func() string {
			source, _ := testtree.Read(os.DirFS(p.path("mod")))
			packed, _ := readArchive(p.path("dist/dev/mod.nx"))
			return source.With(tree{"before": strings.Repeat("b\n", runs), "after": strings.Repeat("a\n", 2*runs)}).Diff(packed)
		})
		if runs == 1 {
			p.write(tree{"code/main": "2"})
		}
	}
	source := p.folder("mod")
	p.await(Idle, "", 2)
	source.Expect(t, p.folder("mod"))
}

func TestSavesMadeWhileHooksRunAreNotLost(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"after = "+tool("upper", "mod/a", "seen"), tree{"a": "0"})
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	saves := 0
	// A target is reported after its hooks and before the look at what changed
	// meanwhile, so a save from here counts as made while they ran.
	check(t, p.load().Watch(ctx, Options{Common: Common{Events: func(e Event) {
		if e.Kind == Idle && saves == 0 || e.Kind == Built && saves > 0 && saves < 5 {
			saves++
			p.write(tree{"mod/a": fmt.Sprint(saves)})
		} else if e.Kind == Idle {
			stop()
		}
	}}}))
	if seen := p.read("seen"); seen != "5" {
		t.Errorf("the hook last saw save %s", seen)
	}
}

func TestLargeArchiveIsAmendedUnderWatch(t *testing.T) {
	t.Parallel()
	source := tree{"large": testtree.Noise(1, 9<<20), "small": "0"}
	p := newProject(t, nxTarget+"deploy = 'game'", source)
	stop := p.watch(notify.Open)
	lean, largest := len(p.read("dist/dev/mod.nx")), 0
	for i := range 16 {
		// A program that has the last edition open must not see it change.
		var held []*os.File
		before := p.read("game/mod.nx")
		if i%5 == 2 && runtime.GOOS != "windows" {
			f, err := os.Open(p.path("game/mod.nx"))
			check(t, err)
			held = append(held, f)
		}
		source["small"] = testtree.Noise(i+2, 900_000)
		p.save("small", source["small"])
		p.awaitArchive("game/mod.nx", source)
		largest = max(largest, len(p.read("dist/dev/mod.nx")))
		for _, f := range held {
			if data, err := io.ReadAll(f); f.Close() != nil || err != nil || string(data) != before {
				t.Errorf("save %d changed a file that was open: %v", i, err)
			}
		}
	}
	if largest > lean+2<<20 {
		t.Errorf("an archive of %d bytes grew to %d", lean, largest)
	}
	stop()
	p.build(Options{Deploy: true})
	p.expectClean("dev")
	p.folder("dist/dev").Expect(t, p.folder("game"))
}

func TestLargeSaveIsDraftedUnderWatchAlone(t *testing.T) {
	t.Parallel()
	source := tree{"large": testtree.Noise(1, 9<<20), "small": "0"}
	p := newProject(t, nxTarget, source)
	stop := p.watch(notify.Open)
	source["texture"] = testtree.Text(2, 5<<20)
	p.save("texture", source["texture"])
	p.awaitPacked(source)
	// The archive becomes too small to be amended, and still holds the drafts.
	delete(source, "large")
	p.remove("mod/large")
	p.awaitPacked(source)
	drafted := len(p.read("dist/dev/mod.nx"))
	stop()
	clean := p.build(Options{})
	// The pure Go encoder has no level below dev's, so its drafts are the usual bytes.
	_, draftsDiffer := formats.Encoder()
	if draftsDiffer && (!clean.Written || int(clean.Size) >= drafted) {
		t.Errorf("an archive of %d bytes was followed by %+v", drafted, clean)
	}
	p.expectClean("dev")
}

func TestWatchBesideBuild(t *testing.T) {
	t.Parallel()
	p := newProject(t, everyFormat, packageTOML("1.0.0"))
	p.watch(notify.Open)
	e := newEditor(p, 5, 50_000)
	for range testtree.Rounds(15) {
		e.change()
		p.build(Options{})
	}
	e.save("last.json", "last")
	clean := newProject(t, everyFormat, e.files)
	clean.build(Options{})
	p.awaitFolder("dist/dev", clean.folder("dist/dev"))
}
