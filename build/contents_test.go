package build

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

const layeredConfig = `# My own words.
[package]
id = "coat"
version = "1.0.0"

[target.inner]
format = "%s"
source = "mod"
exclude = ["*.psd"] # too large
release = false

[target.mod]
format = "%s"

[[target.mod.add]]
target = "inner"
to = "packed/inner%s"

[[target.mod.add]]
from = "extra/**/*.xl"
to = "packed/"
flatten = true

[[target.mod.add]]
from = "extra"
to = "/"
exclude = ["*.xl"]

# The terms.
[[target.mod.add]]
from = "LICENSE"
`

func newLayeredProject(t *testing.T, inner, extension, outer string) *project {
	p := newProject(t, fmt.Sprintf(layeredConfig, inner, outer, extension), tree{"a.mesh": "a", "b [old].mesh": "b", "c.psd": "c", "Thumbs.db": ""})
	p.write(tree{"extra/deep/x.xl": "x", "extra/docs/y.txt": "y", "extra/docs/z.txt": "z", "LICENSE": "free", "notes/todo.txt": "", "r3build.key": "secret"})
	return p
}

// outline returns a line for each file, with its change, and then one for each that is left out.
func (p *project) outline() (lines []string) {
	p.t.Helper()
	since, err := p.load().Baseline(p.t.Context(), Common{})
	check(p.t, err)
	contents, err := p.load().Contents(p.t.Context(), since, Common{})
	check(p.t, err)
	var list func(prefix string, files []DownloadFile)
	list = func(prefix string, files []DownloadFile) {
		for _, f := range files {
			lines = append(lines, strings.TrimSpace(prefix+f.Path+" "+f.Change))
			list(prefix+"> ", f.Files)
		}
	}
	list("", contents.Downloads[0].Files)
	for _, left := range contents.LeftOut {
		lines = append(lines, "not "+left.Path+": "+left.Reason)
	}
	return lines
}

