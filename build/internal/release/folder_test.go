package release_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var (
	check   = testtree.Check
	refused = testtree.Refused
	mod     = releasetest.Mod
)

func readIndex(t *testing.T, dir string) *index.Index {
	t.Helper()
	x, err := index.Parse([]byte(testtree.ReadFile(t, dir, index.FileName)))
	check(t, err)
	return x
}

func TestForceRemovesTheDeltasThatNoLongerFit(t *testing.T) {
	t.Parallel()
	dir := releasetest.Folder(t, t.TempDir(), mod("1.0.0"), mod("1.1.0"), mod("1.2.0"))
	changed := mod("1.1.0").With(tree{"new": "new"})
	before := testtree.ReadDir(t, dir)
	_, err := releasetest.Add(t, &release.Folder{Dir: dir}, releasetest.Output(t, changed))
	refused(t, err, "released already")
	before.Expect(t, testtree.ReadDir(t, dir))

	_, err = releasetest.Add(t, &release.Folder{Dir: dir, Force: true}, releasetest.Output(t, changed))
	check(t, err)
	if deltas := readIndex(t, dir).Find("1.2.0").Deltas; len(deltas) != 1 || deltas[0].From != "1.0.0" {
		t.Errorf("got %+v", deltas)
	}
	after := testtree.ReadDir(t, dir)
	const stale, remade = "game.mod-1.2.0-update-from-1.1.0.nx", "game.mod-1.1.0-update-from-1.0.0.nx"
	if after[stale] != "" || after[remade] == "" || after[remade] == before[remade] {
		t.Errorf("got %q", after.Paths())
	}
}

func TestAStrangersFileIsKept(t *testing.T) {
	t.Parallel()
	dir := tree{"game.mod-1.0.0.nx": "mine"}.Temp(t)
	releasetest.Folder(t, dir, mod("1.0.0"))
	if got := testtree.ReadFile(t, dir, "game.mod-1.0.0.nx.r3build-backup"); got != "mine" {
		t.Errorf("got %q", got)
	}
}

func TestNoDeltaIsMadeFromAChangedRelease(t *testing.T) {
	t.Parallel()
	dir := releasetest.Folder(t, t.TempDir(), mod("1.0.0"))
	tree{"game.mod-1.0.0.nx": releasetest.Package(t, mod("1.0.0").With(tree{"new": "new"}))}.Write(t, dir)
	_, err := releasetest.Add(t, &release.Folder{Dir: dir}, releasetest.Output(t, mod("1.1.0")))
	refused(t, err, "game.mod-1.0.0.nx", "put back")
}

func TestMissingPackagesAreRestoredFromAnotherIndex(t *testing.T) {
	t.Parallel()
	server := releasetest.Folder(t, t.TempDir(), mod("1.0.0"))
	dir := testtree.ReadDir(t, server).Temp(t)
	check(t, os.Remove(filepath.Join(dir, "game.mod-1.0.0.nx")))
	deltas, err := releasetest.Add(t, &release.Folder{Dir: dir}, releasetest.Output(t, mod("1.1.0"), server))
	check(t, err)
	if len(deltas) != 1 || !strings.Contains(testtree.ReadFile(t, dir, index.SumsName), "game.mod-1.0.0.nx") {
		t.Errorf("got %+v", deltas)
	}
}
