package build

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

func converting(args ...string) string {
	return nxTarget + "[[target.mod.convert]]\nmatch = '*.png'\nextension = 'dds'\nrun = " + tool(append([]string{"upper", "{in}", "{out}"}, args...)...)
}

func convertingRule(match string) string {
	return "[[target.mod.convert]]\nmatch = '" + match + "'\nrun = " + tool("upper", "{in}", "{out}")
}

func TestConverterRunsOncePerChangedFile(t *testing.T) {
	t.Parallel()
	source, want := tree{"$(x); y {out}.png": "odd", "plain.txt": "plain"}, tree{"$(x); y {out}.dds": "ODD", "plain.txt": "plain"}
	for i := range 99 {
		source[fmt.Sprint(i, ".png")], want[fmt.Sprint(i, ".dds")] = fmt.Sprint("p", i), fmt.Sprint("P", i)
	}
	p := newProject(t, converting(), source)
	expect := func(runs int) {
		t.Helper()
		want.Expect(t, contents(t, p.build(Options{}).Path))
		if got := len(p.read("runs")); got != runs {
			t.Fatalf("the tool has run %d times, want %d", got, runs)
		}
	}
	expect(100)
	p.write(tree{"mod/7.png": "edited"})
	want["7.dds"] = "EDITED"
	expect(101)
	p.rename("mod/8.png", "mod/moved.png")
	want["moved.dds"] = "P8"
	delete(want, "8.dds")
	expect(101)

	p.write(tree{"mod/9.png": "bad"})
	_, err := p.tryBuild(Options{})
	refused(t, err, "converting "+p.path("mod/9.png"), "the tool cannot read 9.png")
	want.Expect(t, contents(t, p.path("dist/dev/mod.nx")))
}

func TestResultFollowsEverythingThatTheToolIsGiven(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ config, file string }{
		{converting("script.py"), "script.py"},
		{converting("tools/conv"), "tools/conv"},
		{converting("--palette=colours.pal"), "colours.pal"},
		{converting("@options.rsp"), "options.rsp"},
		{converting() + "\ninputs = 'presets.ini'", "presets.ini"},
		{converting() + "\ninputs = 'shaders'", "shaders/deep/common.h"},
	} {
		t.Run(test.file, func(t *testing.T) {
			t.Parallel()
			p := newProject(t, test.config, tree{"a.png": "a"})
			for _, text := range []string{"one", "one", "other"} {
				p.write(tree{test.file: text})
				p.build(Options{})
			}
			if runs := len(p.read("runs")); runs != 2 {
				t.Errorf("the tool ran %d times", runs)
			}
		})
	}
}

func TestToolThatWritesOnlyALogHasFailed(t *testing.T) {
	t.Parallel()
	for _, log := range []string{"{out}.log", "{outdir}/convert.log"} {
		p := newProject(t, strings.Replace(converting(), "{out}", log, 1), tree{"a.png": "a"})
		_, err := p.tryBuild(Options{})
		refused(t, err, "a.png", "wrote no")
	}
}

func TestConvertingNeedsNoWritableCache(t *testing.T) {
	t.Parallel()
	p := newProject(t, converting(), tree{"a.png": "a"})
	p.build(Options{})
	caches, err := filepath.Glob(filepath.Join(strings.NewReplacer("[", "?", "]", "?").Replace(p.dir), ".r3build", "*", "blobs"))
	if err != nil || len(caches) != 1 {
		t.Fatalf("found the caches %v: %v", caches, err)
	}
	// A file in the folder's place stops even root.
	blobs := filepath.Join(".r3build", filepath.Base(filepath.Dir(caches[0])), "blobs")
	p.remove(blobs)
	p.write(tree{blobs: "damaged", "mod/a.png": "b"})
	tree{"a.dds": "B"}.Expect(t, contents(t, p.build(Options{}).Path))
	p.expectEvent(Warning, "cannot be written")
}
