package depfile

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

// Both tools can spell plainNames, and only Make can spell oddNames.
var (
	plainNames = []string{"a.txt", "two words", "New folder (2)/a.txt", "a (2).png", "a(b", "#1 $HOME", "é/表.txt"}
	oddNames   = []string{
		"Copy (2)", "a(b)", "a((b))", "smile)", "a (1) copy.png", "x (1) y (2)/f", "100%", "a=b;c", "[1.0] mod/f", "R&D", "it's",
		"$(touch ran)", "'`touch ran`' #{;=%} (é)",
	}
)

// A project has an output that is newer than its sources, and a depfile that says so.
type project struct {
	t   *testing.T
	dir string
}

func newProject(t *testing.T, sources []string) project {
	p := project{t, t.TempDir()}
	t.Chdir(p.dir)
	files := testtree.Tree{
		"Makefile":    "out:\n\ttouch $@\n-include out.d\n",
		"build.ninja": "rule touch\n  command = touch out\n  depfile = out.d\nbuild out: touch\n",
	}
	var inputs []string
	for _, name := range sources {
		files["mod/"+name] = "x"
		inputs = append(inputs, p.source(name), filepath.Dir(p.source(name)))
	}
	files.Write(t, p.dir)
	for _, input := range inputs {
		p.setTime(input, -time.Hour)
	}
	testtree.Check(t, Write(filepath.Join(p.dir, "out.d"), []string{filepath.Join(p.dir, "out")}, inputs))
	testtree.Tree{"out": ""}.Write(t, p.dir)
	return p
}

func (p project) source(name string) string { return filepath.Join(p.dir, "mod", name) }

func (p project) setTime(path string, fromNow time.Duration) {
	at := time.Now().Add(fromNow)
	testtree.Check(p.t, os.Chtimes(path, at, at))
}

func (p project) makeWouldRun() bool {
	cmd := exec.Command(testtree.Tool(p.t, "make"), "-q")
	said, _ := cmd.CombinedOutput() // the status is the answer
	if cmd.ProcessState.ExitCode() > 1 {
		p.t.Fatalf("make failed: %s", said)
	}
	return !cmd.ProcessState.Success()
}

func (p project) ninjaWouldRun() bool {
	return !strings.Contains(testtree.Run(p.t, p.dir, "ninja", "-n"), "no work to do")
}

// expectExact checks that a tool runs after each change to a source, and not before.
func (p project) expectExact(wouldRun func() bool, sources []string) {
	if wouldRun() {
		p.t.Fatalf("it would run with nothing changed:\n%s", testtree.ReadFile(p.t, "out.d"))
	}
	for _, name := range sources {
		for _, path := range []string{p.source(name), filepath.Dir(p.source(name))} {
			p.setTime(path, time.Hour)
			if !wouldRun() {
				p.t.Errorf("it missed a change to %s", path)
			}
			p.setTime(path, -time.Hour)
		}
	}
	for _, name := range sources {
		testtree.Check(p.t, os.Rename(p.source(name), "away"))
		p.setTime(filepath.Dir(p.source(name)), -time.Hour)
		if !wouldRun() {
			p.t.Errorf("it missed that %s has gone", name)
		}
		testtree.Check(p.t, os.Rename("away", p.source(name)))
		p.setTime(filepath.Dir(p.source(name)), -time.Hour)
	}
}

func TestMakeRunsOnlyAfterAChange(t *testing.T) {
	testtree.Tool(t, "make")
	sources := append(append([]string{}, plainNames...), oddNames...)
	p := newProject(t, sources)
	p.expectExact(p.makeWouldRun, sources)
	if _, err := os.Stat("ran"); err == nil {
		t.Error("a file's name was run as a command")
	}
}

func TestNinjaRunsOnlyAfterAChange(t *testing.T) {
	testtree.Tool(t, "ninja")
	p := newProject(t, plainNames)
	testtree.Run(t, p.dir, "ninja")
	p.expectExact(p.ninjaWouldRun, plainNames)
}

func TestNinjaMissesNoChangeToANameThatItCannotSpell(t *testing.T) {
	testtree.Tool(t, "ninja")
	for _, name := range oddNames {
		p := newProject(t, []string{name})
		testtree.Run(t, p.dir, "ninja")
		p.setTime(p.source(name), time.Hour)
		if !p.ninjaWouldRun() {
			t.Errorf("it missed a change to %s", name)
		}
	}
}

func TestOnlyADepfileIsReplaced(t *testing.T) {
	const makefile = "# mine\nout: \\\n  a\n"
	dir := testtree.Tree{"Makefile": makefile, "empty.d": ""}.Temp(t)
	write := func(name string) error { return Write(filepath.Join(dir, name), []string{"out"}, []string{"in"}) }
	testtree.Refused(t, write("Makefile"), "is not a depfile")
	if testtree.ReadFile(t, dir, "Makefile") != makefile {
		t.Error("the Makefile was changed")
	}
	for _, name := range []string{"empty.d", "new.d", "new.d"} {
		testtree.Check(t, write(name))
	}
}
