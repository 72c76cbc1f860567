package main

import (
	"bufio"
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/cr2wtest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// faultyMod has an error with a column, a warning with no line, and a note with no file.
var faultyMod = tree{
	"r3build.toml": "game = 'cyberpunk2077'\n[package]\nid = 'Coat'\nversion = '1.0'\n" +
		"[target.mod]\nformat = 'zip'\nsource = 'mod'\nadd = [{target = 'archive', to = 'archive/pc/mod/'}]\n" +
		"[target.archive]\nformat = 'rdar'\nsource = 'archive'\nrelease = false\n",
	"mod/r6/tweaks/50%, (new).yaml": "a:\n\tb: error: x\x1b[2J\n",
	"archive/coat/a.mi":             cr2wtest.Importing(`coat\100%.xbm`),
	"archive/coat/a.mesh":           cr2wtest.Resource{Class: "CMesh", Buffers: []cr2wtest.Buffer{{Plain: []byte("ab"), Stream: []byte("c")}}}.String(),
}

// checkFaulty returns the standard output of a check, which must fail.
func checkFaulty(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	cmd := command(dir, append([]string{"check"}, args...)...)
	cmd.Env = slices.Concat(cmd.Environ(), []string{"R3BUILD_KRAKEN=", "GITHUB_ACTIONS=", "GAME=" + dir}, env)
	out, _ := cmd.Output()
	if cmd.ProcessState.ExitCode() != exitFailed || strings.Contains(string(out), "\x1b") {
		t.Fatalf("it ended with %v:\n%q", cmd.ProcessState, out)
	}
	return string(out)
}

// recipe returns the block of the manual, in some language, that follows a heading.
func recipe(t *testing.T, heading, language string) string {
	t.Helper()
	_, section, _ := strings.Cut(testtree.ReadFile(t, testtree.Repository("docs/integrating.md")), heading+"\n")
	_, block, _ := strings.Cut(section, "```"+language+"\n")
	block, _, found := strings.Cut(block, "```")
	if !found {
		t.Fatalf("the manual has no %s under %s", language, heading)
	}
	return block
}

type problemMatcher struct {
	Pattern struct {
		Regexp                                      string
		File, Line, Column, Severity, Message, Code int
	}
	Background struct{ BeginsPattern, EndsPattern string }
}

func problemMatchers(t *testing.T) (args []string, matchers []problemMatcher) {
	var file struct {
		Tasks []struct {
			Args           []string
			ProblemMatcher []problemMatcher
		}
	}
	check(t, json.Unmarshal([]byte(recipe(t, "### VS Code", "json")), &file))
	return file.Tasks[0].Args, file.Tasks[0].ProblemMatcher
}

func matchProblems(matchers []problemMatcher, output string) (problems []string) {
	for line := range strings.Lines(output) {
		for _, m := range matchers {
			p := m.Pattern
			if groups := regexp.MustCompile(p.Regexp).FindStringSubmatch(strings.TrimSuffix(line, "\n")); groups != nil {
				groups[0] = "" // a matcher lacks some of the parts
				problems = append(problems, strings.Join([]string{filepath.ToSlash(groups[p.File]), groups[p.Line], groups[p.Column], groups[p.Severity], groups[p.Code]}, "|"))
			}
		}
	}
	return problems
}

func TestVSCodeReadsTheProblems(t *testing.T) {
	t.Parallel()
	dir := faultyMod.Temp(t)
	args, matchers := problemMatchers(t)
	want := []string{"mod/r6/tweaks/50%, (new).yaml|2|1|error|yaml-syntax", "archive/coat/a.mi|||warning|missing-file"}
	if got := matchProblems(matchers, checkFaulty(t, dir, nil)); !slices.Equal(got, want) {
		t.Errorf("the matchers find %q", got)
	}
	if got := matchProblems(matchers, `C:\Mods\a.lua:3: warning: a: b [c] [d]`); !slices.Equal(got, []string{filepath.ToSlash(`C:\Mods\a.lua`) + "|3||warning|d"}) {
		t.Errorf("with a drive, the matchers find %q", got)
	}

	// VS Code forgets the problems at each beginning, so all that stand must follow it.
	watch := command(dir, args...)
	watch.Env = append(watch.Environ(), "GITHUB_ACTIONS=")
	out, err := watch.StdoutPipe()
	check(t, err)
	check(t, watch.Start())
	defer func() {
		_ = watch.Process.Kill()
		_ = watch.Wait()
	}()
	lines := bufio.NewScanner(out)
	nextRound := func() (output string) {
		for lines.Scan() && !regexp.MustCompile(matchers[0].Background.EndsPattern).MatchString(lines.Text()) {
			output += lines.Text() + "\n"
			if regexp.MustCompile(matchers[0].Background.BeginsPattern).MatchString(lines.Text()) {
				output = ""
			}
		}
		return output
	}
	if got := matchProblems(matchers, nextRound()); !slices.Equal(got, want) {
		t.Errorf("at the start of a watch, the matchers find %q", got)
	}
	tree{"mod/r6/tweaks/50%, (new).yaml": "a: 1"}.Write(t, dir)
	if got := matchProblems(matchers, nextRound()); !slices.Equal(got, want[1:]) {
		t.Errorf("after a save, the matchers find %q", got)
	}
}

func TestTheFormsForPipelines(t *testing.T) {
	t.Parallel()
	top := faultyMod.Under("b").Temp(t)
	dir := filepath.Join(top, "b")
	for _, c := range []struct {
		env, args, starts []string
	}{
		{nil, []string{"--diagnostics", "msbuild"}, []string{
			filepath.Join(dir, "mod/r6/tweaks/50%, (new).yaml") + "(2,1): error yaml-syntax: TweakXL cannot",
			filepath.Join(dir, "archive/coat/a.mi") + `: warning missing-file: coat\100%.xbm is not`,
			"r3build: note unchecked-buffers: ",
		}},
		{[]string{"GITHUB_ACTIONS=true", "GITHUB_WORKSPACE=" + top}, nil, []string{
			"::error file=b/mod/r6/tweaks/50%25%2C (new).yaml,line=2,col=1,title=yaml-syntax::" + filepath.FromSlash("mod/r6/tweaks/50%25, (new).yaml:2:1: "),
			"::warning file=b/archive/coat/a.mi,title=missing-file::" + filepath.FromSlash("archive/coat/a.mi") + `: coat\100%25.xbm is not in the mod or the game%0Aadd`,
			"::notice title=unchecked-buffers::",
		}},
		{[]string{"GITHUB_ACTIONS=true"}, []string{"--json"}, []string{`{"warnings":["`}},
	} {
		if got := slices.Collect(strings.Lines(checkFaulty(t, dir, c.env, c.args...))); !slices.EqualFunc(got, c.starts, strings.HasPrefix) {
			t.Errorf("got %q, want %q", got, c.starts)
		}
	}
}
