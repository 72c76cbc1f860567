package build

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/test/testtree"
)

// withFault asks fault before each write, sync and rename. That is process-wide,
// so its tests are not parallel.
func withFault(fault func(op, path string) error, run func() error) error {
	safefile.Fault.Store(&fault)
	defer safefile.Fault.Store(nil)
	return run()
}

// failEach runs an operation on a new project for each write, sync and rename that
// it makes, failing that one alone, and then that one and all after it. Each file
// in the folders must then be the old or the new, and the next run must finish.
func failEach(t *testing.T, prepare func() *project, run func(*project) error, folders ...string) {
	t.Helper()
	state := func(p *project) tree {
		all := p.folder(".")
		for path := range all {
			if strings.Contains(path, "/.r3build") || !slices.ContainsFunc(folders, func(f string) bool { return strings.HasPrefix(path, f) }) {
				delete(all, path)
			}
		}
		return all
	}
	p, operations := prepare(), new(atomic.Int64)
	before := state(p)
	check(t, withFault(func(string, string) error { operations.Add(1); return nil }, func() error { return run(p) }))
	after, total, failures := state(p), int(operations.Load()), 0
	for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(2 * total)[:testtree.Rounds(2*total)] {
		p, count := prepare(), new(atomic.Int64)
		// The collector would close a forgotten file, and so hide it.
		pace := debug.SetGCPercent(-1)
		err := withFault(func(string, string) error {
			if i := int(count.Add(1)) - 1; i == n/2 || i > n/2 && n%2 == 1 {
				return syscall.ENOSPC
			}
			return nil
		}, func() error { return run(p) })
		testtree.NothingOpen(t, p.dir)
		debug.SetGCPercent(pace)
		got := state(p)
		if err == nil {
			after.Expect(t, got)
		} else {
			failures++
			if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), p.dir) {
				t.Errorf("fault %d gave: %v", n, err)
			}
		}
		for path, data := range got {
			if data != before[path] && data != after[path] {
				t.Fatalf("fault %d left %s neither old nor new", n, path)
			}
		}
		for path, data := range before {
			if _, kept := after[path]; kept && got[path] == "" && got[strings.Replace(path, "/", ".old/", 1)] != data {
				t.Fatalf("fault %d lost %s", n, path)
			}
		}
		if got["releases/releases.json"] != "" {
			p.expectValidReleases()
		}
		check(t, run(p))
		after.Expect(t, state(p))
		testtree.NoLitter(t, p.dir)
	}
	t.Logf("%d operations, %d failed runs", total, failures)
	if failures == 0 {
		t.Error("no fault had any effect")
	}
}

func TestFullDiskWhileBuildingAndDeploying(t *testing.T) {
	deploy := func(p *project) error { _, err := p.tryBuild(Options{Deploy: true}); return err }
	failEach(t, func() *project {
		p := newProject(t, packageTarget+"deploy = 'game'\n[target.loose]\nformat = 'dir'\nsource = 'mod'\ndeploy = 'game/loose'", packageTOML("1.0.0").With(tree{"a/old": "1"}))
		p.write(tree{"game/players": "theirs"})
		check(t, deploy(p))
		p.remove("mod/a")
		p.write(packageTOML("1.1.0").With(tree{"b/new": "2"}).Under("mod"))
		return p
	}, deploy, "dist", "game", "mod")
}

func TestFullDiskWhileReleasing(t *testing.T) {
	first := released(t, packageTarget, "1.0.0").folder("releases").Under("releases")
	failEach(t, func() *project {
		p := newProject(t, packageTarget, edition("1.1.0"))
		p.write(first)
		return p
	}, func(p *project) error { _, err := p.tryRelease(ReleaseOptions{}); return err }, "releases")
}

func TestFullDiskWhileUpdating(t *testing.T) {
	server := released(t, packageTarget, "1.0.0", "1.1.0")
	failEach(t, func() *project { return newProject(t, "", edition("1.0.0")) }, func(p *project) error {
		_, err := Update(t.Context(), p.path("mod"), server.path("releases"), UpdateOptions{Replace: true})
		return err
	}, "mod")
}

func TestSyncedBeforeRenamed(t *testing.T) {
	var mu sync.Mutex
	var log []string
	trace := func(run func() error) {
		log = nil
		check(t, withFault(func(op, path string) error {
			mu.Lock()
			defer mu.Unlock()
			log = append(log, op+" "+filepath.Base(path))
			return nil
		}, run))
	}
	inOrder := func(steps ...string) {
		t.Helper()
		rest := log
		for _, step := range steps {
			at := slices.Index(rest, step)
			if at < 0 {
				t.Fatalf("%q is not in its place: %q", step, log)
			}
			rest = rest[at:]
		}
	}
	p := newProject(t, packageTarget, edition("1.0.0"))
	trace(func() error { p.release(""); return nil })
	inOrder("sync game.mod-1.0.0.nx", "rename game.mod-1.0.0.nx", "sync releases.json", "rename releases.json")
	trace(func() error {
		_, err := Update(t.Context(), t.TempDir(), p.path("releases"), UpdateOptions{Output: p.path("new")})
		return err
	})
	for path := range edition("1.0.0") {
		inOrder("sync "+filepath.Base(path), "rename new")
	}
}

