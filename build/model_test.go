package build

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/engine/watch"
	"github.com/r3build/r3build/internal/test/testtree"
)

var modelSeeds = flag.Int("seeds", 4, "how many seeds the model test tries")

// TestNothingIsLostAndNothingBadIsReported lets a modder, a player and a game's
// updater act at random between runs, and between the passes of a watch.
func TestNothingIsLostAndNothingBadIsReported(t *testing.T) {
	t.Parallel()
	for seed := range testtree.Rounds(*modelSeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			// Every fourth seed's archives are large enough to have spare copies.
			m, runs := newModel(t, seed, seed%4 == 0), 30
			if m.large {
				runs = 5
			}
			m.watch()
			for range runs {
				m.act()
				m.run()
			}
		})
	}
}

// A model is what a project's files must be, whatever has happened to them.
type model struct {
	*project
	*rand.Rand
	large bool
	// sources maps each source folder to its files.
	sources map[string]tree
	// foreign maps the hash of each file that someone else wrote to where they put it.
	foreign map[uint64]string
	// latest holds the last content that the game itself gave each of its files.
	latest tree
	// stale holds the targets whose sources have changed since they were reported.
	stale          map[string]bool
	hooked, linked bool
	serial         int
	history        []string
}

// loosePaths are few, so that the modder and the game keep meeting at them.
var loosePaths = []string{"a.ini", "b.ini", "data/c", "data/d", "data/deep/e", "linked/f", "linked/g"}

// inGame is a loose file's path in the game, which spells its folder differently.
func inGame(path string) string { return "game/" + strings.Replace(path, "data/", "Data/", 1) }

func newModel(t *testing.T, seed int, large bool) *model {
	m := &model{
		project: newProject(t, "", nil), Rand: rand.New(rand.NewPCG(uint64(seed), 11)), large: large,
		sources: map[string]tree{"mod": {}, "loose": {}, "extra": {}},
		foreign: make(map[uint64]string), latest: make(tree), stale: make(map[string]bool),
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("the last steps:\n" + strings.Join(m.history[max(0, len(m.history)-30):], "\n"))
		}
	})
	for folder := range m.sources {
		m.save(folder, folder+".txt", "always here")
	}
	if large {
		m.save("mod", "large", testtree.Noise(seed, 9<<20))
	}
	m.patch("data/save")
	m.configure()
	return m
}

func (m *model) logf(format string, args ...any) {
	m.history = append(m.history, fmt.Sprintf(format, args...))
}

func (m *model) pick(from ...string) string { return from[m.IntN(len(from))] }

func (m *model) unique(author string) string {
	m.serial++
	return fmt.Sprintf("by the %s, number %d", author, m.serial)
}

const hookMark = "signed"

func (m *model) configure() {
	hook := ""
	if m.hooked {
		hook = "after = " + tool("append", "$R3BUILD_OUTPUT", hookMark)
	}
	m.write(tree{"r3build.toml": `
		target.loose = {format = 'dir', source = 'loose', deploy = 'game'}
		target.extra = {format = 'dir', source = 'extra', deploy = 'game'}
		target.outer = {format = 'zip', add = [{target = 'mod'}, {target = 'loose'}]}
		[target.mod]
		format = 'nx'
		source = 'mod'
		deploy = 'game/Mods'
		` + hook + `
		[target.alone]
		format = 'nx'
		source = 'mod'
		deploy = 'game/Mods'`})
}

// markStale notes that the targets which read a source folder have work to do.
func (m *model) markStale(folder string) {
	m.stale[folder] = true
	m.stale["alone"] = m.stale["alone"] || folder == "mod"
	m.stale["outer"] = m.stale["outer"] || folder != "extra"
}

func (m *model) save(folder, path, data string) {
	m.logf("save %s/%s", folder, path)
	m.sources[folder][path] = data
	m.write(tree{folder + "/" + path: data})
	m.markStale(folder)
}

func (m *model) drop(folder, path string) {
	m.logf("delete %s/%s", folder, path)
	delete(m.sources[folder], path)
	m.remove(folder + "/" + path)
	m.markStale(folder)
}

// owner returns the source folder that has a loose file, or "" if neither does.
func (m *model) owner(path string) string {
	for _, folder := range []string{"loose", "extra"} {
		if _, has := m.sources[folder][path]; has {
			return folder
		}
	}
	return ""
}

// forget is for a file that its owner is about to overwrite or delete.
func (m *model) forget(path string) {
	if data, err := os.ReadFile(m.path(path)); err == nil {
		delete(m.foreign, xxh3.Hash(data))
	}
}

func (m *model) putForeign(path, data string) {
	m.logf("someone writes %s", path)
	m.forget(path)
	m.write(tree{path: data})
	m.foreign[xxh3.HashString(data)] = path
}

func (m *model) patch(path string) {
	m.latest[path] = m.unique("game")
	m.putForeign(inGame(path), m.latest[path])
}

