package build

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/testtree"
)

// everyFormat has small blocks, so that small files exercise chunks too.
const everyFormat = `
[profile.dev]
block_size = "8KiB"
chunk_size = "16KiB"
[profile.release]
level = 5
block_size = "32KiB"
chunk_size = "32KiB"
[profile.lz4]
compression = "lz4"
padding = false
[target]
pkg = {format = "r3pk", source = "mod", zip = true, add = [{target = "plain", to = "modfiles/vfs.nx"}]}
plain = {format = "nx", source = "mod"}
map = {format = "mix", source = "mod"}
game = {format = "rdar", source = "mod"}
zip = {format = "zip", source = "mod", add = [{target = "game", to = "archive/pc/mod/"}]}
loose = {format = "dir", source = "mod"}
`

func TestIncrementalEqualsClean(t *testing.T) {
	for seed, profile := range []string{"dev", "release", "lz4"} {
		t.Run(profile, func(t *testing.T) {
			t.Parallel()
			p := newProject(t, everyFormat, packageTOML("1.0.0"))
			e := newEditor(p, seed, 100_000)
			for range 20 {
				e.save(e.newPath(), e.content())
			}
			for range testtree.Rounds(20) {
				for range 1 + e.IntN(3) {
					e.change()
				}
				if e.IntN(2) == 0 {
					testtree.Age(t, p.path("mod"))
				}
				p.build(Options{Profile: profile, Common: Common{Jobs: 1 + e.IntN(8)}})
				p.expectClean(profile)
			}
			e.files.Expect(t, contents(t, p.path("dist", profile, "plain.nx")))
			e.files.Expect(t, p.folder("dist/"+profile+"/loose"))
		})
	}
}

func stamps(p *project, folder string) map[string]filestat.Stamp {
	all := make(map[string]filestat.Stamp)
	for path := range p.folder(folder) {
		all[path], _ = filestat.Stat(p.path(folder, path))
	}
	return all
}

func TestNothingChangedMeansNothingDone(t *testing.T) {
	t.Parallel()
	p := newProject(t, everyFormat, packageTOML("1.0.0").With(tree{"a.mesh": "a", "b/c.json": "c"}))
	testtree.Age(t, p.dir)
	reads := func(opts Options) (n int) {
		outputs, err := p.tryBuild(opts)
		check(t, err)
		for _, out := range outputs {
			n += out.FilesRead
		}
		return n
	}
	first, before := reads(Options{}), stamps(p, "dist")
	if first != 4 { // package.toml is also read alone, for its version
		t.Errorf("six targets over three files read %d", first)
	}
	if n := reads(Options{}); n != 0 {
		t.Errorf("read %d files", n)
	}
	if n := reads(Options{Rehash: true}); n != first {
		t.Errorf("a rehash read %d files", n)
	}
	if diff := cmp.Diff(before, stamps(p, "dist")); diff != "" {
		t.Error(diff)
	}
}

func TestOneSmallFileCostsAtMostThreeBlocks(t *testing.T) {
	t.Parallel()
	source := make(tree)
	for i := range 600 {
		source[fmt.Sprintf("d%d/f%d.txt", i%7, i)] = testtree.Noise(i, 2000+i*40)
	}
	p := newProject(t, nxTarget, source)
	if out := p.build(Options{}); out.Blocks < 8 {
		t.Fatalf("%d blocks are too few to show anything", out.Blocks)
	}
	for i := range testtree.Rounds(30) {
		path := fmt.Sprintf("d%d/f%d.txt", i*19%7, i*19)
		switch i % 3 {
		case 0:
			p.write(tree{"mod/" + path: testtree.Text(i, len(source[path]))})
		case 1:
			p.write(tree{"mod/" + path: testtree.Text(i, 60_000)})
		case 2:
			p.write(tree{"mod/" + path + ".new.txt": testtree.Text(i, 30_000)})
		}
		if out := p.build(Options{}); out.FilesChanged != 1 || out.Blocks-out.BlocksReused > 3 {
			t.Errorf("%s: %d changes, and %d of %d blocks reused", path, out.FilesChanged, out.BlocksReused, out.Blocks)
		}
	}
}

