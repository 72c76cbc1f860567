package yamlcpp

import (
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/internal/text/textfile"
)

// outline gives a node as testdata/oracle.cpp does.
func outline(n *Node, depth int) string {
	var inner strings.Builder
	if depth > 12 {
		return ""
	}
	for _, item := range n.Items {
		inner.WriteString(outline(item, depth+1))
	}
	for _, pair := range n.Pairs {
		inner.WriteString(outline(pair.Key, depth+1) + outline(pair.Value, depth+1))
	}
	text := strings.NewReplacer(" ", "", "\n", "", "\x00", "").Replace(n.Text)
	return map[Kind]string{Null: "~", Scalar: "'" + text + "'", List: "[" + inner.String() + "]", Map: "{" + inner.String() + "}"}[n.Kind]
}

func verdict(text string) string {
	doc, err := Parse(text)
	if err != nil {
		return "error"
	}
	return outline(doc.Root, 0)
}

var accepted = map[string]string{
	"":                                "~",
	"a:\n- x\n-\ty\nb: ~\n":           "{'a'['x''y']'b'~}",
	"a: &p.q [1, k: v]\nb: *p.q\n":    "{'a'['1'{'k''v'}]'b'['1'{'k''v'}]}",
	"a: \"never closed\n":             "{'a''neverclosed'}",
	"a: 1\na: 2\n":                    "{'a''1''a''2'}",
	"a: 1\n---\n@@@\n":                "{'a''1'}",
	"a: caf\xe9\r\nb: 'it''s'\r\n":    "{'a''caf\xe9''b''it's'}",
	"a:\n  -x\\y.csv\n":               `{'a''-x\y.csv'}`,
	"a: |\n  one: [\n  two\nb: {c}\n": "{'a''one:[two''b'{'c'~}}",
	"a:\n[b]\nc:\n\td\n":              "{'a'['b']'c''d'}",
	"a:\n  - !append-once X # c\n":    "{'a'['X']}",
}

