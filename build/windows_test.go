//go:build windows

package build

import (
	"os"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/notify"
)

// os.Open shares no right to delete, which is how a game holds its files.
func TestHeldFileIsDeployedOnceReleased(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"held": "1", "free": "1"})
	p.watch(notify.Open)
	game, err := os.Open(p.path("game/held"))
	check(t, err)
	defer game.Close()
	p.write(tree{"mod/held": "2", "mod/free": "2"})
	p.await(Warning, p.path("game/held"), 1)
	p.awaitFolder("game", tree{"held": "1", "free": "2"})
	game.Close()
	p.awaitFolder("game", tree{"held": "2", "free": "2"})
}

func TestPathSpellings(t *testing.T) {
	t.Parallel()
	p := newProject(t, "", tree{"Deep/a": "a"})
	for _, source := range []string{`MOD\deep`, p.path("mod/Deep"), strings.ReplaceAll(p.path("mod/Deep"), `\`, "/"), `\\?\` + p.path("mod/Deep")} {
		p.write(tree{"r3build.toml": "[target.mod]\nformat = 'nx'\nsource = '" + source + "'"})
		tree{"a": "a"}.Expect(t, contents(t, p.build(Options{}).Path))
	}
	p.write(tree{"r3build.toml": "[build]\nout = 'MOD/Out'\n" + nxTarget})
	p.build(Options{})
	tree{"Deep/a": "a"}.Expect(t, contents(t, p.build(Options{}).Path))
}
