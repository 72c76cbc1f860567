package build

import (
	"archive/zip"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/input/notify"
)

// withoutBackups returns the files that a game would load.
func withoutBackups(files tree) tree {
	kept := tree{}
	for path, data := range files {
		if !strings.Contains(path, ".r3build-backup") {
			kept[path] = data
		}
	}
	return kept
}

func TestTheGamesLatestFileComesBack(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"keep": "keep", "a.ini": "modded", "b.ini": "modded"})
	p.write(tree{"game/a.ini": "first"})
	p.build(Options{Deploy: true})
	p.write(tree{"game/a.ini": "patched", "game/b.ini": "new in the patch"})
	p.build(Options{Deploy: true})
	p.folder("mod").Expect(t, withoutBackups(p.folder("game")))

	p.remove("mod/a.ini")
	p.remove("mod/b.ini")
	p.build(Options{Deploy: true})
	tree{"keep": "keep", "a.ini": "patched", "b.ini": "new in the patch", "a.ini.r3build-backup": "first"}.Expect(t, p.folder("game"))
}

func TestUndeployLeavesTheGameAsItWas(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget+"[target.packed]\nformat = 'nx'\nsource = 'mod'\ndeploy = 'old/Mods'\n", tree{"a.ini": "modded", "new/b": "b", "edited": "1"})
	game := tree{"a.ini": "the game's", "save": "the player's"}
	p.write(game.Under("game"))
	p.build(Options{Deploy: true})
	// A place that has left the configuration is cleared too.
	p.write(tree{"r3build.toml": dirTarget, "game/edited": "by the player"})

	done, err := p.load().Undeploy(t.Context(), Common{Events: p.record})
	check(t, err)
	game.With(tree{"edited": "by the player"}).Expect(t, p.folder("game"))
	tree{}.Expect(t, p.folder("old"))
	p.expectEvent(Warning, "edited")
	if len(done.Removed) != 3 || len(done.Restored) != 1 {
		t.Errorf("it reports %+v", done)
	}
}

func TestOthersFilesInTheOutputFolderAreKept(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget+"[target.packed]\nformat = 'zip'\nsource = 'mod'\n", tree{"a.ini": "modded", "b.ini": "b"})
	mine := tree{"mod/a.ini": "my settings", "packed.zip": "my zip", "notes.txt": "my notes"}
	p.write(mine.Under("dist/dev"))
	p.build(Options{})
	p.folder("mod").Expect(t, withoutBackups(p.folder("dist/dev/mod")))
	p.write(tree{"dist/dev/mod/b.ini": "my edit"})
	_, err := p.load().Clean(t.Context(), Common{})
	check(t, err)
	mine.With(tree{"mod/b.ini": "my edit"}).Expect(t, p.folder("dist/dev"))
}

const twoTargets = "[target.a]\nformat = 'dir'\nsource = 'a'\ndeploy = 'game'\n[target.b]\nformat = 'dir'\nsource = 'b'\ndeploy = 'game/Data'\n"

func TestTwoTargetsCannotDeployDifferentFilesToOnePath(t *testing.T) {
	t.Parallel()
	for _, clash := range []string{"a/Data/shared.ini", "a/data/SHARED.INI", "a/Data/shared.ini/inside"} {
		p := newProject(t, twoTargets, nil)
		p.write(tree{clash: "A", "b/shared.ini": "B", "game/save": "save"})
		_, err := p.tryBuild(Options{Deploy: true})
		refused(t, err, "targets a and b", "different files")
		tree{"save": "save"}.Expect(t, p.folder("game"))
	}
}