// act makes a few changes, of any kind.
func (m *model) act() {
	actions := []func(){
		m.editArchived, m.editArchived, m.editArchived, m.editLoose, m.editLoose, m.editLoose,
		m.patchGame, m.replaceOutput, m.scribbleOnArchive, m.deleteOutput, m.toggleHook, m.toggleLinks,
	}
	for range 1 + m.IntN(4) {
		actions[m.IntN(len(actions))]()
	}
}

func (m *model) editArchived() {
	path := m.pick("one", "two", "sub/three")
	if _, exists := m.sources["mod"][path]; exists && m.IntN(3) == 0 {
		m.drop("mod", path)
	} else {
		m.save("mod", path, m.unique("modder")+testtree.Noise(m.serial, m.IntN(20_000)))
	}
}

func (m *model) editLoose() {
	path := m.pick(loosePaths...)
	owner := m.owner(path)
	switch choice := m.IntN(3); {
	case owner == "":
		m.save(m.pick("loose", "extra"), path, m.unique("modder"))
	case choice == 0:
		m.save(owner, path, m.unique("modder"))
	case choice == 1:
		m.drop(owner, path)
	default:
		m.save(map[string]string{"loose": "extra", "extra": "loose"}[owner], path, m.sources[owner][path])
		m.drop(owner, path)
	}
}

// pickUnlinked returns a loose path that never leads into a source.
func (m *model) pickUnlinked() string { return m.pick(loosePaths[:5]...) }

func (m *model) patchGame() { m.patch(m.pickUnlinked()) }

var modelArchives = []string{"dist/dev/mod.nx", "dist/dev/alone.nx", "dist/dev/outer.zip", "game/Mods/mod.nx", "game/Mods/alone.nx"}

func (m *model) replaceOutput() {
	m.putForeign(m.pick(m.pick(modelArchives...), "dist/dev/loose/"+m.pickUnlinked()), m.unique("player"))
}

// scribbleOnArchive changes an archive or a spare copy, and leaves its size alone.
func (m *model) scribbleOnArchive() {
	root := os.DirFS(m.dir)
	spares, _ := fs.Glob(root, "*/*/.r3build-tmp-*")
	path := m.pick(slices.Concat(modelArchives, spares)...)
	data, err := fs.ReadFile(root, path)
	if err != nil || len(data) < 100 {
		return
	}
	copy(data[len(data)/2:], m.unique("player"))
	m.putForeign(path, string(data))
	if slices.Contains(spares, path) {
		m.forget(path) // a temporary file is r3build's, whatever is in it
	}
}

func (m *model) deleteOutput() {
	path := m.pick(m.pick(modelArchives...), "dist/dev/loose/"+m.pickUnlinked(), inGame(m.pickUnlinked()))
	data, _ := os.ReadFile(m.path(path))
	if _, isForeign := m.foreign[xxh3.Hash(data)]; !isForeign {
		m.logf("someone deletes %s", path)
		m.remove(path)
	}
}

func (m *model) toggleHook() {
	m.hooked = !m.hooked
	m.logf("hook: %v", m.hooked)
	m.configure()
}

// toggleLinks has a folder in the game, or in the output, lead into a source.
func (m *model) toggleLinks() {
	if runtime.GOOS == "windows" {
		return
	}
	m.remove("game/linked")
	m.remove("dist/dev/loose/linked")
	m.linked = !m.linked
	m.logf("link: %v", m.linked)
	if m.linked {
		source, link := m.path(m.pick("loose", "extra"), "linked"), m.path(m.pick("game", "dist/dev/loose"), "linked")
		check(m.t, os.MkdirAll(source, 0o777))
		check(m.t, os.MkdirAll(filepath.Dir(link), 0o777))
		testtree.Symlink(m.t, source, link)
		m.logf("%s leads to %s", link, source)
	}
}

// run has r3build do one thing, and checks the result.
func (m *model) run() {
	switch choice := m.IntN(10); {
	case choice < 6:
		m.build(choice < 4)
	case choice < 8:
		m.watch()
	case choice == 8:
		m.logf("clean")
		_, err := m.load().Clean(m.t.Context(), Common{})
		check(m.t, err)
	default:
		m.logf("clean --deployed")
		_, err := m.load().Undeploy(m.t.Context(), Common{})
		check(m.t, err)
		m.expectGameHoldsOnly(nil)
	}
	m.expectNothingLost()
}

// expectSuccess allows only the refusal to write through a link.
func (m *model) expectSuccess(err error) {
	m.t.Helper()
	if err != nil && (!m.linked || !strings.Contains(err.Error(), "would change")) {
		m.t.Fatal(err)
	}
}

func (m *model) build(deploy bool) {
	m.logf("build, with deploy %v", deploy)
	outputs, err := m.tryBuild(Options{Deploy: deploy})
	m.expectSuccess(err)
	for _, out := range outputs {
		m.expectRight(out.Target, deploy && err == nil)
	}
	if err == nil && deploy {
		m.expectGameHoldsOnly(m.deployedPaths())
	}
}

