package update

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var (
	check   = testtree.Check
	refused = testtree.Refused
	mod     = releasetest.Mod
)

// A player has a folder with an installed mod in "old".
type player struct {
	t   *testing.T
	dir string
	log releasetest.Log
}

func newPlayer(t *testing.T, installed tree) *player {
	t.Helper()
	p := &player{t: t, dir: t.TempDir()}
	installed.Write(t, p.path("old"))
	return p
}

func (p *player) path(name string) string { return filepath.Join(p.dir, name) }

// save writes a file, and returns its path.
func (p *player) save(name, data string) string {
	tree{name: data}.Write(p.t, p.dir)
	return p.path(name)
}

func (p *player) expect(folder string, want tree) {
	p.t.Helper()
	want.Expect(p.t, testtree.ReadDir(p.t, p.path(folder)))
}

// update runs a request whose paths are relative to the player's folder. By
// default it replaces "old".
func (p *player) update(request Request, from string) (*Result, error) {
	if request.Old == "" {
		request.Old = "old"
	}
	request.Old = p.path(request.Old)
	request.Replace = request.Output == ""
	if !request.Replace {
		request.Output = p.path(request.Output)
	}
	request.Task = p.log.Task()
	defer testtree.NoLitter(p.t, p.dir)
	return Update(p.t.Context(), request, from)
}

func (p *player) expectMethod(request Request, from, method string) *Result {
	p.t.Helper()
	result, err := p.update(request, from)
	check(p.t, err)
	if result.Method != method {
		p.t.Errorf("got %+v, want the method %s\n%s", result, method, &p.log)
	}
	return result
}

func TestWrappedPackagesAreUnwrapped(t *testing.T) {
	t.Parallel()
	latest := mod("1.1.0")
	pkg := releasetest.Package(t, latest)
	other := releasetest.Metadata("other", "9.0.0")
	for name, files := range map[string]tree{
		"package":         {"game.mod-1.1.0.nx": pkg},
		"folder":          latest.Under("My Mod").With(tree{"readme.txt": "hello", "__MACOSX/._x": ""}),
		"deep folder":     latest.Under("a/b").With(other.Under("a/c")),
		"zip in zip":      {"inner.zip": releasetest.Zip(t, tree{"x/mod.NX": pkg})},
		"several":         {"a.nx": releasetest.Package(t, mod("1.0.5")), "b.nx": pkg, "c.nx": releasetest.Package(t, other)},
		"plain, unpacked": latest,
	} {
		t.Run(name, func(t *testing.T) {
			p := newPlayer(t, mod("1.0.0"))
			p.expectMethod(Request{}, p.save("download.zip", releasetest.Zip(t, files)), ByRanges)
			p.expect("old", latest)
			p.expect("old.old", mod("1.0.0"))
		})
	}
}

func TestAModWithNoMetadataIsKnownByItsFiles(t *testing.T) {
	t.Parallel()
	latest := tree{"r6/a.reds": "2", "r6/b.reds": "3"}
	for _, files := range []tree{latest, latest.Under("My Mod 1.1")} {
		p := newPlayer(t, tree{"r6/a.reds": "1"})
		p.expectMethod(Request{}, p.save("download.zip", releasetest.Zip(t, files)), ByRanges)
		p.expect("old", latest)
	}
}

func reloaded(id string) tree {
	return tree{"ModConfig.json": "\uFEFF{\"ModId\": \"" + id + "\",}", "Reloaded.Hooks.dll": "library"}
}

func TestAModWithTheSameNameNeedsNoFileInCommon(t *testing.T) {
	t.Parallel()
	p := newPlayer(t, reloaded("one"))
	next := tree{"ModConfig.json": `{"ModId": "one"}`, "new.dll": "2"}
	_, err := p.update(Request{}, p.save("download", releasetest.Zip(t, next)))
	check(t, err)
	p.expect("old", next)
}