func TestWhatIsAccepted(t *testing.T) {
	for text, want := range accepted {
		if got := verdict(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestErrorsHaveTheirPlaceAndCause(t *testing.T) {
	for _, c := range []struct {
		text         string
		line, column int
		says         string
	}{
		{"a:\n  b: c\n\td: e\n", 3, 1, "tab"},
		{"a:\n  \tb: 1\n", 2, 3, "tab"},
		{"a:\n\t- x\n", 2, 1, "tab"},
		{"a: *mod\\x.mesh\n", 1, 4, "anchor"},
		{"a: \"mod\\coat\"\n", 1, 8, "backslash"},
		{"a: [ x_${c} ]\n", 1, 9, "comma"},
		{"a: [x,\nb:\n  - y\n", 1, 4, "not closed"},
		{"a:\n    b: 1\n  c: 2\n", 3, 3, "line 1"},
		{"a: b: c\n", 1, 5, "one line"},
		{"a: 'x", 1, 4, "never closed"},
		{strings.Repeat("[", 600), 1, 400, "deeply"},
	} {
		_, err := Parse(c.text)
		if e, _ := errors.AsType[*Error](err); e == nil || e.Position != (Position{c.line, c.column}) || !strings.Contains(e.Problem, c.says) {
			t.Errorf("%.40q: got %#v", c.text, err)
		}
	}
}

func TestUnreadContentIsFound(t *testing.T) {
	for text, line := range map[string]int{"  a: 1\nb: 2\n": 2, "a: 1\n---\nb: 2\n": 3, "---\na: 1\n...\n---\n# end\n": 0} {
		if doc, err := Parse(text); err != nil || doc.Unread.Line != line {
			t.Errorf("%q: got %v, %v", text, doc.Unread, err)
		}
	}
}

func TestRecordedVerdicts(t *testing.T) {
	dir := testtree.Shared(t, "samples/yaml")
	rows := strings.Split(strings.TrimSpace(testtree.ReadFile(t, filepath.Join(dir, "RESULTS.tsv"))), "\n")
	for _, row := range rows[1:] {
		name, result, _ := strings.Cut(row, "\t")
		_, err := Parse(textfile.Decode([]byte(testtree.ReadFile(t, filepath.Join(dir, name)))))
		if (err != nil) != strings.HasPrefix(result, "error") {
			t.Errorf("%s: got %v, and yaml-cpp gave %s", name, err, result)
		}
	}
}

const typical = `# A coat
Items.Coat_$(colour):
  $base: Items.Jacket
  $instances:
    - { colour: red, icon: "slot_01" }
    - {colour: 'blue'}
  tags: [ A, B,
    C ]
  icon: &icon
    atlasResourcePath: coat\icons.inkatlas # here
  text: >-
    Warm: and dry

  statModifiers:
  - !append-once Items.Warm
  - !append
    value: -1.5
    path: r"coat\\a.ent"
other: *icon
`

// mistyped returns texts with a few slips each.
func mistyped(count int) (texts []string) {
	slips := append(strings.Split("\t| |  |\n|:|: |-|- |[|]|{|}|,|\"|'|#| #|*|&|!|\\|?|? |>|%|@|\n---\n|\n  |\n\n|\n\t|~", "|"), "|", "")
	random := rand.New(rand.NewPCG(1, 2))
	for i := range count {
		text := typical
		for range 1 + random.IntN(3) {
			at := random.IntN(len(text))
			text = text[:at] + slips[random.IntN(len(slips))] + text[at+random.IntN(2):]
		}
		if i%3 == 0 {
			text = strings.ReplaceAll(text, "\n", "\r\n")
		}
		texts = append(texts, text)
	}
	return texts
}

func TestAgreesWithTheLibrary(t *testing.T) {
	prefix := os.Getenv("R3BUILD_TEST_YAML_CPP")
	if prefix == "" {
		t.Skip("R3BUILD_TEST_YAML_CPP does not name the folder in which yaml-cpp 0.8 is installed")
	}
	program, lib := filepath.Join(t.TempDir(), "oracle"), filepath.Join(prefix, "lib")
	testtree.Run(t, "", "c++", "-o", program, "testdata/oracle.cpp", "-I"+filepath.Join(prefix, "include"), "-L"+lib, "-Wl,-rpath,"+lib, "-lyaml-cpp")
	texts := mistyped(30000)
	for text := range accepted {
		texts = append(texts, text)
	}
	oracle := exec.Command(program)
	oracle.Stdin = strings.NewReader(strings.Join(texts, "\x00") + "\x00")
	out, err := oracle.Output()
	if err != nil {
		t.Fatal(err)
	}
	answers := strings.Split(string(out), "\x00")
	var refused, passed, misread int
	for i, text := range texts {
		switch got := verdict(text); {
		case got == answers[i]:
		case got == "error":
			refused++
			t.Logf("refused: %q", changed(text))
		case answers[i] == "error":
			passed++
		default:
			misread++
		}
	}
	t.Logf("of %d files, %d are refused here alone, %d are refused by yaml-cpp alone, and %d are read otherwise", len(texts), refused, passed, misread)
	if refused > len(texts)/5000 || passed+misread > len(texts)/150 {
		t.Error("that is too many")
	}
}

// changed returns the lines that the typical text lacks.
func changed(text string) (lines []string) {
	for line := range strings.Lines(strings.ReplaceAll(text, "\r", "")) {
		if !slices.Contains(slices.Collect(strings.Lines(typical)), line) {
			lines = append(lines, line)
		}
	}
	return lines
}

func FuzzParse(f *testing.F) {
	for _, text := range mistyped(20) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := Parse(text)
		if (err == nil) != (doc.Root != nil) {
			t.Errorf("got %v and %v", doc.Root, err)
		}
	})
}
