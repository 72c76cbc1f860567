package build

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

var frameworks = files("red4ext/RED4ext.dll red4ext/plugins/ArchiveXL/ArchiveXL.dll engine/tools/scc.exe")

// coatProject sets up a WolvenKit project with an archive, an .xl file and a script.
func coatProject(t *testing.T) *project {
	t.Helper()
	source := files("source/archive/base/coat.mesh source/resources/coat.xl source/resources/r6/scripts/coat.reds")
	p, _ := initProject(t, source.With(tree{"Coat.cpmodproj": cpmodproj("Coat", "Coat", "1.0")}), InitOptions{})
	return p
}

// expectProblems takes, for each problem in order, its check and some words of its
// message or its fix, after a colon. It returns all the findings.
func (p *project) expectProblems(opts Common, want ...string) []Finding {
	p.t.Helper()
	findings, err := p.load().Doctor(p.t.Context(), opts)
	check(p.t, err)
	problems := slices.DeleteFunc(slices.Clone(findings), func(f Finding) bool { return f.Status != "problem" })
	matches := func(f Finding, wanted string) bool {
		name, words, _ := strings.Cut(wanted, ": ")
		return f.Check == name && f.Fix != "" && strings.Contains(f.Message+"\n"+f.Fix, words)
	}
	if !slices.EqualFunc(problems, want, matches) {
		p.t.Errorf("the problems are %+v, want %q", problems, want)
	}
	return findings
}

func TestDoctorFollowsTheDeployedFiles(t *testing.T) {
	folder := frameworks.Write(t, gametest.NewMachine(t).InstallCyberpunk(t))
	stock := testtree.ReadDir(t, folder)
	p := coatProject(t)
	p.expectProblems(Common{}, "deployed: not deployed: archive/pc/mod/Coat.archive, archive/pc/mod/coat.xl")
	stock.Expect(t, testtree.ReadDir(t, folder))
	if _, err := os.Stat(p.path("dist")); err == nil {
		t.Error("it wrote outputs")
	}

	p.build(Options{Deploy: true})
	p.expectProblems(Common{})

	p.write(tree{"source/archive/base/coat.mesh": "longer sleeves"})
	p.remove("source/resources/r6/scripts/coat.reds")
	p.expectProblems(Common{}, "deployed: something else: archive/pc/mod/Coat.archive", "deployed: no longer in the mod: r6/scripts/coat.reds")

	p.build(Options{Deploy: true})
	tree{archiveMod + "coat.xl": "a mod manager's copy"}.Write(t, folder)
	p.expectProblems(Common{}, "deployed: something else: archive/pc/mod/coat.xl")
}

func TestDoctorNamesTheFrameworksThatAreMissing(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	p := coatProject(t)
	p.build(Options{Deploy: true})
	p.expectProblems(Common{}, "framework: coat.xl needs ArchiveXL", "framework: needs RED4ext", "framework: coat.reds needs redscript")

	frameworks.Write(t, folder)
	p.write(files("source/resources/r6/tweaks/a.yaml source/resources/" + cetMods + "Coat/init.lua source/resources/stray.reds"))
	p.build(Options{Deploy: true})
	p.expectProblems(Common{}, "layout: stray.reds", "framework: needs TweakXL", "framework: needs Cyber Engine Tweaks")
}

func TestDoctorFindsWhatOverridesTheMod(t *testing.T) {
	folder := frameworks.Write(t, gametest.NewMachine(t).InstallCyberpunk(t))
	p := coatProject(t)
	p.build(Options{Deploy: true})
	rival := p.read("dist/dev/Coat.archive")
	tree{archiveMod + "later.archive": rival, archiveMod + "0.archive": "damaged"}.Write(t, folder)
	findings := p.expectProblems(Common{})
	if !slices.ContainsFunc(findings, func(f Finding) bool {
		return f.Status == "warning" && strings.Contains(f.Message, "0.archive is skipped")
	}) {
		t.Errorf("the damaged archive is not reported: %+v", findings)
	}
	tree{archiveMod + "!first.archive": rival}.Write(t, folder)
	p.expectProblems(Common{}, "overrides: !first.archive overrides 1 file of this mod: base/coat.mesh")
}

func TestDoctorFindsWhatOverridesAMap(t *testing.T) {
	folder := gametest.NewMachine(t).InstallRenegade(t)
	p, _ := initProject(t, files("Isle.ldd Isle.lsd rock.dds"), InitOptions{})
	p.build(Options{Deploy: true})
	p.expectProblems(Common{})
	tree{"Data/ROCK.dds": "loose"}.Write(t, folder)
	p.expectProblems(Common{}, "overrides: Data/ROCK.dds overrides 1 file")
}

func TestDoctorChecksTheGameAndKraken(t *testing.T) {
	machine := gametest.NewMachine(t)
	p := coatProject(t)
	findings := p.expectProblems(Common{}, "game: was not found")
	if !slices.ContainsFunc(findings, func(f Finding) bool { return f.Check == "kraken" && f.Status == "warning" }) {
		t.Errorf("nothing tells that there is no Kraken: %+v", findings)
	}

	folder := frameworks.Write(t, machine.InstallCyberpunk(t))
	t.Setenv("GAME", filepath.Join(folder, "bin", "x64"))
	p.expectProblems(Common{}, "game: GAME = '"+folder+"'")

	t.Setenv("GAME", "")
	absent := Common{Settings: map[string]string{rdar.SettingKraken: machine.Path("absent.so")}}
	p.expectProblems(absent, "kraken: absent.so does not exist", "deployed: cannot be built")
}

func TestDoctorWithoutTheGameKey(t *testing.T) {
	gametest.NewMachine(t)
	p := newProject(t, nxTarget+"deploy = 'game'\nbefore = "+tool("append", "hooked", "x"), tree{"a": "1"})
	p.expectProblems(Common{}, "deployed: not deployed: mod.nx")
	if _, err := os.Stat(p.path("hooked")); err == nil {
		t.Error("it ran a hook")
	}
	p.build(Options{Deploy: true})
	p.expectProblems(Common{})
}

func TestDoctorNeverAdvisesRemovingAStockArchive(t *testing.T) {
	gametest.NewMachine(t).InstallRenegade(t) // its Always.dat is no archive
	p, _ := initProject(t, files("a.ldd a.lsd"), InitOptions{})
	p.build(Options{Deploy: true})
	findings := p.expectProblems(Common{})
	if !slices.ContainsFunc(findings, func(f Finding) bool {
		return strings.Contains(f.Message, "Always.dat is skipped") && strings.Contains(f.Fix, "the game's own files, so keep it")
	}) {
		t.Errorf("the findings are %+v", findings)
	}
}
