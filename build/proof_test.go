package build

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/test/testtree"
)

// save replaces a source file at once, and returns when the watch has dealt with it.
func (p *project) save(path, data string) {
	p.t.Helper()
	idle := p.count(Idle, "")
	p.write(tree{"saved": data})
	p.rename("saved", "mod/"+path)
	p.await(Idle, "", idle+1)
}

func TestOuterTargetNeverHoldsWhatAHookDidToTheInnerOne(t *testing.T) {
	t.Parallel()
	const outer = "[target.outer]\nformat = 'zip'\nadd = [{target = 'mod'}]\n"
	source := tree{"a": "1"}
	clean := newProject(t, nxTarget+outer, source)
	want := contents(t, clean.build(Options{}).Path)

	for name, hook := range map[string]string{
		"appends":  tool("append", "$R3BUILD_OUTPUT", "signature"),
		"replaces": tool("upper", "mod/a", "dist/dev/mod.nx"),
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, nxTarget+"after = "+hook+"\n"+outer, source)
			want.Expect(t, contents(t, p.build(Options{}).Path))
			p.write(tree{"r3build.toml": nxTarget + outer})
			p.build(Options{})
			p.expectClean("dev")
		})
	}
}

func TestWatchMakesALostInnerOutputAgainBeforeUsingIt(t *testing.T) {
	t.Parallel()
	p := newProject(t, "[target.inner]\nformat = 'nx'\nsource = 'inner'\n"+nxTarget+"add = [{target = 'inner'}]", tree{"a": "0"})
	// An inner archive this large has blocks of its own, which a save does not read.
	p.write(tree{"inner/b": testtree.Noise(1, 2<<20)})
	testtree.Age(t, p.path("inner"))
	p.watch(notify.Open)
	inner := p.read("dist/dev/inner.nx")

	p.remove("dist/dev/inner.nx")
	p.save("a", "1")
	p.awaitPacked(tree{"a": "1", "inner.nx": inner})
	p.write(tree{"dist/dev/inner.nx": "damaged"})
	p.save("a", "2")
	p.awaitPacked(tree{"a": "2", "inner.nx": inner})
	if p.read("dist/dev/inner.nx") != inner || p.count(Failed, "") > 0 {
		t.Errorf("the inner output was not mended quietly: %v", p.events)
	}
}

func TestWatchLooksOnlyAtTheTargetsThatAChangeTouches(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"[target.other]\nformat = 'nx'\nsource = 'other'", tree{"a": "0"})
	p.write(tree{"other/b": "b"})
	testtree.Age(t, p.path("other"))
	stop := p.watch(notify.Open)
	// A target that was built again would put its output back.
	p.remove("dist/dev/other.nx")
	p.save("a", "1")
	p.awaitPacked(tree{"a": "1"})
	stop()
	if _, err := os.Stat(p.path("dist/dev/other.nx")); err == nil {
		t.Error("a save built a target that does not read the file")
	}
}

func TestWatchPutsBackALooseOutputAtTheNextSave(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"a": "1", "b": "1"})
	p.watch(notify.Open)
	p.remove("dist/dev/mod")
	p.save("a", "2")
	p.awaitFolder("dist/dev/mod", tree{"a": "2", "b": "1"})
}

func TestWatchTrustsNoLargeArchiveOrSpareThatWasChanged(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		isVictim func(name string) bool
		saves    []string
	}{
		"spares": {safefile.IsTemp, []string{"1", "2", "3"}},
		// A save that changes nothing is when a changed output could become the spare.
		"outputs": {func(name string) bool { return name == "mod.zip" }, []string{"1", "1", "2", "3"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := tree{"large": testtree.Noise(1, 9<<20), "small": "0"}
			p := newProject(t, strings.Replace(nxTarget, "nx", "zip", 1)+"deploy = 'game'", source)
			p.watch(notify.Open)
			for _, text := range test.saves {
				if text == "1" {
					scribble(t, p.path("dist/dev"), test.isVictim)
					scribble(t, p.path("game"), test.isVictim)
				}
				source["small"] = text
				p.save("small", text)
				if text != "1" || name == "spares" {
					p.awaitArchive("dist/dev/mod.zip", source)
					p.awaitArchive("game/mod.zip", source)
				}
			}
		})
	}
}

// scribble changes a few bytes in the middle of the one file in dir that is chosen.
func scribble(t *testing.T, dir string, isChosen func(name string) bool) {
	t.Helper()
	testtree.Eventually(t, func() string {
		entries, err := os.ReadDir(dir)
		check(t, err)
		for _, entry := range entries {
			if !isChosen(entry.Name()) {
				continue
			}
			f, err := os.OpenFile(filepath.Join(dir, entry.Name()), os.O_WRONLY, 0)
			if err != nil {
				return err.Error()
			}
			_, err = f.WriteAt([]byte("scribble"), 4<<20)
			check(t, err)
			check(t, f.Close())
			return ""
		}
		return "there is no such file in " + dir
	})
}
