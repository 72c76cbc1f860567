package folders

import (
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestListShowsOnlyFolders(t *testing.T) {
	dir := testtree.Tree{"secret.txt": "", "Map/a": "", "coat/r3build.toml": "", ".git/HEAD": ""}.Temp(t)
	listing, err := List(dir)
	testtree.Check(t, err)
	want := []Folder{{"coat", filepath.Join(dir, "coat"), true}, {"Map", filepath.Join(dir, "Map"), false}}
	if diff := cmp.Diff(want, listing.Folders); diff != "" || listing.Parent != filepath.Dir(dir) {
		t.Errorf("the parent is %s\n%s", listing.Parent, diff)
	}
}

func TestFindTakesAPathAsItIsPasted(t *testing.T) {
	dir := filepath.Join(testtree.Tree{"Jo's 100% mod/Coat.cpmodproj": ""}.Temp(t), "Jo's 100% mod")
	for _, typed := range []string{dir, `"` + dir + `"`, " " + dir + " ", "\u202a" + dir, dir + string(filepath.Separator), filepath.Join(dir, "Coat.cpmodproj")} {
		if got, err := Find(typed); got != dir {
			t.Errorf("%q gives %q, %v", typed, got, err)
		}
	}
	_, err := Find(filepath.Join(dir, "missing"))
	testtree.Refused(t, err, "there is no folder")
	for _, relative := range []string{".", "mods", ""} {
		_, err = Find(relative)
		testtree.Refused(t, err, "whole path")
	}
}
