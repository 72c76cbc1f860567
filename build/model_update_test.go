package build

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/test/testtree"
)

// TestAGameThatIsSharedLosesNothing is the model test for a game in which one mod is
// deployed and another is updated, while the game is patched and moved and updates are killed.
func TestAGameThatIsSharedLosesNothing(t *testing.T) {
	for seed := range testtree.Rounds(*modelSeeds / 2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := newGameModel(t, seed)
			for round := range 5 {
				for range 1 + m.IntN(4) {
					m.act()
				}
				m.deploy()
				m.update(seed%4 == 0 && round == 2)
			}
			m.author.undeploy()
			m.deployed = nil
			m.expectRight(m.game)
		})
	}
}

// A gameModel is what a game's folder must hold.
type gameModel struct {
	*rand.Rand
	t    *testing.T
	game string
	// foreign holds the files of the game and of other mods.
	foreign tree
	// The author deploys source, and deployed is what that was last time.
	author           *project
	source, deployed tree
	// The player updates from the vendor's releases. Of those, latest is the last.
	vendor            *project
	installed, latest tree
	// edits holds the player's changes that are in place, and edited all that they ever made.
	edits  tree
	edited []string

	serial  int
	history []string
}

var (
	foreignPaths = []string{"r6/scripts/Other/a.reds", "archive/pc/mod/other.archive", "r6/scripts/Lamp/save.json", "r6/config/keys.xml"}
	authorPaths  = []string{"r6/scripts/Door/a.reds", "r6/scripts/Door/b.reds", "r6/config/keys.xml"}
	vendorPaths  = []string{"r6/scripts/Lamp/a.reds", "r6/scripts/Lamp/b.reds", "r6/scripts/Lamp/deep/c.reds", "r6/config/lamp.ini", "archive/pc/mod/lamp.xl"}
)

func newGameModel(t *testing.T, seed int) *gameModel {
	m := &gameModel{
		Rand: rand.New(rand.NewPCG(uint64(seed), 20)), t: t, edits: tree{},
		foreign: tree{"bin/x64/Cyberpunk2077.exe": "the game", "r6/config/keys.xml": "the game's keys"},
		source:  tree{"r6/scripts/Door/door.reds": "door"},
		latest:  tree{"r6/scripts/Lamp/bulk.bin": testtree.Noise(seed, 20_000)},
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("the steps:\n" + strings.Join(m.history, "\n"))
		}
	})
	m.author = newProject(t, "", m.source)
	deltas := []string{"", ", delta = {}"}[seed%2]
	m.vendor = newProject(t, "target.mod = {format = 'zip', source = 'mod', output = 'Lamp-{version}.zip'"+deltas+"}", nil)
	m.release()
	m.installed = maps.Clone(m.latest)
	m.game = m.foreign.With(m.installed).Temp(t)
	m.release()
	return m
}

func (m *gameModel) logf(format string, args ...any) {
	m.history = append(m.history, fmt.Sprintf(format, args...))
}

func (m *gameModel) pick(from []string) string { return from[m.IntN(len(from))] }

func (m *gameModel) unique(author string) string {
	m.serial++
	return fmt.Sprintf("by the %s, number %d", author, m.serial)
}

func (m *gameModel) act() {
	actions := []func(){m.patch, m.editSource, m.editInstalled, m.release, m.release, m.moveGame}
	actions[m.IntN(len(actions))]()
}

func (m *gameModel) patch() {
	path := m.pick(foreignPaths)
	if m.deployed[path] != "" {
		return
	}
	m.logf("someone writes %s", path)
	m.foreign[path] = m.unique("game")
	tree{path: m.foreign[path]}.Write(m.t, m.game)
}

// change saves or deletes one of some paths, and writes the result as a project's source.
func (m *gameModel) change(p *project, files tree, paths []string, author string) {
	path := m.pick(paths)
	if files[path] != "" && m.IntN(2) == 0 {
		m.logf("the %s deletes %s", author, path)
		delete(files, path)
		p.remove("mod/" + path)
		return
	}
	m.logf("the %s saves %s", author, path)
	files[path] = m.unique(author)
	p.write(tree{"mod/" + path: files[path]})
}

func (m *gameModel) editSource() { m.change(m.author, m.source, authorPaths, "author") }

