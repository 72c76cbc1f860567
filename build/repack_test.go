package build

import (
	"testing"

	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/internal/test/testtree"
)

// unsorted has files whose order by size and by type is not their order by path, and
// empty files beside one that takes several chunks.
func unsorted(seed int) tree {
	return tree{
		"a.xml": testtree.Text(seed, 900), "b.txt": testtree.Text(seed+1, 50), "c.xml": testtree.Text(seed+2, 40), "d.txt": testtree.Text(seed+3, 700),
		"0 empty": "", "z empty": "", "large.bin": testtree.Noise(seed, 100_000),
	}
}

func TestInnerArchivesMergesAndDeltasCanBeRepacked(t *testing.T) {
	t.Parallel()
	testtree.Shared(t)
	testtree.Tool(t, "python3")
	const config = `
profile.release = {level = 5, block_size = "32KiB", chunk_size = "32KiB"}
target.vfs = {format = "nx", source = "mod", release = false}
target.mod = {format = "r3pk", source = "mod", add = [{target = "vfs", to = "modfiles/vfs.nx"}]}`
	p := newProject(t, config, unsorted(1).With(packageTOML("1.0.0")))
	p.release("1.0.0")
	p.write(unsorted(10).Under("mod/more"))
	p.write(tree{"mod/a.xml": unsorted(1)["a.xml"] + "edit"})
	p.release("1.1.0")
	delta := p.path("releases", "game.mod-1.1.0-update-from-1.0.0.nx")
	latest := p.path("releases", "game.mod-1.1.0.nx")
	_, err := Extract(t.Context(), latest, p.path("inner"), ExtractOptions{Paths: []string{"modfiles/vfs.nx"}})
	check(t, err)
	inner := p.path("inner", "modfiles", "vfs.nx")
	_, err = Pack(t.Context(), []string{latest, mustPack(t, unsorted(20), "b.nx")}, p.path("merged.nx"), PackOptions{Exclude: []string{"b.txt"}})
	check(t, err)
	for _, path := range []string{latest, delta, inner, p.path("merged.nx")} {
		testtree.Oracle(t, "nx", path, "--repack")
	}
}

func TestWhatWatchAmendsCanBeRepacked(t *testing.T) {
	t.Parallel()
	testtree.Shared(t)
	testtree.Tool(t, "python3")
	source := unsorted(1).With(tree{"large.bin": testtree.Noise(1, 9<<20)})
	p := newProject(t, nxTarget, source)
	p.watch(notify.Open)
	for _, edit := range [][2]string{{"b.txt", testtree.Noise(2, 5000)}, {"a.xml", ""}, {"new", "new"}} {
		source[edit[0]] = edit[1]
		p.save(edit[0], edit[1])
		p.awaitPacked(source)
	}
	testtree.Oracle(t, "nx", p.path("dist/dev/mod.nx"), "--against", p.path("mod"), "--repack")
	amended := p.read("dist/dev/mod.nx")
	p.build(Options{})
	if p.read("dist/dev/mod.nx") == amended {
		t.Error("the archive was not amended, so this test proves nothing")
	}
}