func TestWhatIsPacked(t *testing.T) {
	t.Parallel()
	p := newProject(t, `
[package]
id = "game.mod"
version = "2.0.0"
[target.mod]
format = "r3pk"
source = "."
include = ["mod/", "Thumbs.db", "*.absent"]
exclude = ["*.psd", "notes/", "!keep.psd"]
add = [{from = "LICENSE", to = "package/license.md"}, {from = "extra"}]
`, tree{"a.txt": "a", "a.txt~": "", ".git/HEAD": "", "Thumbs.db": "t", "art.PSD": "", "keep.psd": "k", "notes/x": ""})
	p.write(tree{"LICENSE": "l", "extra/e": "e", "TODO": "t"})

	plan := p.build(Options{DryRun: true}).Plan
	if _, err := os.Stat(p.path(".r3build")); err == nil {
		t.Error("a dry run made the cache")
	}
	for path, reason := range map[string]string{"mod/a.txt~": "ignored by default (*~)", "mod/art.PSD": `exclude "*.psd"`, "TODO": "matches no include"} {
		if !slices.Contains(plan.LeftOut, LeftOut{p.path(path), reason}) {
			t.Errorf("%s is not left out for %s: %v", path, reason, plan.LeftOut)
		}
	}
	for _, left := range plan.LeftOut {
		if slices.Contains([]string{p.path("LICENSE"), p.path("extra"), p.path("extra/e")}, filepath.Clean(left.Path)) {
			t.Errorf("%s is added, and is said to be left out", left.Path)
		}
	}
	p.expectEvent(Warning, `"*.absent"`)

	want := tree{
		"mod/a.txt": "a", "mod/Thumbs.db": "t", "mod/keep.psd": "k", "package/license.md": "l", "extra/e": "e",
		"package.toml": "Id = \"game.mod\"\nName = \"game.mod\"\nVersion = \"2.0.0\"\n",
	}
	p.build(Options{})
	if len(plan.Packed) != len(want) {
		t.Errorf("the dry run would pack %v", plan.Packed)
	}
	want.Expect(t, contents(t, p.path("dist/dev/game.mod-2.0.0.nx")))
}

func TestIncludeKeepsThePackagesMetadata(t *testing.T) {
	t.Parallel()
	want := packageTOML("1.0.0").With(tree{"modfiles/a": "a"})
	p := newProject(t, packageTarget+"include = 'modfiles/'", want.With(tree{"other": ""}))
	want.Expect(t, contents(t, p.build(Options{}).Path))
}

func TestOwnFoldersAreNeverPacked(t *testing.T) {
	t.Parallel()
	p := newProject(t, "[target.mod]\nformat = 'nx'\nsource = '.'\ndeploy = 'game'\n[package]\nversion = '1.0.0'", tree{"a": "a"})
	p.release("")
	opts := Options{Deploy: true, Depfile: p.path("mod.d")}
	p.build(opts)
	tree{"mod/a": "a"}.Expect(t, contents(t, p.build(opts).Path))
}

func TestBadInputKeepsTheLastOutput(t *testing.T) {
	unix := func(p *project) {
		if runtime.GOOS != "linux" {
			p.t.Skip("this system cannot hold such files")
		}
	}
	for name, c := range map[string]struct {
		spoil func(*project)
		words []string
	}{
		"missing source": {func(p *project) { p.remove("mod") }, []string{"mod does not exist"}},
		"one path twice": {func(p *project) {
			p.write(tree{"b": "", "r3build.toml": nxTarget + "add = [{from = 'b', to = 'a'}]"})
		}, []string{"would both be a"}},
		"file and folder": {func(p *project) {
			p.write(tree{"b": "", "r3build.toml": nxTarget + "add = [{from = 'b', to = 'a/b'}]"})
		}, []string{"a/b", "folder"}},
		"one output twice": {func(p *project) {
			p.write(tree{"r3build.toml": nxTarget + "[target.b]\nformat = 'zip'\nsource = 'mod'\noutput = 'MOD.nx'"})
		}, []string{"would both write"}},
		"over the source": {func(p *project) {
			p.write(tree{"dev/mod/a": "a", "r3build.toml": "build.out = '.'\ntarget.mod = {format = 'dir', source = 'dev/mod'}"})
		}, []string{"its own source"}},
		"case":          {func(p *project) { unix(p); p.write(tree{"mod/A": ""}) }, []string{"A and a differ only in case"}},
		"device name":   {func(p *project) { unix(p); p.write(tree{"mod/aux.txt": ""}) }, []string{"aux.txt", "Windows"}},
		"question mark": {func(p *project) { unix(p); p.write(tree{"mod/why?": ""}) }, []string{"why?", "Windows"}},
		"link loop":     {func(p *project) { testtree.Symlink(p.t, ".", p.path("mod/loop")) }, []string{"loop"}},
		"link to self":  {func(p *project) { testtree.Symlink(p.t, "self", p.path("mod/self")) }, []string{"self", "loop"}},
		"broken link":   {func(p *project) { testtree.Symlink(p.t, "gone", p.path("mod/link")) }, []string{"link", "does not exist"}},
		"unreadable": {func(p *project) {
			unix(p)
			if os.Geteuid() == 0 {
				p.t.Skip("root can read anything")
			}
			check(p.t, os.WriteFile(p.path("mod/secret"), nil, 0))
		}, []string{"secret", "permission"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := newProject(t, nxTarget, tree{"a": "a"})
			p.build(Options{})
			good := p.folder("dist/dev")
			c.spoil(p)
			_, err := p.tryBuild(Options{})
			refused(t, err, c.words...)
			good.Expect(t, p.folder("dist/dev"))
			testtree.NoLitter(t, p.dir)
		})
	}
}

