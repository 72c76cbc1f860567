package build

import (
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestSurveyTellsWhatInitDoesAndWritesNothing(t *testing.T) {
	folder := gametest.NewMachine(t).InstallCyberpunk(t)
	source := realMods[0].source
	dir := source.Temp(t)
	surveyed, err := Survey(dir, InitOptions{})
	check(t, err)
	source.Expect(t, testtree.ReadDir(t, dir))
	if surveyed.ID != "Coat" || surveyed.Version != "1.2" || surveyed.IsVersionMadeUp || surveyed.GameFolder != folder {
		t.Errorf("the survey found %+v", surveyed)
	}
	done, err := Init(dir, InitOptions{})
	check(t, err)
	if !slices.Equal(surveyed.Parts, done.Parts) || !slices.Equal(surveyed.LeftOut, done.LeftOut) {
		t.Errorf("the survey found %+v, and init %+v", surveyed, done)
	}
}