func (m *gameModel) release() {
	for range 1 + m.IntN(3) {
		m.change(m.vendor, m.latest, vendorPaths, "vendor")
	}
	m.latest["r6/scripts/Lamp/version.reds"] = m.unique("vendor")
	m.vendor.write(m.latest.Under("mod"))
	m.logf("release 1.%d", m.serial)
	m.vendor.release(fmt.Sprint("1.", m.serial))
}

func (m *gameModel) editInstalled() {
	path := m.pick(vendorPaths)
	if m.installed[path] == "" {
		return
	}
	m.logf("the player edits %s", path)
	m.edited = slices.DeleteFunc(m.edited, func(data string) bool { return data == m.edits[path] })
	m.edits[path] = m.unique("player")
	m.edited = append(m.edited, m.edits[path])
	tree{path: m.edits[path]}.Write(m.t, m.game)
}

func (m *gameModel) moveGame() {
	old := m.game
	m.game = filepath.Join(m.t.TempDir(), "game")
	if m.IntN(2) == 0 {
		m.logf("the game is renamed")
		check(m.t, os.Rename(old, m.game))
		return
	}
	m.logf("the game goes to another disk")
	check(m.t, copyWithTimes(old, m.game))
	check(m.t, os.RemoveAll(old))
}

func copyWithTimes(from, to string) error {
	if err := os.CopyFS(to, os.DirFS(from)); err != nil {
		return err
	}
	return fs.WalkDir(os.DirFS(to), ".", func(path string, _ fs.DirEntry, _ error) error {
		info, err := os.Stat(filepath.Join(from, path))
		if err != nil {
			return err
		}
		return os.Chtimes(filepath.Join(to, path), info.ModTime(), info.ModTime())
	})
}

func (m *gameModel) deploy() {
	m.logf("deploy")
	m.author.deployTo("game = 'cyberpunk2077'", m.game)
	m.author.deploy()
	m.deployed = maps.Clone(m.source)
	m.expectRight(m.game)
}

func (m *gameModel) updateIn(game string) {
	m.t.Helper()
	_, err := Update(m.t.Context(), game, m.vendor.path("releases"), UpdateOptions{Replace: true, Common: Common{Jobs: 1}})
	check(m.t, err)
}

// update copies the game as a kill would leave it, before one step or before each. The
// next update must put every such copy right.
func (m *gameModel) update(atEachStep bool) {
	if atEachStep {
		m.editInstalled()
		m.release()
	}
	var mu sync.Mutex
	var killed []string
	step, chosen := 0, m.IntN(80)
	snapshot := func(_, _ string) error {
		mu.Lock()
		defer mu.Unlock()
		if step++; step != chosen && (!atEachStep || testing.Short() && step%4 != 0) {
			return nil
		}
		killed = append(killed, filepath.Join(m.t.TempDir(), fmt.Sprint("killed at step ", step)))
		return copyWithTimes(m.game, killed[len(killed)-1])
	}
	m.logf("update")
	safefile.Fault.Store(&snapshot)
	defer safefile.Fault.Store(nil)
	m.updateIn(m.game)
	safefile.Fault.Store(nil)

	maps.DeleteFunc(m.edits, func(path, _ string) bool { return m.installed[path] != m.latest[path] })
	m.installed = maps.Clone(m.latest)
	m.expectRight(m.game)
	testtree.NoLitter(m.t, m.game)
	for _, game := range killed {
		m.updateIn(game)
		m.expectRight(game)
	}
}

// expectRight checks that the game has one version of each mod, and has lost nothing.
func (m *gameModel) expectRight(game string) {
	m.t.Helper()
	want := m.foreign.With(m.installed).With(m.edits).With(m.deployed)
	for path := range m.deployed {
		if data, isStock := m.foreign[path]; isStock {
			want[path+".r3build-backup"] = data
		}
	}
	got := testtree.ReadDir(m.t, game)
	everything := slices.Collect(maps.Values(got))
	// A process that is still alive keeps its temporary files, which are not loaded from the top.
	maps.DeleteFunc(got, func(path, _ string) bool {
		return strings.HasPrefix(path, "r3build-old-versions/") || safefile.IsTemp(path)
	})
	if diff := want.Diff(got); diff != "" {
		m.t.Fatalf("%s: %s", game, diff)
	}
	for _, data := range m.edited {
		if !slices.Contains(everything, data) {
			m.t.Fatalf("%s has lost the file %s", game, data)
		}
	}
}