func TestOnlyTheSameModReplacesAMod(t *testing.T) {
	t.Parallel()
	papers := tree{"README.md": "x", "LICENSE": "x", "docs/Changelog.txt": "x", "Preview.png": "x"}
	other := mod("1.1.0").With(releasetest.Metadata("other", "1.1.0"))
	for name, c := range map[string]struct {
		old      tree
		id, data string
		says     string
	}{
		"no package":         {mod("1.0.0"), "", releasetest.Zip(t, tree{"modfiles/a.bin": "x"}), "no package.toml"},
		"empty zip":          {mod("1.0.0"), "", releasetest.Zip(t, nil), "no package.toml"},
		"broken metadata":    {mod("1.0.0"), "", releasetest.Zip(t, tree{"package.toml": "Id = 'other'"}), "cannot be shown"},
		"other package":      {mod("1.0.0"), "", releasetest.Package(t, other), "another package"},
		"wrapped other":      {mod("1.0.0"), "", releasetest.Zip(t, other.Under("x")), "another package"},
		"as a dependency":    {mod("1.0.0"), "", releasetest.Zip(t, other.With(mod("1.1.0").Under("deps")).Under("x")), "another package"},
		"by --id":            {mod("1.0.0"), "other", releasetest.Package(t, other), "is not replaced"},
		"unrelated folder":   {tree{"letter.doc": "Dear"}, "", releasetest.Package(t, other), "no file in common"},
		"only papers shared": {papers.With(tree{"a.reds": "a"}), "", releasetest.Zip(t, papers.With(tree{"b.reds": "b"})), "no file in common"},
		"other ModId":        {reloaded("one"), "", releasetest.Zip(t, reloaded("two")), "is another mod"},
		"other REDmod":       {tree{"info.json": `{"name": "One"}`, "a": ""}, "", releasetest.Zip(t, tree{"info.json": `{"name": "Two"}`, "a": ""}), "is another mod"},
		"folder of mods":     {mod("1.0.0").Under("mods/one"), "", releasetest.Package(t, mod("1.1.0")), "no file in common"},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPlayer(t, c.old)
			_, err := p.update(Request{ID: c.id}, p.save("download", c.data))
			refused(t, err, c.says)
			p.expect("", c.old.Under("old").With(tree{"download": c.data}))
		})
	}
}

func TestOutputIsAlwaysMade(t *testing.T) {
	t.Parallel()
	releases := releasetest.Folder(t, t.TempDir(), mod("1.0.0"))
	for name, c := range map[string]struct {
		old, want tree
		from      string
	}{
		"index":         {mod("1.0.0"), mod("1.0.0"), releases},
		"package":       {mod("1.0.0"), mod("1.0.0"), filepath.Join(releases, "game.mod-1.0.0.nx")},
		"player's file": {mod("1.0.0").With(tree{"mine": "x"}), mod("1.0.0"), releases},
		"newer":         {mod("2.0.0"), mod("2.0.0"), releases},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPlayer(t, c.old)
			p.expectMethod(Request{Output: "new"}, c.from, Current)
			p.expect("new", c.want)
			if result := p.expectMethod(Request{}, c.from, Current); result.Path != "" {
				t.Errorf("a current folder was replaced: %+v", result)
			}
			p.expect("old", c.old)
		})
	}
}

func TestLinkedFolderIsFollowed(t *testing.T) {
	t.Parallel()
	releases := releasetest.Folder(t, t.TempDir(), mod("1.0.0"), mod("1.1.0"))
	for _, killed := range []bool{false, true} {
		p := newPlayer(t, mod("1.0.0"))
		testtree.Symlink(t, "old", p.path("link"))
		if killed {
			check(t, os.Rename(p.path("old"), p.path("old.old")))
			p.save(".r3build-replacing-old", "")
		}
		p.expectMethod(Request{Old: "link"}, releases, ByDelta)
		p.expect("old", mod("1.1.0"))
		p.expect("old.old", mod("1.0.0"))
		if target, err := os.Readlink(p.path("link")); target != "old" {
			t.Errorf("the link is gone: %v", err)
		}
	}
}

