package build

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/engine/watch"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/testtree"
)

// savesConfig has a Cyberpunk archive inside a zip, as init writes it, and a map that is deployed whole.
const savesConfig = `
target.archive = {format = 'rdar', source = 'mod', release = false}
target.map = {format = 'mix', source = 'mod', deploy = 'game/Data'}
target.mod = {format = 'zip', source = 'scripts', deploy = 'game', deploy_files = true, add = [{target = 'archive', to = 'pc/'}]}`

var archivesInGame = []string{"game/pc/archive.archive", "game/Data/map.mix"}

// textures make both archives large enough to be amended, in many blocks.
var textures = sync.OnceValue(func() tree {
	all := make(tree)
	for i := range 12 {
		all[fmt.Sprintf("texture%d.xbm", i)] = testtree.Noise(i, 720_000)
	}
	return all
})

// A saveModel is a modder who saves under watch, while a game reads and holds its files.
type saveModel struct {
	*project
	*rand.Rand
	backend          deafBackend
	packed, scripts  tree
	serial, passes   int
	isHeld, isHasty  bool
	reader           *os.File
	read             string
	faults           sync.Mutex
	writes           []string
	expectsFewWrites bool
}

func newSaveModel(p *project, seed int) *saveModel {
	return &saveModel{project: p, Rand: rand.New(rand.NewPCG(uint64(seed), 25)), packed: textures().With(nil), scripts: tree{"main.reds": "0"}}
}

func newSavesProject(t *testing.T) *project {
	p := newProject(t, savesConfig, textures())
	p.write(tree{"scripts/main.reds": "0", "game/pc/other.archive": "another mod"})
	return p
}

func (m *saveModel) save() {
	m.serial++
	path := fmt.Sprintf("a rather long name for file %d.%s", m.IntN(4), []string{"mesh", "wem"}[m.IntN(2)])
	switch _, exists := m.packed[path]; {
	case m.IntN(4) == 0:
		m.scripts["main.reds"] = fmt.Sprint(m.serial)
		m.write(m.scripts.Under("scripts"))
	case exists && m.IntN(3) == 0:
		delete(m.packed, path)
		m.remove("mod/" + path)
	default:
		m.packed[path] = testtree.Noise(100+m.serial, 1+m.IntN(30_000))
		m.write(tree{"mod/" + path: m.packed[path]})
	}
	m.backend.queue.Lose()
}

// fault sees each write. It plays a game that holds its archives, and a modder who saves
// again just as the outputs are being written.
func (m *saveModel) fault(op, path string) error {
	m.faults.Lock()
	defer m.faults.Unlock()
	path = filepath.ToSlash(strings.TrimPrefix(path, m.dir+string(filepath.Separator)))
	if op == "write" && (strings.HasPrefix(path, "dist/dev/") || slices.Contains(archivesInGame, path)) {
		m.writes = append(m.writes, path)
	}
	if m.isHasty && op == "write" && strings.HasPrefix(path, "dist/dev/") {
		m.isHasty, m.expectsFewWrites = false, false
		m.save()
	}
	// On Windows the reader holds a file for real.
	if m.isHeld && runtime.GOOS != "windows" && op == "rename" && slices.Contains(archivesInGame, path) {
		return syscall.EBUSY
	}
	return nil
}

func (m *saveModel) act() {
	wasCalm := !m.isHeld && m.reader == nil
	m.closeReader()
	m.writes, m.isHeld, m.isHasty = nil, false, false
	switch m.IntN(6) {
	case 0:
		var err error
		m.read = m.project.read(archivesInGame[0])
		m.reader, err = os.Open(m.path(archivesInGame[0]))
		check(m.t, err)
		m.isHeld = runtime.GOOS == "windows"
	case 1:
		m.isHeld = runtime.GOOS != "windows"
	case 2:
		m.isHasty = true
	}
	hasSpares := filestat.SeesWriters || runtime.GOOS == "windows"
	m.expectsFewWrites = hasSpares && wasCalm && !m.isHeld && m.reader == nil
	m.save()
}

// closeReader checks that a program which had the archive open saw no byte of it change.
func (m *saveModel) closeReader() {
	if m.reader == nil {
		return
	}
	if data, err := io.ReadAll(m.reader); m.reader.Close() != nil || err != nil || string(data) != m.read {
		m.t.Fatalf("an archive changed while it was open: %v", err)
	}
	m.reader = nil
}

func (m *saveModel) expectCurrent() {
	m.t.Helper()
	zipped := contents(m.t, m.path("dist/dev/mod.zip"))
	if zipped["pc/archive.archive"] != m.project.read("dist/dev/archive.archive") || zipped["main.reds"] != m.scripts["main.reds"] {
		m.t.Fatal("the zip is out of date at the idle event")
	}
	archives := []string{"dist/dev/archive.archive", "dist/dev/map.mix"}
	if !m.isHeld {
		archives = append(archives, archivesInGame...)
	}
	for _, path := range archives {
		m.packed.Expect(m.t, contents(m.t, m.path(path)))
	}
	if m.project.read("game/main.reds") != m.scripts["main.reds"] {
		m.t.Fatal("the game has an old script")
	}
}

