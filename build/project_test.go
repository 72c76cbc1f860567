package build

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var (
	check   = testtree.Check
	refused = testtree.Refused
)

// TestMain lets this binary stand in for a hook or a converter, on any system.
func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == "tool" {
		if err := runTool(os.Args[2], os.Args[3:]); err != nil {
			fmt.Println(err)
			os.Exit(1)
		}
		os.Exit(0)
	}
	os.Unsetenv("R3BUILD_CACHE")
	os.Unsetenv("SOURCE_DATE_EPOCH")
	os.Unsetenv("R3BUILD_SIGNING_KEY")
	os.Setenv("GORACE", "atexit_sleep_ms=0") // or each tool takes a second to end
	m.Run()
}

func runTool(name string, args []string) error {
	appendTo := func(path, text string) error {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			return err
		}
		defer f.Close()
		_, err = f.WriteString(text)
		return err
	}
	if name == "append" {
		return appendTo(os.ExpandEnv(args[0]), os.ExpandEnv(args[1])+"\n")
	}
	data, err := os.ReadFile(args[0])
	if err != nil || string(data) == "bad" {
		return fmt.Errorf("the tool cannot read %s", filepath.Base(args[0]))
	}
	if err := os.WriteFile(args[1], []byte(strings.ToUpper(string(data))), 0o666); err != nil {
		return err
	}
	return appendTo("runs", "x")
}

// tool spells, in TOML, a command that runs this binary. "upper IN OUT" converts
// and adds a byte to the file "runs". "append FILE TEXT" expands variables.
func tool(args ...string) string {
	self, _ := os.Executable()
	return "['" + strings.Join(append([]string{self, "tool"}, args...), "', '") + "']"
}

const nxTarget = "[target.mod]\nformat = 'nx'\nsource = 'mod'\n"

// A project is a folder with a configuration, and a record of what was reported.
type project struct {
	t   *testing.T
	dir string

	mu     sync.Mutex
	events []Event
}

// newProject puts source in the folder "mod".
func newProject(t *testing.T, config string, source tree) *project {
	t.Helper()
	p := &project{t: t, dir: filepath.Join(t.TempDir(), "mön & [проект]")}
	source.Write(t, p.path("mod"))
	p.write(tree{"r3build.toml": config})
	return p
}

func (p *project) path(path ...string) string { return filepath.Join(p.dir, filepath.Join(path...)) }
func (p *project) write(files tree)           { p.t.Helper(); files.Write(p.t, p.dir) }
func (p *project) read(path string) string    { p.t.Helper(); return testtree.ReadFile(p.t, p.dir, path) }
func (p *project) folder(path string) tree    { p.t.Helper(); return testtree.ReadDir(p.t, p.path(path)) }

// remove and rename wait out a brief hold: Windows can refuse either while a
// watch is reading the file.
func (p *project) remove(path string) {
	p.t.Helper()
	check(p.t, safefile.RemoveAll(p.path(path)))
}

func (p *project) rename(from, to string) {
	p.t.Helper()
	check(p.t, os.MkdirAll(filepath.Dir(p.path(to)), 0o777))
	check(p.t, safefile.Rename(p.path(from), p.path(to)))
}

func (p *project) load() *Project {
	p.t.Helper()
	loaded, err := Load(p.dir)
	check(p.t, err)
	return loaded
}

func (p *project) record(e Event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if e.Kind != Progress {
		p.events = append(p.events, e)
	}
}

// count tells how many events of a kind hold some words.
func (p *project) count(kind EventKind, words string) (n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, e := range p.events {
		if e.Kind == kind && strings.Contains(e.Message, words) {
			n++
		}
	}
	return n
}

func (p *project) expectEvent(kind EventKind, words string) {
	p.t.Helper()
	if p.count(kind, words) == 0 {
		p.t.Errorf("no %s says %q: %v", kind, words, p.events)
	}
}

func (p *project) tryBuild(opts Options) ([]Output, error) {
	opts.Events = p.record
	return p.load().Build(p.t.Context(), opts)
}

// build returns the last target's output.
func (p *project) build(opts Options) Output {
	p.t.Helper()
	outputs, err := p.tryBuild(opts)
	check(p.t, err)
	return outputs[len(outputs)-1]
}

func (p *project) tryRelease(opts ReleaseOptions) (*Release, error) {
	opts.Events = p.record
	return p.load().Release(p.t.Context(), opts)
}

func (p *project) release(version string, from ...string) *Release {
	p.t.Helper()
	release, err := p.tryRelease(ReleaseOptions{Version: version, From: from})
	check(p.t, err)
	return release
}

// expectClean holds the outputs against those of a copy elsewhere with no cache.
func (p *project) expectClean(profile string) {
	p.t.Helper()
	clean := newProject(p.t, p.read("r3build.toml"), p.folder("mod"))
	clean.build(Options{Profile: profile, Common: Common{Jobs: 1}})
	clean.folder("dist/"+profile).Expect(p.t, p.folder("dist/"+profile))
}

func readArchive(path string) (tree, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return readArchiveData(string(data))
}

func readArchiveData(data string) (tree, error) {
	archive, err := formats.Open(strings.NewReader(data), int64(len(data)), formats.Options{})
	if err != nil {
		return nil, err
	}
	return testtree.Read(archive)
}

func contents(t *testing.T, path string) tree {
	t.Helper()
	files, err := readArchive(path)
	check(t, err)
	return files
}

func packageTOML(version string) tree {
	return tree{"package.toml": "Id = 'game.mod'\nName = 'Mod'\nVersion = \"" + version + "\"\n"}
}

// An editor changes a project's source at random, as a modder might.
type editor struct {
	*rand.Rand
	p     *project
	files tree // what the source holds
	large int  // the size of the largest files that it writes
}

func newEditor(p *project, seed, large int) *editor {
	return &editor{rand.New(rand.NewPCG(uint64(seed), 1)), p, p.folder("mod"), large}
}

func (e *editor) newPath() string {
	return fmt.Sprintf("%sf%d.%s", []string{"", "a/", "a/b/", "c/"}[e.IntN(4)], e.Uint32(), []string{"mesh", "json", "wem"}[e.IntN(3)])
}

func (e *editor) content() string {
	size := []int{0, e.IntN(100), e.IntN(5000), e.IntN(e.large)}[e.IntN(4)]
	if e.IntN(3) == 0 {
		return testtree.Noise(e.Int(), size)
	}
	return testtree.Text(e.Int(), size)
}

func (e *editor) save(path, data string) {
	e.files[path] = data
	e.p.write(tree{"mod/" + path: data})
}

func (e *editor) change() {
	paths := slices.DeleteFunc(e.files.Paths(), func(path string) bool { return path == "package.toml" })
	if len(paths) < 5 {
		e.save(e.newPath(), e.content())
		return
	}
	switch path, other := paths[e.IntN(len(paths))], e.newPath(); e.IntN(8) {
	case 0:
		e.save(other, e.content())
	case 1:
		e.save(other, e.files[path])
	case 2:
		e.save(path, e.content())
	case 3:
		e.save(path, testtree.Noise(e.Int(), len(e.files[path])))
	case 4:
		e.save(path, e.files[path]+"more")
	case 5:
		e.p.rename("mod/"+path, "mod/"+other)
		e.files[other] = e.files[path]
		delete(e.files, path)
	default:
		e.p.remove("mod/" + path)
		delete(e.files, path)
	}
}
