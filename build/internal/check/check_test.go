package check_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

// The configurations pack the folder "mod", and Cyberpunk's packs "archive" into that.
const (
	anyGame   = "[package]\nid = 'Coat'\nversion = '1.5'\n[target.mod]\nformat = 'zip'\nsource = 'mod'\noutput = '{id}-{version}.zip'\n"
	cyberpunk = "game = 'cyberpunk2077'\n" + anyGame + "deploy = '${GAME}'\ndeploy_files = true\n" +
		"[[target.mod.add]]\ntarget = 'archive'\nto = 'archive/pc/mod/'\n" +
		"[target.archive]\nformat = 'rdar'\nsource = 'archive'\noutput = 'Coat.archive'\noptional = true\nrelease = false\n"
	reloaded2 = "game = 'reloaded2'\n" + anyGame
	reloaded3 = "game = 'reloaded3'\n[target.mod]\nformat = 'r3pk'\nsource = 'mod'\n"
	renegade  = "game = 'renegade'\n[target.map]\nformat = 'mix'\nsource = 'mod'\noutput = 'Isle.mix'\n"
)

type project struct {
	t      *testing.T
	dir    string
	common build.Common
}

func newProject(t *testing.T, config string, files tree) *project {
	t.Helper()
	p := &project{t: t, dir: files.With(tree{"r3build.toml": config}).Temp(t)}
	testtree.Check(t, os.MkdirAll(p.path("mod"), 0o777))
	return p
}

func (p *project) path(name string) string { return filepath.Join(p.dir, filepath.FromSlash(name)) }

func (p *project) rename(from, to string) {
	p.t.Helper()
	testtree.Check(p.t, os.MkdirAll(filepath.Dir(p.path(to)), 0o777))
	testtree.Check(p.t, os.Rename(p.path(from), p.path(to)))
}

func (p *project) load() *build.Project {
	p.t.Helper()
	loaded, err := build.Load(p.dir)
	testtree.Check(p.t, err)
	return loaded
}

// show gives a diagnostic as "severity code place: text", with the place in the project.
func (p *project) show(d diag.Diagnostic) string {
	place := filepath.ToSlash(strings.TrimPrefix(d.Place(), p.dir+string(filepath.Separator)))
	return fmt.Sprintf("%s %s %s: %s", d.Severity, d.Code, place, d.Text())
}

// expect checks twice, the second time from the cache. Each wanted diagnostic is its start,
// and then any further words with " ... " before them.
func (p *project) expect(want ...string) {
	p.t.Helper()
	for range 2 {
		found, err := p.load().Check(p.t.Context(), build.CheckOptions{Common: p.common})
		testtree.Check(p.t, err)
		p.compare(found, want...)
	}
}

