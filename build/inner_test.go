package build

import (
	"fmt"
	"os"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

const innerTargets = `
[package]
id = "game.mod"
[target.vfs]
format = "nx"
source = "mod"
[target.package]
format = "r3pk"
add = [{target = "vfs", to = "modfiles/"}]
[profile.release]
level = 3
`

// innerDelta releases two versions of an inner archive, and returns their delta's size.
func innerDelta(t *testing.T, config string, old, latest tree) int64 {
	t.Helper()
	p := newProject(t, config, old)
	_, err := p.load().Release(t.Context(), ReleaseOptions{Version: "1.0.0"})
	check(t, err)
	check(t, os.RemoveAll(p.path("mod")))
	p.write(latest.Under("mod"))
	release, err := p.load().Release(t.Context(), ReleaseOptions{Version: "1.1.0"})
	check(t, err)
	return release.Deltas[0].Size
}

func TestInnerArchiveGivesSmallDeltas(t *testing.T) {
	t.Parallel()
	old := tree{}
	for i := range 60 {
		old[fmt.Sprintf("units/%02d.model", i)] = testtree.Text(i, 5000+i*i*30)
	}
	const path = "units/10.model"
	edited := old.With(tree{path: old[path][:3000] + testtree.Noise(1, 100) + old[path][3000:]})
	removed := old.With(nil)
	delete(removed, path)
	for name, latest := range map[string]tree{
		"edited":  edited,
		"added":   old.With(tree{"units/00a.model": testtree.Text(99, 9000)}),
		"removed": removed,
		"renamed": removed.With(tree{"units/05a.model": old[path]}),
	} {
		if size := innerDelta(t, innerTargets, old, latest); size > 48<<10 {
			t.Errorf("%s: the delta has %d bytes", name, size)
		}
	}
	if size := innerDelta(t, innerTargets+`block_size = "16MiB"`, old, edited); size < 200<<10 {
		t.Errorf("a delta of %d bytes shows that block_size was not obeyed", size)
	}
}