func TestFileThatChangesAfterHashingIsReadAgain(t *testing.T) {
	t.Parallel()
	p, saved := newProject(t, nxTarget, tree{"a": "before"}), false
	_, err := p.load().Build(t.Context(), Options{Common: Common{Events: func(e Event) {
		if e.Stage == "packing" && !saved {
			saved = true
			p.write(tree{"mod/a": "behind"})
		}
	}}})
	check(t, err)
	tree{"a": "behind"}.Expect(t, contents(t, p.path("dist/dev/mod.nx")))
}

func TestSecondRunWaits(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget, tree{"a": "a"})
	first, err := engine.Open(p.load().config, Options{}.forEngine(), output.Once)
	check(t, err)
	check(t, first.Lock(t.Context()))
	done := make(chan error)
	go func() { _, err := p.tryBuild(Options{}); done <- err }()
	p.await(Note, "waiting", 1)
	if _, err := os.Stat(p.path("dist")); err == nil {
		t.Error("it built while the project was locked")
	}
	first.Close()
	check(t, <-done)
}

func TestCleanRemovesOnlyItsOwn(t *testing.T) {
	t.Parallel()
	p := newProject(t, everyFormat, packageTOML("1.0.0"))
	p.build(Options{})
	p.release("")
	mine, released := tree{"dev/mine.txt": "1", "dev/loose/mine.txt": "2"}, p.folder("releases")
	p.write(mine.Under("dist"))
	_, err := p.load().Clean(t.Context(), Common{})
	check(t, err)
	mine.Expect(t, p.folder("dist"))
	released.Expect(t, p.folder("releases"))
	if _, err := os.Stat(p.path(".r3build")); err == nil {
		t.Errorf("the cache is still there: %v", p.folder(".r3build").Paths())
	}
}

func TestCacheIsTrimmed(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"[build]\ncache_size = '1MiB'", nil)
	for i := range 6 {
		p.write(tree{"mod/a": testtree.Noise(i, 400_000)})
		p.build(Options{})
	}
	size := 0
	for _, data := range p.folder(".r3build") {
		size += len(data)
	}
	if size > 1<<20+10_000 || size < 400_000 {
		t.Errorf("the cache holds %d bytes", size)
	}
}

func TestLongPaths(t *testing.T) {
	t.Parallel()
	source := tree{strings.Repeat("a long folder name/", 20) + "file": "deep"}
	p := newProject(t, "[target.mod]\nformat = 'dir'\nsource = 'mod'\ndeploy = 'game'", source)
	p.build(Options{Deploy: true})
	source.Expect(t, p.folder("game"))
}

func TestDryRunNamesTheTargetOfAnInnerArchive(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"\n[target.outer]\nformat = 'zip'\nadd = [{target = 'mod'}]", tree{"a": "a"})
	outputs, err := p.load().Build(t.Context(), Options{DryRun: true})
	check(t, err)
	if inner, outer := outputs[0].Plan.Packed[0], outputs[1].Plan.Packed[0]; inner.Target != "" || outer.Target != "mod" {
		t.Errorf("the plans have %+v and %+v", inner, outer)
	}
}
