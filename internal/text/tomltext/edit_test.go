package tomltext

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"

	"github.com/r3build/r3build/internal/test/testtree"
)

var mod = Table{"target", "mod"}

func open(t *testing.T, text string) (_ *Editor, path string) {
	t.Helper()
	path = filepath.Join(testtree.Tree{"a.toml": text}.Temp(t), "a.toml")
	e, err := Open(path)
	testtree.Check(t, err)
	return e, path
}

func expect(t *testing.T, e *Editor, want string) {
	t.Helper()
	if _, err := toml.Decode(e.Text, new(struct{})); e.Text != want || err != nil {
		t.Errorf("got\n%s\nwant\n%s\n%v", e.Text, want, err)
	}
}

func TestAppendFollowsTheListsStyleAndRemoveUndoesIt(t *testing.T) {
	for before, after := range map[string]string{
		`[]`:                               `["x"]`,
		`["a"] # why`:                      `["a", "x"] # why`,
		`[ 'a]', "#", ]`:                   `[ 'a]', "#", "x", ]`,
		"[\n  \"a\", # why\n]":             "[\n  \"a\", # why\n  \"x\",\n]",
		"[\n\t\"a\" # why\n\t# \"x\",\n]":  "[\n\t\"a\", # why\n\t# \"x\",\n\t\"x\"\n]",
		"[\"a\", # why\n           \"b\"]": "[\"a\", # why\n           \"b\", \"x\"]",
	} {
		const head = "[target.mod]\nexclude = "
		e, _ := open(t, head+before)
		testtree.Check(t, e.Append(mod, "exclude", "x"))
		expect(t, e, head+after)
		if !e.Remove(mod, "exclude", "x") || e.Remove(mod, "exclude", "x") {
			t.Errorf("x was not once in %s", after)
		}
		expect(t, e, head+before)
	}
}

func TestAppendAddsWhatIsMissing(t *testing.T) {
	for before, after := range map[string]string{
		"[target.mod]\nexclude = 'a' # one\n":                              "[target.mod]\nexclude = ['a', \"x\"] # one\n",
		"[target.mod]\n  a = 1 # why\n\n# next\n[[target.mod.add]]\nb = 2": "[target.mod]\n  a = 1 # why\n  exclude = [\"x\"]\n\n# next\n[[target.mod.add]]\nb = 2",
		"[ target.'mod' ] # why":                                           "[ target.'mod' ] # why\nexclude = [\"x\"]",
		"[target]\nmod.a = 1\nother.a = 1\n":                               "[target]\nmod.a = 1\nmod.exclude = [\"x\"]\nother.a = 1\n",
		"# nothing\n":                                                      "# nothing\n\n[target.mod]\nexclude = [\"x\"]\n",
	} {
		e, _ := open(t, before)
		testtree.Check(t, e.Append(mod, "exclude", "x"))
		expect(t, e, after)
	}
	e, _ := open(t, "[target]\nmod = { a = 1 }\n")
	if err := e.Append(mod, "exclude", "x"); !errors.Is(err, ErrShape) {
		t.Errorf("got %v for a table between braces", err)
	}
}

func TestTablesAreAddedAndSwitched(t *testing.T) {
	adds := Table{"target", "my mod", "add"}
	const head, tail = "[target.'my mod']\na = 1\n", "\n# Where it goes.\n[publish.github]\n"
	const first, second = "\n[[target.\"my mod\".add]]\nfrom = \"a\\\\b\"\n", "\n[[target.\"my mod\".add]]\nfrom = \"c\"\nto = \"d\"\n"
	e, _ := open(t, head+tail)
	e.AppendTable(adds, "from", `a\b`)
	e.AppendTable(adds, "from", "c", "to", "d")
	expect(t, e, head+first+second+tail)
	testtree.Check(t, e.SwitchOff(adds, 1))
	testtree.Check(t, e.SwitchOff(adds, 0))
	if !e.SwitchOn(1) || e.SwitchOn(1) {
		t.Error("there were not two tables to switch on")
	}
	expect(t, e, head+"\n#off [[target.\"my mod\".add]]\n#off from = \"a\\\\b\"\n"+second+tail)
}

func TestSavingKeepsTheEncodingAndTheLineEndings(t *testing.T) {
	const before = "# Größe 日本\n[target.mod]\nsource = 'a'\n"
	const after = "# Größe 日本\n[target.mod]\nsource = \"é\"\nexclude = [\"x\"]\n"
	utf16 := func(order unicode.Endianness, text string) string {
		encoded, _ := unicode.UTF16(order, unicode.IgnoreBOM).NewEncoder().String(text)
		return encoded
	}
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	for name, saveAs := range map[string]func(string) string{
		"Notepad":       func(s string) string { return "\uFEFF" + crlf(s) },
		"PowerShell":    func(s string) string { return utf16(unicode.LittleEndian, "\uFEFF"+crlf(s)) },
		"no mark":       func(s string) string { return utf16(unicode.BigEndian, s) },
		"old Mac":       func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"twice changed": func(s string) string { return crlf(crlf(s)) },
		"DOS":           func(s string) string { return crlf(s) + "\x1a" },
		"mixed":         func(s string) string { return strings.Replace(s, "]\n", "]\r\n", 1) },
	} {
		e, path := open(t, saveAs(before))
		testtree.Check(t, errors.Join(e.Set(mod, "source", "é"), e.Append(mod, "exclude", "x"), e.Save()))
		if got := testtree.ReadFile(t, path); got != saveAs(after) {
			t.Errorf("%s: got %q, want %q", name, got, saveAs(after))
		}
	}
}

func TestNothingOfTheUsersIsLost(t *testing.T) {
	e, path := open(t, "a = 1\n")
	testtree.Check(t, os.WriteFile(path, []byte("# caf\xe9\n"), 0o666))
	testtree.Refused(t, e.Save(), "another program")
	_, err := Open(path)
	testtree.Refused(t, err, "UTF-8")

	e, path = open(t, "a = 1\n")
	testtree.Check(t, os.Chmod(path, 0o444))
	testtree.Refused(t, e.Save(), "read-only")
}
