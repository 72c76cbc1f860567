package pattern

import (
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/testtree"
)

var rules = []string{
	"*.psd", "a", "a/", "/a", "a/b", "b/", "**/b", "a/**", "a/**/c.txt", "*", "a/*", "c*", "?.txt", "[ab].psd", "[!a].psd",
	"{a,b}", `\#x`, "# comment", "c.txt  ", `\[x\]`, "*.psd\n!b.psd", "/*.txt", "x y",
}

func TestAgreesWithGit(t *testing.T) {
	tree := testtree.Tree{
		"a.psd": "", "b.psd": "", "c.txt": "", "a/b/c.txt": "", "a/c.txt": "", "a/d/b": "", "d/a": "", "d/b/a.psd": "",
		"{a,b}": "", "#x": "", "[x]": "", "x y": "",
	}
	dir := tree.Temp(t)
	testtree.Run(t, dir, "git", "init", "-q")
	for _, rule := range rules {
		testtree.Tree{".git/rules": rule + "\n"}.Write(t, dir)
		want := strings.FieldsFunc(testtree.Run(t, dir, "git", "ls-files", "-oiz", "-X", ".git/rules"), func(r rune) bool { return r == 0 })
		list, err := Compile(strings.Split(rule, "\n"))
		testtree.Check(t, err)
		if got := slices.DeleteFunc(tree.Paths(), func(path string) bool { return !list.Selects(path) }); !slices.Equal(got, want) {
			t.Errorf("%q selects %q, and in git %q", rule, got, want)
		}
	}
}

func TestWindowsHabits(t *testing.T) {
	for rule, path := range map[string]string{"*.PSD": "Art/x.psd", `art\old\`: "ART/old/x", `art\*.png`: "art/x.PNG", "./art": "art/x", "É*": "é.txt"} {
		if list, err := Compile([]string{rule}); err != nil || !list.Selects(path) {
			t.Errorf("%q does not select %q (%v)", rule, path, err)
		}
	}
}

// FuzzCompile also holds the shortcuts to the general matcher.
func FuzzCompile(f *testing.F) {
	for _, rule := range append(rules, "[", "/", "!", `\`, "**") {
		f.Add(rule, "c.txt")
	}
	f.Fuzz(func(t *testing.T, rule, name string) {
		list, err := Compile([]string{rule})
		if err != nil || len(list) == 0 || len(rule) > 40 || names.CheckName(name) != nil || strings.ToValidUTF8(rule, "") != rule {
			return
		}
		name = names.Fold(name)
		if got, want := list.Match("", name, true) != nil, doublestar.MatchUnvalidated(list[0].glob, name); got != want {
			t.Errorf("%q on %q: got %t", rule, name, got)
		}
	})
}
