package window

import (
	"flag"
	"testing"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/test/testtree"
)

var update = flag.Bool("update", false, "write the picture for the README")

// To make the README's picture anew, with the font Inter installed, run:
//
//	go test ./cmd/r3build/internal/window -run README -update
func TestPictureForTheREADME(t *testing.T) {
	if !*update {
		t.Skip("it runs only with -update")
	}
	u := newUser(t)
	u.installCyberpunk()
	tree{"red4ext/plugins/ArchiveXL/ArchiveXL.dll": "", "red4ext/plugins/TweakXL/TweakXL.dll": ""}.Write(t, u.InstallCyberpunk(t))
	resource := func(size int) string { return testtree.Text(size, size<<10) }
	dir := coat.With(tree{
		"source/archive/coat/coat.wem": resource(420), "source/archive/coat/zip.wem": resource(260),
		"source/archive/coat/coat.mesh": resource(1900), "source/archive/coat/leather.xbm": resource(2700),
		"source/archive/coat/lining.xbm": resource(1300), "source/resources/Coat.archive.xl": "factories: []\n",
	}).Write(t, u.Path("Coat"))
	_, err := build.Init(dir, build.InitOptions{})
	check(t, err)
	project, err := build.Load(dir)
	check(t, err)
	_, err = project.Release(t.Context(), build.ReleaseOptions{Common: u.common, NoCheck: true})
	check(t, err)
	tree{"source/archive/coat/leather.xbm": resource(2750), "source/archive/coat/buttons.xbm": resource(700)}.Write(t, dir)

	u.doubleClick(dir)
	check(t, u.tab.Resize(1200, 690, 1.5, false))
	u.click("#to-download")
	u.see(".lead", "1 new, 1 changed")
	u.click(".entry", "leather.xbm")
	u.see("#details", "leather.xbm")
	u.see(".pulse", "In the game")
	u.savePicture(testtree.Repository("docs/window.png"))
}