// expectLittleWasWritten holds the last save to costing what it changed, with the game first.
func (m *saveModel) expectLittleWasWritten() {
	m.t.Helper()
	if !m.expectsFewWrites {
		return
	}
	for _, archive := range archivesInGame {
		if n := len(slices.DeleteFunc(slices.Clone(m.writes), func(path string) bool { return path != archive })); n > 60 {
			m.t.Fatalf("a small save wrote to %s %d times", archive, n)
		}
		firstOutput := slices.IndexFunc(m.writes, func(path string) bool { return strings.HasPrefix(path, "dist/") })
		if firstOutput >= 0 && firstOutput < slices.Index(m.writes, archive) {
			m.t.Fatalf("%s was written before %s", m.writes[firstOutput], archive)
		}
	}
}

// watch saves from inside each idle event, and calls started at the first.
func (m *saveModel) watch(passes int, started func()) {
	ctx, stop := context.WithTimeout(m.t.Context(), 5*time.Minute)
	defer stop()
	onEvent := func(e Event) {
		if e.Kind == Failed {
			m.t.Fatal(e.Err)
		}
		if e.Kind != Idle {
			return
		}
		if m.passes == 0 {
			started()
		}
		m.expectCurrent()
		m.expectLittleWasWritten()
		if m.passes++; m.passes > passes {
			stop()
			return
		}
		m.act()
	}
	common := Common{Events: onEvent}
	opts := Options{Common: common}.forWatch(newReporter(common))
	opts.Backend, opts.RescanInterval = m.backend.open, time.Hour
	check(m.t, watch.Run(ctx, m.load().config, opts))
	m.closeReader()
	if m.passes <= passes {
		m.t.Fatal("the watch stopped answering")
	}
}

// expectABuildMendsAll checks that a build gives the usual bytes, and leaves nothing else behind.
func expectABuildMendsAll(t *testing.T, p *project) {
	t.Helper()
	p.build(Options{Deploy: true})
	clean := newProject(t, savesConfig, p.folder("mod"))
	clean.write(p.folder("scripts").Under("scripts").With(tree{"game/pc/other.archive": "another mod"}))
	clean.build(Options{Deploy: true})
	clean.folder("game").Expect(t, p.folder("game"))
	clean.folder("dist/dev").Expect(t, p.folder("dist/dev"))
}

func TestASaveCostsWhatItChangesAndReachesTheGameFirst(t *testing.T) {
	m := newSaveModel(newSavesProject(t), 1)
	check(t, withFault(m.fault, func() error {
		m.watch(testtree.Rounds(16), func() {})
		return nil
	}))
	expectABuildMendsAll(t, m.project)
}

// killedAt names the variable that has this binary watch a project, and end at a numbered write.
const killedAt = "R3BUILD_TEST_KILLED_AT"

func TestAWatchThatIsKilledLeavesEachArchiveWhole(t *testing.T) {
	const killed = 42
	if setting := os.Getenv(killedAt); setting != "" {
		var left int
		_, err := fmt.Sscan(setting, &left)
		check(t, err)
		dir, err := os.Getwd()
		check(t, err)
		m, isCounting := newSaveModel(&project{t: t, dir: dir}, left), false
		var mu sync.Mutex
		check(t, withFault(func(op, path string) error {
			mu.Lock()
			defer mu.Unlock()
			// The zip's many writes would otherwise take nearly all the numbers.
			if isCounting && (op != "write" || !strings.HasSuffix(path, ".zip")) {
				if left--; left < 0 {
					os.Exit(killed)
				}
			}
			return m.fault(op, path)
		}, func() error {
			m.watch(100, func() { isCounting = true })
			return nil
		}))
		return
	}
	t.Parallel()
	self, err := os.Executable()
	check(t, err)
	p := newSavesProject(t)
	// The steps span several saves. With -seeds 60, the watch is killed at every one.
	const steps = 120
	for _, n := range rand.New(rand.NewPCG(2, 25)).Perm(steps)[:testtree.Rounds(min(steps, *modelSeeds*2))] {
		p.remove("mod")
		p.write(textures().Under("mod").With(tree{"scripts/main.reds": "0"}))
		victim := exec.Command(self, "-test.run=^"+t.Name()+"$")
		victim.Dir, victim.Env = p.dir, append(os.Environ(), fmt.Sprint(killedAt, "=", n))
		said, err := victim.CombinedOutput()
		if exit, _ := errors.AsType[*exec.ExitError](err); exit == nil || exit.ExitCode() != killed {
			t.Fatalf("operation %d: %v\n%s", n, err, said)
		}
		for _, path := range append(archivesInGame, "dist/dev/archive.archive", "dist/dev/map.mix") {
			files := contents(t, p.path(path))
			files.Expect(t, files.With(textures()))
		}
		expectABuildMendsAll(t, p)
	}
}