// watch acts from inside each idle event, so that no pass runs meanwhile.
func (m *model) watch() {
	m.logf("watch")
	ctx, stop := context.WithTimeout(m.t.Context(), 5*time.Minute)
	defer stop()
	backend, passes := new(deafBackend), 8
	var built []string
	failing := false
	onEvent := func(e Event) {
		switch e.Kind {
		case Built:
			built = append(built, e.Target)
		case Failed:
			m.expectSuccess(e.Err)
			failing = true
		case Recovered:
			failing = false
		case Idle:
			m.logf("a pass built %v", built)
			m.expectPassWasRight(built, failing)
			built = nil
			passes--
			if passes == 0 {
				stop()
				return
			}
			m.act()
			backend.queue.Lose()
		default:
		}
	}
	opts := Options{}.forWatch(newReporter(Common{Events: onEvent}))
	opts.Backend, opts.RescanInterval = backend.open, time.Hour
	check(m.t, watch.Run(ctx, m.load().config, opts))
	if passes > 0 {
		m.t.Fatal("the watch stopped answering")
	}
	testtree.NoLitter(m.t, m.dir)
}

func (m *model) expectPassWasRight(built []string, failing bool) {
	for _, target := range built {
		m.expectRight(target, !failing)
	}
	// A change that was undone before the pass gives nothing to report.
	for _, target := range slices.Sorted(maps.Keys(m.stale)) {
		if m.stale[target] && !failing {
			m.expectRight(target, false)
		}
	}
	m.expectNothingLost()
}

// expectRight checks a target's output, and perhaps its deployed copy.
func (m *model) expectRight(target string, deployed bool) {
	m.t.Helper()
	delete(m.stale, target)
	switch target {
	case "mod", "alone":
		m.sources["mod"].Expect(m.t, contents(m.t, m.path("dist/dev", target+".nx")))
		if deployed {
			m.sources["mod"].Expect(m.t, contents(m.t, m.path("game/Mods", target+".nx")))
		}
	case "outer":
		files := contents(m.t, m.path("dist/dev/outer.zip"))
		if strings.Contains(files["mod.nx"], hookMark+"\n") {
			m.t.Fatal("outer.zip holds what a hook made of mod.nx")
		}
		inner, err := readArchiveData(files["mod.nx"])
		check(m.t, err)
		m.sources["mod"].Expect(m.t, inner)
		delete(files, "mod.nx")
		m.sources["loose"].Under("loose").Expect(m.t, files)
	default:
		for path, want := range m.sources[target] {
			m.expectFile("dist/dev/"+target+"/"+path, want)
			if deployed {
				m.expectFile(inGame(path), want)
			}
		}
	}
}

func (m *model) expectFile(path, want string) {
	m.t.Helper()
	if got := m.read(path); got != want {
		m.t.Fatalf("%s holds %.60q, want %.60q", path, got, want)
	}
}

func (m *model) deployedPaths() []string {
	paths := []string{"game/Mods/mod.nx", "game/Mods/alone.nx"}
	for path := range m.sources["loose"].With(m.sources["extra"]) {
		paths = append(paths, inGame(path))
	}
	return paths
}

// expectGameHoldsOnly checks that nothing of the mod is in the game but at the given
// paths, and that everywhere else the game has its own latest files.
func (m *model) expectGameHoldsOnly(paths []string) {
	m.t.Helper()
	for path, want := range m.latest {
		if !slices.Contains(paths, inGame(path)) {
			m.expectFile(inGame(path), want)
		}
	}
	for path, hash := range m.hashFiles("game") {
		if _, isForeign := m.foreign[hash]; !isForeign && !slices.Contains(paths, path) {
			m.t.Fatalf("%s is in the game, and is neither the mod's nor anyone else's", path)
		}
	}
}

func (m *model) expectNothingLost() {
	m.t.Helper()
	for folder, want := range m.sources {
		want.Expect(m.t, m.folder(folder))
	}
	lost := maps.Clone(m.foreign)
	for path, hash := range m.hashFiles("game", "dist") {
		delete(lost, hash)
		// A large backup is deleted once it has been seen, to keep the test quick.
		if m.large && (strings.Contains(path, ".nx.") || strings.Contains(path, ".zip.")) {
			m.forget(path)
			m.remove(path)
		}
	}
	for _, path := range lost {
		m.t.Fatalf("what someone wrote at %s is lost", path)
	}
}

// hashFiles follows no link, and leaves out spare copies.
func (m *model) hashFiles(folders ...string) map[string]uint64 {
	hashes := make(map[string]uint64)
	for _, folder := range folders {
		_ = fs.WalkDir(os.DirFS(m.dir), folder, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Type().IsRegular() && !strings.HasPrefix(entry.Name(), ".r3build-tmp-") {
				hashes[path] = xxh3.HashString(m.read(path))
			}
			return nil // a folder that is not there holds nothing
		})
	}
	return hashes
}
