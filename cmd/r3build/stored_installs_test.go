package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

// In testdata/stored/3/coat, the index has choices and listings, and the game has the
// journal of an update that was killed half-way.
func TestAStoredUpdateIsUndoneAndFinished(t *testing.T) {
	t.Parallel()
	dir := testtree.ReadDir(t, testtree.Repository("testdata/stored/3/coat")).Temp(t)
	folder := func(name string) tree { return testtree.ReadDir(t, filepath.Join(dir, name)) }
	// Without the old zips, only the listings tell which files are the mod's.
	for _, choice := range []string{"grey", "red", "hat"} {
		remove(t, dir, "releases/Coat-"+choice+"-1.0.zip")
	}
	if said := r3build(t, dir, "update", "game", "releases", "--replace"); !strings.Contains(said, "put back first") {
		t.Error(said)
	}
	want := folder("mod").With(folder("red")).With(folder("hat")).With(tree{"r6/config/coat.ini": "length=9\n"})
	want.Expect(t, folder("game/r6").Under("r6"))
}

// In testdata/stored/3/bar, the deploy record has a borrowed file, and the basis of one
// that a launcher has rewritten.
func TestAStoredRecordKnowsWhatIsNotOurs(t *testing.T) {
	t.Parallel()
	dir := testtree.ReadDir(t, testtree.Repository("testdata/stored/3/bar")).Temp(t)
	if said := r3build(t, dir, "copy-back"); !strings.Contains(said, "copied SupportedAppId") {
		t.Error(said)
	}
	if said := r3build(t, dir, "clean", "--deployed"); !strings.Contains(said, "stock.txt") {
		t.Error(said)
	}
	tree{"stock.txt": "as the game has it\n"}.Expect(t, testtree.ReadDir(t, filepath.Join(dir, "game")))
}