func TestUnwritableCacheCostsOnlyTime(t *testing.T) {
	p := newProject(t, everyFormat, edition("1.0.0"))
	check(t, withFault(func(_, path string) error {
		if strings.HasPrefix(path, p.path(".r3build")) {
			return fs.ErrPermission
		}
		return nil
	}, func() error { _, err := p.tryBuild(Options{}); return err }))
	p.expectEvent(Warning, "cache")
	p.expectClean("dev")
}

func TestSourceThatVanishes(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget, tree{"a": "a", "gone/b": "b"})
	_, err := p.load().Build(t.Context(), Options{Common: Common{Events: func(e Event) {
		if e.Stage == "packing" {
			p.remove("mod/gone")
		}
	}}})
	check(t, err)
	tree{"a": "a"}.Expect(t, contents(t, p.path("dist/dev/mod.nx")))
}

func TestOtherVolumes(t *testing.T) {
	t.Parallel()
	other, err := os.MkdirTemp("/dev/shm", "r3build") //nolint:usetesting // the point is where it is
	if err != nil {
		t.Skip("there is no second volume")
	}
	defer os.RemoveAll(other)
	p := newProject(t, dirTarget+fmt.Sprintf("[build]\ncache = '%[1]s/cache'\n[target.a]\nformat = 'nx'\nsource = 'mod'\ndeploy = '%[1]s/a'", other), tree{"linked/a": "a"})
	p.write(tree{"game/mine": ""})
	testtree.Symlink(t, tree{}.Write(t, filepath.Join(other, "linked")), p.path("game/linked"))
	p.build(Options{Deploy: true})
	tree{"a": "a"}.Expect(t, testtree.ReadDir(t, filepath.Join(other, "linked")))
	p.folder("mod").Expect(t, contents(t, filepath.Join(other, "a/a.nx")))
	testtree.NoLitter(t, other)
}

func TestAnyDamageIsMendedByTheNextBuild(t *testing.T) {
	t.Parallel()
	config := converting() + "\n[target.outer]\nformat = 'zip'\nadd = [{target = 'mod'}, {target = 'loose'}]\n[target.loose]\nformat = 'dir'\nsource = 'mod'"
	p := newProject(t, config, packageTOML("1.0.0").With(tree{"a.png": "picture", "b": testtree.Text(1, 2000)}))
	testtree.Age(t, p.path("mod"))
	p.build(Options{})
	want := p.folder("dist/dev")
	for _, path := range p.folder(".").Paths() {
		if !strings.HasPrefix(path, ".r3build/") && !strings.HasPrefix(path, "dist/") {
			continue
		}
		for kind := range testtree.Rounds(6) {
			data, _ := os.ReadFile(p.path(path))
			switch {
			case len(data) == 0 || kind == 5:
				p.remove(path)
			case kind == 4:
				p.write(tree{path: string(data[:len(data)/2])})
			default:
				data[(len(data)-1)*kind/3] ^= 4
				p.write(tree{path: string(data)})
			}
			if !strings.HasPrefix(path, "dist/") {
				p.remove("dist") // so that the cache is needed
			}
			p.build(Options{})
			if backup := path + ".r3build-backup"; strings.HasPrefix(path, "dist/dev/") && kind != 5 {
				// Damage cannot be told from an edit, and so is kept.
				p.read(backup)
				p.remove(backup)
			}
			if diff := want.Diff(p.folder("dist/dev")); diff != "" {
				t.Fatalf("after damage %d to %s: %s", kind, path, diff)
			}
		}
	}
}

func TestProjectsShareACache(t *testing.T) {
	t.Setenv("R3BUILD_CACHE", t.TempDir())
	var projects []*project
	t.Run("at once", func(t *testing.T) {
		for range 2 {
			p := newProject(t, everyFormat+"[build]\ncache_size = '300KiB'", packageTOML("1.0.0"))
			projects = append(projects, p)
			t.Run("", func(t *testing.T) {
				t.Parallel()
				e := newEditor(p, 1, 100_000)
				for range testtree.Rounds(15) {
					e.change()
					p.build(Options{})
					e.files.Expect(t, contents(t, p.path("dist/dev/plain.nx")))
				}
			})
		}
		t.Cleanup(func() { projects[0].folder("dist/dev").Expect(t, projects[1].folder("dist/dev")) })
	})
	newProject(t, nxTarget, edition("1.0.0")).build(Options{})
	if out := newProject(t, nxTarget, edition("1.0.0")).build(Options{}); out.BlocksReused != out.Blocks {
		t.Errorf("a copy elsewhere reused %d of %d blocks", out.BlocksReused, out.Blocks)
	}
}
