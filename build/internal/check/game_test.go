package check_test

// These tests need an installed game, a library, or an earlier check.

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/internal/test/cr2wtest"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestAPathThatTheModOnceHad(t *testing.T) {
	gametest.NewMachine(t)
	p := newProject(t, cyberpunk, tree{
		"archive/base/coat/a.app":     cr2wtest.Holding("appearanceAppearanceResource", `base\coat\wool.mesh`),
		"archive/base/coat/wool.mesh": "wool",
	})
	p.expect()
	p.rename("archive/base/coat/wool.mesh", "archive/base/coat/felt_2.mesh")
	p.expect(`warning missing-file archive/base/coat/a.app: base\coat\wool.mesh ... did you mean base\coat\felt_2.mesh?`)
	p.rename("archive/base/coat/felt_2.mesh", "archive/base/coat/wool.mesh")
	p.expect()
}

func TestARenamedFolderIsOneCause(t *testing.T) {
	gametest.NewMachine(t)
	newProject(t, cyberpunk, tree{
		"archive/coat/a.mi": cr2wtest.Importing(`coat\old\a.xbm`, `coat\old\more\b.xbm`), "archive/coat/b.mi": cr2wtest.Importing(`coat\old\a.xbm`, `coat\c.xbm`),
		"archive/coat/new/a.xbm": "", "archive/coat/new/more/b.xbm": "",
	}).expect(`warning missing-file archive/coat/a.mi: coat\old\a.xbm ... 2 more like it, in b.mi`, `warning missing-file archive/coat/b.mi: coat\c.xbm`)
}

func TestAReadyMadeArchiveProvidesFiles(t *testing.T) {
	gametest.NewMachine(t)
	newProject(t, cyberpunk, tree{xl: `factories: [coat\a.csv, coat\b.csv]`, "mod/archive/pc/mod/Made.archive": archiveOf(t, "coat/a.csv")}).
		expect(`warning missing-file ... coat\b.csv`)
}

func TestPathsInTheGameAndInOtherMods(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	tree{
		"archive/pc/content/basegame.archive": archiveOf(t, "base/wool.xbm", "base/stock.mi", "base/a.sector"),
		"archive/pc/ep1/ep1.archive":          archiveOf(t, "ep1/wool.xbm"),
		"archive/pc/mod/Body.archive":         archiveOf(t, "body/skin.xbm", "body/eye.xbm", "base/wool.xbm"),
		"archive/pc/mod/Links.xl":             `resource: {link: {body\skin.xbm: [coat\linked.xbm]}}`,
		"archive/pc/mod/Broken.archive":       "RDAR",
		// This mod's own deployed archive is out of date, and proves nothing.
		"archive/pc/mod/Coat.archive": archiveOf(t, "coat/stale.xbm"),
	}.Write(t, folder)
	p := newProject(t, cyberpunk, tree{
		"archive/coat/wool.xbm": "",
		"archive/coat/a.mi":     cr2wtest.Importing(`base\wool.xbm`, `ep1\wool.xbm`, `base\dead.xbm`, `body\skin.xbm`, `body\eye.xbm`),
		"archive/coat/b.mi":     cr2wtest.Importing(`base\moved\wool.xbm`, `coat\linked.xbm`),
		"archive/coat/c.mi":     cr2wtest.Importing(`coat\stale.xbm`),
		"archive/base/stock.mi": cr2wtest.Importing(`base\other\wool.xbm`),
		xl:                      `streaming: {sectors: [{path: base\a.sector, expectedNodes: 1}, {path: base\b.sector, expectedNodes: 1}]}`,
	})
	moved, stale := `warning missing-file archive/coat/b.mi: base\moved\wool.xbm`, `warning missing-file archive/coat/c.mi`
	linked := "note needs-mod archive/coat/b.mi ... Links.xl"
	sector := `warning missing-file ` + xl + `:1: ... b.sector`
	p.expect(moved, stale, sector, "note needs-mod archive/coat/a.mi ... Body.archive ... 1 more", linked)

	// The game is updated, and the author declares the requirement.
	tree{"archive/pc/content/basegame.archive": archiveOf(t, "base/wool.xbm", "base/stock.mi", "base/a.sector", "base/b.sector")}.Write(t, folder)
	tree{"r3build.toml": cyberpunk + "[check]\nprovided = 'body/'"}.Write(t, p.dir)
	p.expect(moved, stale, linked)
}

func TestTexturesOfAMap(t *testing.T) {
	machine := gametest.NewMachine(t)
	p := newProject(t, renegade, tree{"mod/a.w3d": model("Rock.tga") + model("grass.tga") + model("sky.tga") + model("loose.tga"), "mod/rock.dds": ""})
	p.expect()
	var stock bytes.Buffer
	testtree.Check(t, mix.Write(&stock, tree{"grass.dds": "a"}.FS(), formats.Options{}))
	tree{"Data/Always.dat": stock.String(), "Data/loose.tga": ""}.Write(t, machine.InstallRenegade(t))
	p.expect("note missing-texture mod/a.w3d: the texture sky.tga")
}