func TestFileThatMovesBetweenTargetsStaysDeployed(t *testing.T) {
	t.Parallel()
	p := newProject(t, twoTargets, nil)
	p.write(tree{"a/Data/moving": "ours", "a/own": "a", "b/own": "b", "game/Data/moving": "the game's"})
	want := tree{"Data/moving": "ours", "Data/moving.r3build-backup": "the game's", "own": "a", "Data/own": "b"}
	deploy := func(targets ...string) {
		t.Helper()
		p.build(Options{Deploy: true, Targets: targets})
		want.Expect(t, p.folder("game"))
	}
	deploy()
	p.rename("a/Data/moving", "b/moving")
	deploy("a")
	deploy("b")
	p.rename("b/moving", "a/Data/moving")
	deploy()

	// Both may have it while it is the same, and then either may drop it.
	p.write(tree{"b/moving": "ours"})
	deploy()
	p.remove("a/Data/moving")
	deploy()
	p.remove("b/moving")
	want = tree{"Data/moving": "the game's", "own": "a", "Data/own": "b"}
	deploy()
}

func TestProjectsThatShareAnOutputFolderLeaveEachOthersFiles(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	withTarget := func(name, content string) *project {
		return newProject(t, fmt.Sprintf("[build]\nout = '%s'\n[target.%s]\nformat = 'zip'\nsource = 'mod'\n", out, name), tree{"f": content})
	}
	a, b := withTarget("a", "a"), withTarget("b", "b")
	first := a.build(Options{}).Path
	b.build(Options{})
	_, err := withTarget("a", "an impostor").tryBuild(Options{})
	refused(t, err, "a.zip", "another project")
	_, err = b.load().Clean(t.Context(), Common{})
	check(t, err)
	tree{"f": "a"}.Expect(t, contents(t, first))
}

func TestDeployingFollowsTheCaseOfTheGamesFolders(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget+"[target.map]\nformat = 'mix'\nsource = 'map'\ndeploy = 'game/Data'\n", tree{"bin/Plugins/init.lua": "new", "Engine.INI": "new"})
	game := tree{"bin/plugins/other.lua": "other", "engine.ini": "old", "data/always.dat": "dat"}
	p.write(game.Under("game").With(tree{"map/x.lsd": "level"}))
	p.build(Options{Deploy: true})
	game.With(tree{
		"bin/plugins/init.lua": "new", "engine.ini": "new", "engine.ini.r3build-backup": "old", "data/map.mix": p.read("dist/dev/map.mix"),
	}).Expect(t, p.folder("game"))
}

func TestExecutableBitSurvives(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no executable bit")
	}
	p := newProject(t, dirTarget+"[target.packed]\nformat = 'zip'\nsource = 'mod'\n", tree{"run.sh": "#!/bin/sh", "readme": "text"})
	// Only the bit changes between the builds.
	for _, mode := range []os.FileMode{0o755, 0o644, 0o755} {
		check(t, os.Chmod(p.path("mod/run.sh"), mode))
		archive, err := zip.OpenReader(p.build(Options{Deploy: true}).Path)
		check(t, err)
		for _, member := range archive.File {
			want := member.Name == "run.sh" && mode&0o100 != 0
			modes := map[string]os.FileMode{"the zip": member.Mode()}
			for _, folder := range []string{"game", "dist/dev/mod"} {
				info, err := os.Stat(p.path(folder, member.Name))
				check(t, err)
				modes[folder] = info.Mode()
			}
			for place, got := range modes {
				if got&0o100 != 0 != want {
					t.Errorf("with a source of mode %o, %s has mode %v in %s", mode, member.Name, got, place)
				}
			}
		}
		check(t, archive.Close())
	}
}

func TestWatchKeepsAFileThatAnotherTargetStillDeploys(t *testing.T) {
	t.Parallel()
	p := newProject(t, twoTargets, nil)
	p.write(tree{"a/Data/shared": "same", "b/shared": "same", "b/own": "1"})
	p.watch(notify.Open)
	p.remove("b/shared")
	p.write(tree{"b/own": "2"})
	p.awaitFolder("dist/dev/b", tree{"own": "2"})
	p.awaitFolder("game", tree{"Data/shared": "same", "Data/own": "2"})
}
