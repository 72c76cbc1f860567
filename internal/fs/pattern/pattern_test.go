package pattern

import (
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/test/testtree"
)

var rules = []string{
	"*.psd", "a", "a/", "/a", "a/b", "b/", "**/b", "a/**", "a/**/c.txt", "*", "a/*", "c*", "?.txt", "[ab].psd", "[!a].psd",
	"{a,b}", `\#x`, "# comment", "c.txt  ", `\[x\]`, "*.psd\n!b.psd", "/*.txt", "x y", "a/\n!a/c.txt", "a/*\n!a/c.txt",
	"**", "**/", "/**", "a/**/", "a/***/b", "**/**/b", "c**t", "**.txt", "a//b", "/", "!", `x\ y`, `\!`,
	"[[:digit:]]", "[![:alpha:]]", "[^a]", "[]]", "[!]]", "[a-]", "[-a]", "[z-a]", `[\]]`, `[+-\-]`, "[a/]", "a[/]b", "[a-c-z]",
	"[[:digit]", "[[:alpha:]-z]", "[[]x]", "[[:punct:][:space:]]", "[[:xdigit:]]", "[[:alnum:]]", "[[:graph:]]", "[[:print:]]",
	"x[[:blank:]]y", "[[:cntrl:]]", "[[:lower:]]",
}

var paths = []string{
	"a.psd", "b.psd", "c.txt", "a/b/c.txt", "a/c.txt", "a/d/b", "d/a", "d/b/a.psd", "d/d/b/b", "{a,b}", "#x", "[x]", "x y",
	"1", "-", "]", "!", "z", "b", "ab", ",", "[", "a1/b1", "a/a/a/b",
}

// ignores applies a list as git does: nothing comes back out of an ignored folder.
func ignores(list List, path string) bool {
	folder := ""
	for name := range strings.SplitSeq(path, "/") {
		if r := list.Match(folder, name, folder+name != path); r != nil && !r.Negated {
			return true
		}
		folder += name + "/"
	}
	return false
}

func randomRules(count int) []string {
	random := rand.New(rand.NewPCG(1, 15))
	pieces := []string{"a", "b", "d", "1", "*", "*", "?", "/", "/", "/**/", "[", "]", "!", "-", "[a-c]", "[!b]", "[[:digit:]]", ".psd", " "}
	var made []string
	for len(made) < count {
		rule := ""
		for range 1 + random.IntN(5) {
			rule += pieces[random.IntN(len(pieces))]
		}
		// Some versions of git give "a**/" a meaning that their manual does not. A
		// range that starts below the capitals takes them in, and git tells cases apart.
		hasLooseStars := strings.Contains(strings.ReplaceAll(rule, "/**/", "/"), "**")
		if !hasLooseStars && !strings.Contains(rule, "-[") && !strings.Contains(rule, "-a") && !strings.Contains(rule, "-b") {
			made = append(made, rule)
		}
	}
	return made
}

func TestAgreesWithGit(t *testing.T) {
	all := slices.Concat(rules, randomRules(testtree.Rounds(400)))
	// Each rule gets a folder of its own, so that git has to be asked only once.
	tree := make(testtree.Tree)
	var questions strings.Builder
	for n, rule := range all {
		tree[strconv.Itoa(n)+"/.gitignore"] = rule + "\n"
		for _, path := range paths {
			questions.WriteString(strconv.Itoa(n) + "/" + path + "\x00")
		}
	}
	git := exec.Command(testtree.Tool(t, "git"), "-c", "core.ignoreCase=false", "-c", "core.excludesFile=", "check-ignore", "-z", "--stdin")
	git.Dir = tree.Temp(t)
	git.Stdin = strings.NewReader(questions.String())
	testtree.Run(t, git.Dir, "git", "init", "-q")
	answers, err := git.Output()
	testtree.Check(t, err)
	ignored := make(map[string]bool)
	for path := range strings.SplitSeq(string(answers), "\x00") {
		ignored[path] = true
	}

	for n, rule := range all {
		// A rule that is refused has no list, and in git it must match nothing.
		list, _ := Compile(strings.Split(rule, "\n"))
		for _, path := range paths {
			if got := ignores(list, path); got != ignored[strconv.Itoa(n)+"/"+path] {
				t.Errorf("%q on %q gives %t, unlike git", rule, path, got)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for rule, words := range map[string]string{
		"a[b": "not closed", "[]": "not closed", `[a\]`: "not closed", "[[:digit:]": "not closed", "[[:digits:]]": `did you mean "digit"`,
	} {
		_, err := Compile([]string{rule})
		testtree.Refused(t, err, words)
	}
}

func TestWindowsHabits(t *testing.T) {
	for rule, path := range map[string]string{
		"*.PSD": "Art/x.psd", `art\old\`: "ART/old/x", `art\*.png`: "art/x.PNG", "./art": "art/x", "É*": "é.txt",
		"[A-C]1": "b1", "[[:upper:]]2": "b2", "caf?": "café", "[А-Я].wav": "ж.wav",
	} {
		list, err := Compile([]string{rule})
		if err != nil || !list.Selects(path) {
			t.Errorf("%q does not select %q (%v)", rule, path, err)
		}
	}
}

func TestSelectsTakesAFileBackOutOfAFolder(t *testing.T) {
	list, err := Compile([]string{"art/", "!*.psd"})
	testtree.Check(t, err)
	if !list.Selects("art/a.png") || list.Selects("art/a.psd") {
		t.Error("the later rule does not decide")
	}
}

// FuzzCompile also checks the shortcuts against the general matcher.
func FuzzCompile(f *testing.F) {
	for _, rule := range append(rules, "[", `\`, `[\`) {
		f.Add(rule, "c.txt")
	}
	f.Fuzz(func(t *testing.T, rule, name string) {
		list, err := Compile([]string{rule})
		if err != nil || len(list) == 0 || names.CheckName(name) != nil {
			return
		}
		name = names.Fold(name)
		if got := list.Match("", name, true) != nil; got != list[0].glob.match(name) {
			t.Errorf("%q on %q: got %t", rule, name, got)
		}
	})
}