// compressedMesh returns a mesh whose material is in the code of the stand-in library.
func compressedMesh(path string) string {
	plain := cr2wtest.Materials(path)
	var stream []byte
	for _, b := range plain {
		stream = append(stream, 1, b)
	}
	return cr2wtest.Resource{Class: "CMesh", Buffers: []cr2wtest.Buffer{{Plain: plain, Stream: stream}}}.String()
}

func TestCompressedBuffers(t *testing.T) {
	library := testtree.Kraken(t, "KRAKEN")
	gametest.NewMachine(t)
	p := newProject(t, cyberpunk, tree{"archive/coat/a.mesh": compressedMesh(`coat\a.xbm`), "archive/coat/b.mesh": compressedMesh(`coat\a.mesh`)})
	p.expect("note unchecked-buffers : ... 2 resources")
	p.common.Settings = map[string]string{"kraken": library}
	p.expect(`warning missing-file archive/coat/a.mesh: coat\a.xbm`)

	tree{"no.so": "no library"}.Write(t, p.dir)
	_, err := p.load().Check(t.Context(), build.CheckOptions{Common: build.Common{Settings: map[string]string{"kraken": p.path("no.so")}}})
	testtree.Refused(t, err, "no.so")
}

func TestALibraryThatCrashesEndsOnlyItsHelper(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs a C compiler")
	}
	library := filepath.Join(t.TempDir(), "fragile.so")
	testtree.Run(t, "", testtree.Tool(t, "cc"), "-shared", "-fPIC", "-o", library, "testdata/fragile.c")
	gametest.NewMachine(t)
	fatal := cr2wtest.Resource{Class: "CMesh", Buffers: []cr2wtest.Buffer{{Plain: make([]byte, 99), Stream: []byte{0, 0}}}}.String()
	p := newProject(t, cyberpunk, tree{"archive/coat/a.mesh": compressedMesh(`coat\c.mesh`), "archive/coat/b.mesh": fatal, "archive/coat/c.mesh": compressedMesh(`coat\a.xbm`)})
	p.common = build.Common{Jobs: 1, Settings: map[string]string{"kraken": library}}
	p.expect("warning damaged-resource archive/coat/b.mesh", "warning missing-file archive/coat/c.mesh")
}

func TestWatchTellsWhatIsNewAndWhatIsGone(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	p := newProject(t, cyberpunk, tree{tweak: "a:\n\tb: 1", lua: ""})
	checked := make(chan build.Event, 100)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	done := make(chan error)
	go func() {
		done <- p.load().Watch(ctx, build.Options{Common: build.Common{Events: func(e build.Event) {
			if e.Kind == build.Checked {
				checked <- e
			}
		}}})
	}()
	next := func() (e build.Event) {
		testtree.Eventually(t, func() string {
			if len(checked) == 0 {
				return "nothing was checked"
			}
			return ""
		})
		return <-checked
	}
	save := func(name, text string) {
		tree{"saved": text}.Write(t, p.dir)
		p.rename("saved", name)
	}
	const tab, script = "error yaml-syntax", "error lua-syntax"
	p.compare(next().New, tab)

	save(lua, "end")
	e := next()
	p.compare(e.New, script)
	p.compare(e.Diagnostics, script, tab)
	if deployed, _ := os.ReadFile(filepath.Join(folder, lua[len("mod/"):])); string(deployed) != "end" {
		t.Errorf("the save was checked while the game had %q", deployed)
	}

	save(tweak, "# a new line\na:\n\tb: 1")
	e = next()
	p.compare(append(e.New, e.Gone...))
	p.compare(e.Diagnostics, script, tab+" "+tweak+":3")

	save(tweak, "a: 1")
	e = next()
	p.compare(e.Gone, tab)

	// A name is checked again only when names have changed, and its finding stands meanwhile.
	save(cet+"a.bak", "")
	p.compare(next().New, "warning litter")
	save(lua, "\nend")
	p.compare(next().Diagnostics, script, "warning litter")
	testtree.Check(t, os.Remove(p.path(cet+"a.bak")))
	p.compare(next().Gone, "warning litter")

	save("r3build.toml", cyberpunk+"[check]\noff = 'lua-syntax'")
	e = next()
	p.compare(e.Gone, script)
	if e.Diagnostics == nil || len(e.Diagnostics) > 0 {
		t.Errorf("the whole set is %#v", e.Diagnostics)
	}
	stop()
	testtree.Check(t, <-done)
}