func TestDestinationIsNeverInAnInput(t *testing.T) {
	t.Parallel()
	p := newPlayer(t, mod("1.0.0"))
	releases := releasetest.Folder(t, p.path("releases"), mod("1.0.0"), mod("1.1.0"))
	inside := p.save("old/update.nx", releasetest.Package(t, mod("1.1.0")))
	before := testtree.ReadDir(t, p.dir)
	for _, output := range []string{"old", "old/new", "OLD/a/new", "releases/new", "Releases/new"} {
		_, err := p.update(Request{Output: output}, filepath.Join(releases, "releases.json"))
		refused(t, err, "never changed")
	}
	_, err := p.update(Request{}, inside)
	refused(t, err, "source of the update")
	p.expect("", before)

	check(t, os.Mkdir(p.path("outside"), 0o777))
	testtree.Symlink(t, "old", p.path("to-old"))
	testtree.Symlink(t, "releases", p.path("to-releases"))
	testtree.Symlink(t, "../outside", p.path("old/linked"))
	for _, output := range []string{"to-old/new", "to-releases/new", "outside/new", "outside"} {
		_, err := p.update(Request{Output: output}, releases)
		refused(t, err, "never changed")
	}
	_, err = p.update(Request{Old: "to-old"}, inside)
	refused(t, err, "source of the update")
}

func TestExecutableBitFollowsThePath(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no executable bit")
	}
	script := testtree.Text(5, 20_000)
	old := mod("1.0.0").With(tree{"kept.sh": "same", "kept.txt": "same", "a.txt": "same", "patched.sh": script, "moved.sh": "moved", "empty.sh": ""})
	latest := mod("1.2.0").With(tree{"kept.sh": "same", "kept.txt": "same", "new.txt": "same", "patched.sh": script + "more", "bin/moved.sh": "moved", "empty.txt": ""})
	releases := releasetest.Folder(t, t.TempDir(), old, latest)
	for from, want := range map[string][]string{
		releases: nil,
		filepath.Join(releases, "game.mod-1.2.0.nx"):                                        nil,
		filepath.Join(releases, "game.mod-1.2.0-update-from-1.0.0.nx"):                      nil,
		filepath.Join(tree{"z": releasetest.Zip(t, latest, "modfiles/a.bin")}.Temp(t), "z"): {"modfiles/a.bin"},
	} {
		p := newPlayer(t, old)
		for _, name := range []string{"kept.sh", "patched.sh", "moved.sh", "empty.sh"} {
			check(t, os.Chmod(p.path("old/"+name), 0o755))
		}
		_, err := p.update(Request{}, from)
		check(t, err)
		p.expectMethod(Request{Output: "copy"}, releases, Current)
		want = append(want, "bin/moved.sh", "kept.sh", "patched.sh")
		for _, path := range latest.Under("old").With(latest.Under("copy")).Paths() {
			info, err := os.Stat(p.path(path))
			check(t, err)
			wanted := slices.ContainsFunc(want, func(name string) bool { return path == "old/"+name || path == "copy/"+name })
			if executable := info.Mode()&0o100 != 0; executable != wanted {
				t.Errorf("from %s, %s has the mode %v", from, path, info.Mode())
			}
		}
	}
}

func TestAPlayersDeadLinkDoesNotStopAnUpdate(t *testing.T) {
	t.Parallel()
	releases := releasetest.Folder(t, t.TempDir(), mod("1.0.0"), mod("1.1.0"))
	p := newPlayer(t, mod("1.0.0"))
	testtree.Symlink(t, "gone", p.path("old/modfiles/dead.dds"))
	p.expectMethod(Request{Output: "new"}, releases, ByDelta)
	p.expect("new", mod("1.1.0"))
	p.expectMethod(Request{}, releases, ByDelta)
	p.expect("old", mod("1.1.0"))
	if target, err := os.Readlink(p.path("old.old/modfiles/dead.dds")); target != "gone" {
		t.Errorf("the player's link is lost: %v", err)
	}
}