func TestContentsGoIntoArchivesAndShowWhatChanged(t *testing.T) {
	for _, c := range [][3]string{{"rdar", ".archive", "zip"}, {"mix", ".mix", "dir"}, {"nx", ".nx", "nx"}} {
		t.Run(c[0], func(t *testing.T) {
			p := newLayeredProject(t, c[0], c[1], c[2])
			p.release("")
			p.write(tree{"mod/a.mesh": "A", "mod/new.mesh": "", "extra/docs/y.txt": "Y"})
			p.remove("extra/docs/z.txt")
			want := []string{
				"LICENSE", "docs/y.txt changed", "docs/z.txt removed", "packed/inner" + c[1] + " changed",
				"> a.mesh changed", "> b [old].mesh", "> new.mesh added", "packed/x.xl",
				`not mod/c.psd: the rule "*.psd" in r3build.toml excludes it`, "not mod/Thumbs.db: ignored by default (Thumbs.db)", "not notes/: nothing in r3build.toml takes it",
			}
			if diff := cmp.Diff(want, p.outline()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAFileThatIsLeftOutCanBePutBack(t *testing.T) {
	for _, c := range []struct{ target, path, source, line string }{
		{"inner", "b [old].mesh", "mod/b [old].mesh", `exclude = ["*.psd", "/b \\[old].mesh"] # too large`},
		{"mod", "docs", "extra/docs/", `exclude = ["/docs/"]`},
		{"mod", "packed/x.xl", "extra/deep/x.xl", `"/packed/deep/x.xl"`},
		{"mod", "LICENSE", "LICENSE", `#off from = "LICENSE"`},
		{"mod", "packed/inner.nx", "mod/", `#off target = "inner"`},
	} {
		p := newLayeredProject(t, "nx", ".nx", "zip")
		before := p.outline()
		edit, err := p.load().LeaveOut(t.Context(), c.target, c.path, Common{})
		check(t, err)
		if !strings.Contains(strings.Join(edit.Added, "\n"), c.line) || !strings.Contains(strings.Join(p.outline(), "\n"), "not "+c.source+":") {
			t.Errorf("leaving out %s added %q, and gives %q", c.path, edit.Added, p.outline())
		}
		_, err = p.load().PutIn(t.Context(), c.source, "", Common{})
		check(t, err)
		if diff := cmp.Diff(before, p.outline()); diff != "" {
			t.Errorf("%s:\n%s", c.path, diff)
		}
		if text := p.read("r3build.toml"); strings.Count(text, "# ") != 3 || strings.Contains(text, "#off") {
			t.Errorf("the configuration is now\n%s", text)
		}
		testtree.NoLitter(t, p.dir)
	}
}

func TestPutInReachesTheOutput(t *testing.T) {
	p := newLayeredProject(t, "nx", ".nx", "zip")
	for _, move := range [][2]string{{"mod/c.psd", ""}, {"mod/Thumbs.db", ""}, {"notes/", `docs\more`}} {
		_, err := p.load().PutIn(t.Context(), move[0], move[1], Common{})
		check(t, err)
	}
	outputs, err := p.tryBuild(Options{})
	check(t, err)
	inner, outer := contents(t, outputs[0].Path), contents(t, outputs[1].Path)
	if _, has := outer["docs/more/notes/todo.txt"]; !has || inner["c.psd"] != "c" || len(inner) != 4 {
		t.Errorf("got %v in %v", inner, outer)
	}
	config := p.read("r3build.toml")
	for _, path := range []string{"r3build.key", "../other", "LICENSE"} {
		_, err = p.load().PutIn(t.Context(), path, "", Common{})
		refused(t, err, "not among")
	}
	p.write(tree{"more.txt": ""})
	_, err = p.load().PutIn(t.Context(), "more.txt", "../up", Common{})
	refused(t, err, "no way")
	if p.read("r3build.toml") != config {
		t.Error("a refused edit was saved")
	}
}

func TestAnEditThatWouldTakeMoreIsRefused(t *testing.T) {
	const config = "[target.mod]\nformat = 'zip'\nsource = 'mod'\nadd = [{ from = 'LICENSE' }]\n"
	p := newProject(t, config, tree{"a.txt": ""})
	p.write(tree{"LICENSE": ""})
	_, err := p.load().LeaveOut(t.Context(), "mod", "LICENSE", Common{})
	refused(t, err, "no way", "text editor")
	if p.read("r3build.toml") != config {
		t.Error("a refused edit was saved")
	}
}

func TestDescribeFollowsTheEdits(t *testing.T) {
	gametest.NewMachine(t)
	p := newProject(t, "game = 'renegade'\n[package]\nid = 'map'\nversion = '1.9' # mine\n[target.map]\nformat = 'mix'\nsource = 'mod'\ndeploy = '${GAME}/Data'\n", tree{"a.w3d": "a"})
	p.release("")
	if d := p.load().Describe(); d.Name != "map" || d.NextVersion != "1.10" || d.GameProblem == nil || !d.Deploys {
		t.Errorf("got %+v", d)
	}
	game := gametest.Renegade.Temp(t)
	_, err := p.load().SetGameFolder(p.path("mod"))
	refused(t, err, "is not")
	_, err = p.load().SetGameFolder(filepath.Join(game, "Data"))
	check(t, err)
	_, err = p.load().SetVersion("v 2")
	refused(t, err, "v 2")
	_, err = p.load().SetVersion("2.0")
	check(t, err)
	_, err = p.load().SetHost("github", "owner/name")
	check(t, err)
	if d := p.load().Describe(); d.GameFolder != game || d.NextVersion != "2.0" || d.Released != "1.9" || len(d.Hosts) != 1 {
		t.Errorf("got %+v", d)
	}
}

func TestPermissionsNameAllThatAStrangersFolderCouldDo(t *testing.T) {
	gametest.NewMachine(t)
	const plain = "game = 'cyberpunk2077'\n[target.a]\nformat = 'rdar'\nsource = 'mod'\ndeploy = '${GAME}/archive/pc/mod'\n"
	p := newProject(t, plain, gametest.Cyberpunk)
	if got := p.load().Permissions(); len(got) > 0 {
		t.Errorf("a plain project asks for %v", got)
	}
	p.write(tree{"r3build.local.toml": "[vars]\nGAME = 'mod'", "r3build.toml": plain + `kraken = 'own.dll'
before = [['make', 'a b']]
after = [['tell']]
convert = [{ match = '*.png', run = ['tool', '{in}', '{out}'] }]
[target.b]
format = 'dir'
source = 'mod'
deploy = '${GAME}/../../up'
[build]
out = '../out'
`})
	want := []Permission{
		{"game", p.path("mod")}, {"run", `make "a b"`}, {"run", "tell"}, {"run", "tool {in} {out}"},
		{"load", p.path("own.dll")}, {"write", p.path("../up")}, {"write", p.path("../out")},
	}
	if diff := cmp.Diff(want, p.load().Permissions()); diff != "" {
		t.Error(diff)
	}
}

func TestNotesGoIntoTheChangelog(t *testing.T) {
	for before, after := range map[string]string{
		"":                                       "## 1.1.0\n\nNew.\n",
		"# Changes\r\n\r\n### 1.0.0\r\nOld.\r\n": "# Changes\r\n\r\n### 1.1.0\r\n\r\nNew.\r\n\r\n### 1.0.0\r\nOld.\r\n",
		"## [1.1.0]\nDraft.\n## 1.0.0\nOld.":     "## [1.1.0]\n\nNew.\n\n## 1.0.0\nOld.",
		"## 1.1.0\nDraft.\n\n[a]: http://b/c\n":  "## 1.1.0\n\nNew.\n\n[a]: http://b/c\n",
	} {
		p := newProject(t, nxTarget, tree{"a": ""})
		p.write(tree{"CHANGELOG.md": before})
		_, err := p.load().SetNotes("1.1.0", "New.\r\n")
		check(t, err)
		_, err = p.load().SetNotes("1.1.0", "One.\n\n# 0.9\n\nTwo.")
		refused(t, err, "heading")
		if text, _, _ := p.load().Notes("1.1.0"); text != "New." || p.read("CHANGELOG.md") != after {
			t.Errorf("%q became %q, with the notes %q", before, p.read("CHANGELOG.md"), text)
		}
	}
}

func TestAFileLeavesOneVariantAndComesBack(t *testing.T) {
	const start = "[target.mod]\nformat = 'zip'\nsource = 'mod'\n[variant.grey]\nsource = 'grey'\n[variant.red]\n"
	for _, red := range []string{
		"source = 'red'\n",
		"[[variant.red.add]]\nfrom = 'more.txt'\n[[variant.red.add]]\nfrom = 'red'\nto = '/'\n",
		"[[variant.red.add]]\nfrom = 'red/colour.txt'\n[[variant.red.add]]\nfrom = 'more.txt'\n",
	} {
		p := newProject(t, start+red, tree{"a.txt": ""})
		p.write(tree{"grey/colour.txt": "grey", "red/colour.txt": "red", "red/b.txt": "", "more.txt": ""})
		colours := func() (sources string) {
			contents, err := p.load().Contents(t.Context(), nil, Common{})
			check(t, err)
			for _, d := range contents.Downloads {
				for _, f := range d.Files {
					if f.Path == "colour.txt" {
						sources += f.From + " "
					}
				}
			}
			return sources
		}
		_, err := p.load().LeaveOut(t.Context(), "mod-red", "colour.txt", Common{})
		check(t, err)
		if got := colours(); got != "grey/colour.txt " {
			t.Errorf("with %q, leaving it out gives %s", red, got)
		}
		left := "red/colour.txt"
		if strings.Contains(red, left) {
			left = "red/" // nothing of the folder is packed now
		}
		_, err = p.load().PutIn(t.Context(), left, "", Common{})
		check(t, err)
		if got := colours(); got != "grey/colour.txt red/colour.txt " {
			t.Errorf("with %q, putting it back gives %s", red, got)
		}
	}
}

func TestEachVariantIsADownloadOfItsOwn(t *testing.T) {
	p := newProject(t, `[package]
id = "coat"
version = "1.0"
[target.mod]
format = "zip"
source = "mod"
fomod = true
[variant.grey]
[variant.red]
source = "red"
[addon.hat]
source = "hat"
`, tree{"a.txt": "grey", "b.txt": ""})
	p.write(tree{"red/a.txt": "red", "red/c.txt": "", "hat/d.txt": "", "more.txt": ""})
	p.release("")
	_, err := p.load().LeaveOut(t.Context(), "mod-red", "a.txt", Common{})
	refused(t, err, "no way") // the grey one would lose its own
	_, err = p.load().LeaveOut(t.Context(), "mod-red", "c.txt", Common{})
	check(t, err)
	_, err = p.load().PutIn(t.Context(), "more.txt", "", Common{})
	check(t, err)
	since, err := p.load().Baseline(t.Context(), Common{})
	check(t, err)
	contents, err := p.load().Contents(t.Context(), since, Common{})
	check(t, err)
	got := make(map[string]string)
	for _, d := range contents.Downloads[:3] {
		for _, f := range d.Files {
			got[d.Target] += f.From + ":" + f.Change + " "
		}
	}
	want := map[string]string{"mod-grey": "mod/a.txt: mod/b.txt: more.txt:added ", "mod-red": "red/a.txt: mod/b.txt: :removed more.txt:added ", "mod-hat": "hat/d.txt: "}
	if diff := cmp.Diff(want, got); diff != "" || len(contents.Downloads) != 4 || len(contents.LeftOut) != 1 {
		t.Errorf("%+v\n%s", contents, diff)
	}
}

func TestAReadyMadeArchiveIsListedToo(t *testing.T) {
	p := newProject(t, "[package]\nid = 'a'\nversion = '1.0'\n[target.mod]\nformat = 'zip'\nsource = 'mod'\n", tree{"broken.zip": "no archive"})
	pack := func(files tree) {
		_, err := Pack(t.Context(), []string{files.Temp(t)}, p.path("mod/old.MIX"), PackOptions{})
		check(t, err)
	}
	pack(tree{"a.dds": "a", "b.dds": "b"})
	p.release("")
	pack(tree{"a.dds": "a", "c.dds": "c"})
	want := []string{"broken.zip", "old.MIX changed", "> a.dds", "> b.dds removed", "> c.dds added"}
	if diff := cmp.Diff(want, p.outline()); diff != "" {
		t.Error(diff)
	}
}