func (p *project) compare(found []diag.Diagnostic, want ...string) {
	p.t.Helper()
	var got []string
	for _, d := range found {
		got = append(got, p.show(d))
	}
	fits := func(text, wanted string) bool {
		parts := strings.Split(wanted, " ... ")
		return strings.HasPrefix(text, parts[0]) && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
	}
	if !slices.EqualFunc(got, want, fits) {
		p.t.Fatalf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// An example is a mod with one mistake, and the changes that make it a near miss.
type example struct {
	config         string
	broken, mended tree
	want           string
}

// gone marks a file that the near miss lacks.
const gone = "\x00gone"

func TestEachMistakeAndItsNearMiss(t *testing.T) {
	gametest.NewMachine(t)
	for _, e := range examples {
		t.Run(e.want, func(t *testing.T) {
			p := newProject(t, e.config, e.broken)
			p.expect(e.want)
			for name, data := range e.mended {
				tree{name: data}.Write(t, p.dir)
				if data == gone {
					testtree.Check(t, os.Remove(p.path(name)))
				}
			}
			p.expect()
		})
	}
}

// These need a game or an earlier run, and have tests of their own.
var codesTestedApart = []string{"needs-mod", "unchecked-buffers", "missing-texture", "version-lower"}

func TestEachCodeHasAnExampleAndALineInTheManual(t *testing.T) {
	manual := testtree.ReadFile(t, testtree.Repository("docs/checks.md"))
	raised := slices.Clone(codesTestedApart)
	for _, e := range examples {
		raised = append(raised, strings.Fields(e.want)[1])
	}
	for _, code := range checkup.Codes {
		if !strings.HasPrefix(code, "log-") && (!slices.Contains(raised, code) || !strings.Contains(manual, "| `"+code+"` |")) {
			t.Errorf("%s lacks an example, or a line in docs/checks.md", code)
		}
	}
	for _, code := range raised {
		if !slices.Contains(checkup.Codes, code) {
			t.Errorf("%s cannot be turned off", code)
		}
	}
}

func TestTheCheckTable(t *testing.T) {
	gametest.NewMachine(t)
	files := tree{"mod/r6/tweaks/a.yaml": "a:\n b: 1\n b: 2\n", "mod/r6/tweaks/old/a.yaml": "a:\n b: 1\n b: 3\n", xl: "factories: other\\a.csv"}
	repeats, missing := "warning repeated-key mod/r6/tweaks/a.yaml:3:2", "warning missing-file"
	newProject(t, cyberpunk, files).expect(missing, repeats+" ... 1 more like it")
	newProject(t, cyberpunk+"[check]\noff = 'repeated-key'", files).expect(missing)
	newProject(t, cyberpunk+"[check]\nprovided = ['Other/']\noff_for.repeated-key = ['mod/r6/tweaks/a.yaml']", files).
		expect("warning repeated-key mod/r6/tweaks/old/a.yaml:3:2")
	_, err := build.Load(newProject(t, cyberpunk+"[check]\noff = ['repeated-keys']", files).dir)
	testtree.Refused(t, err, "no check has the code", `did you mean "repeated-key"`)
}

func TestWithoutAGameNothingIsAnErrorAndNoGamesChecksRun(t *testing.T) {
	p := newProject(t, anyGame, nil)
	p.expect("warning empty-download")
	_, err := p.load().Release(t.Context(), build.ReleaseOptions{})
	testtree.Check(t, err)
	newProject(t, anyGame, tree{tweak: "a:\n\tb: 1"}).expect()
}

func TestAnErrorStopsOnlyARelease(t *testing.T) {
	gametest.NewMachine(t)
	p := newProject(t, cyberpunk, tree{tweak: "a:\n\tb: 1"})
	var told []diag.Diagnostic
	common := build.Common{Events: func(e build.Event) { told = append(told, e.New...) }}
	_, err := p.load().Build(t.Context(), build.Options{Common: common})
	testtree.Check(t, err)
	_, err = p.load().Release(t.Context(), build.ReleaseOptions{Common: common})
	testtree.Refused(t, err, "1 error", "--no-check")
	if _, err := os.Stat(p.path("releases/Coat-1.5.zip")); err == nil {
		t.Error("it was released")
	}
	_, err = p.load().Release(t.Context(), build.ReleaseOptions{Common: common, NoCheck: true})
	testtree.Check(t, err)
	p.compare(told, "error yaml-syntax", "error yaml-syntax")

	findings, err := p.load().Doctor(t.Context(), build.Common{})
	testtree.Check(t, err)
	if last := findings[len(findings)-1]; last.Check != "mod" || last.Status != "problem" || last.Diagnostic.Code != "yaml-syntax" {
		t.Errorf("doctor's last finding is %+v", last)
	}
}

func TestAnErrorInWhatPlayersNeverGetStopsNoRelease(t *testing.T) {
	gametest.NewMachine(t)
	config := cyberpunk + "[target.trial]\nformat = 'dir'\nsource = 'trial'\nrelease = false\n"
	p := newProject(t, config, tree{tweak: "a: 1", "trial/r6/tweaks/b.yaml": "a:\n\tb: 1"})
	p.expect("error yaml-syntax trial/")
	_, err := p.load().Release(t.Context(), build.ReleaseOptions{})
	testtree.Check(t, err)
}

func TestALowerVersion(t *testing.T) {
	p := newProject(t, anyGame, tree{"mod/a.txt": "a"})
	release := func(version string) {
		_, err := p.load().Release(t.Context(), build.ReleaseOptions{Version: version})
		testtree.Check(t, err)
	}
	release("1.4")
	release("1.5")
	release("2.0-beta")
	p.expect()
	release("1.45")
	p.expect("warning version-lower : version 1.5 sorts below 1.45")

	tree{"r3build.toml": strings.Replace(anyGame, "1.5", "0.1.0", 1)}.Write(t, p.path(""))
	p.expect() // that is the version which init makes up

	// A pipeline starts with no release folder.
	var told []diag.Diagnostic
	opts := build.ReleaseOptions{From: []string{p.path("releases/releases.json")}, Version: "1.6"}
	opts.Events = func(e build.Event) { told = append(told, e.New...) }
	_, err := newProject(t, anyGame, tree{"mod/a.txt": "b"}).load().Release(t.Context(), opts)
	testtree.Check(t, err)
	p.compare(told, "warning version-lower : version 1.6 sorts below 1.45")
}

func TestSourcesThatAHookHasYetToMake(t *testing.T) {
	gametest.NewMachine(t)
	config := reloaded2 + "before = ['no-such-compiler']\n[[target.mod.add]]\nfrom = 'bin'\nto = '/'\n"
	p := newProject(t, config, tree{modConfig: `{"ModDll": "Coat.dll"}`})
	p.expect("warning no-supported-game", "note unchecked ... bin does not exist yet")
	tree{"bin/Other.dll": ""}.Write(t, p.dir)
	p.expect("warning no-supported-game", "warning missing-file ... Coat.dll")
}

func TestOtherTargetsMayHoldTheRest(t *testing.T) {
	gametest.NewMachine(t)
	config := "game = 'cyberpunk2077'\n[target.loose]\nformat = 'dir'\nsource = 'mod/archive/pc/mod'\ndeploy = '${GAME}/archive/pc/mod'\n" +
		"[target.archive]\nformat = 'rdar'\nsource = 'archive'\n"
	p := newProject(t, config, tree{xl: `factories: [coat\a.csv, coat\b.csv]`, "archive/coat/a.csv": ""})
	p.expect(`warning missing-file ... coat\b.csv`)
	found, err := p.load().Check(t.Context(), build.CheckOptions{Targets: []string{"loose"}})
	testtree.Check(t, err)
	p.compare(found)
}

func TestEachChoiceIsCheckedAsThePlayerHasIt(t *testing.T) {
	gametest.NewMachine(t)
	config := cyberpunk + "[variant.red]\nadd = [{from = 'red', into = 'archive', to = '/'}]\n[variant.grey]\nsource = 'grey'\n[addon.hat]\nsource = 'hat'\n"
	p := newProject(t, config, tree{
		xl: `factories: coat\items.csv`, "archive/coat/hat.csv": "", "red/coat/items.csv": "",
		"grey/r6/scripts/grey.reds": "class Hat {}", "mod/r6/scripts/price.reds": "class Price {}",
		// The add-on uses a main file, and replaces another. Only with the grey coat does it clash.
		"hat/archive/pc/mod/hat.xl": `factories: coat\hat.csv`, "hat/r6/scripts/price.reds": "class Price {}", "hat/r6/scripts/hat.reds": "class Hat {}",
	})
	want := []string{"error duplicate-class hat/r6/scripts/hat.reds:1:7 ... in the variant grey, with the add-on hat;", `warning missing-file ... items.csv ... in the variant grey;`}
	p.expect(want...)
	var told []diag.Diagnostic
	_, err := p.load().Release(t.Context(), build.ReleaseOptions{Common: build.Common{Events: func(e build.Event) { told = append(told, e.New...) }}})
	testtree.Refused(t, err, "1 error")
	p.compare(told, want...)
}

func archiveOf(t *testing.T, paths ...string) string {
	t.Helper()
	files := make(tree)
	for _, path := range paths {
		files[path] = path
	}
	var archive bytes.Buffer
	testtree.Check(t, rdar.Write(&archive, files.FS(), formats.Options{}))
	return archive.String()
}

func TestMetadataThatKeepsTheProjectFromLoading(t *testing.T) {
	gametest.NewMachine(t)
	p := newProject(t, strings.Replace(reloaded2, "version = '1.5'", "version_from = '"+modConfig+"'", 1), nil)
	check := func(text string) ([]diag.Diagnostic, error) {
		tree{modConfig: text}.Write(t, p.dir)
		_, err := build.Load(p.dir)
		return build.CheckUnloaded(t.Context(), err, build.CheckOptions{})
	}
	found, err := check(modJSON(`"ModVersion": "1.0" "Tags": []`))
	testtree.Check(t, err)
	p.compare(found, "error json-syntax "+modConfig+":3:21")
	_, err = check(modJSON(`"Tags": []`))
	testtree.Refused(t, err, "has no version")
}
