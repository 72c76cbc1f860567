package build

import (
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestInitTurnsOnSmallUpdates(t *testing.T) {
	gametest.NewMachine(t)
	noise := testtree.Noise(1, 100_000)
	for large, source := range map[string]tree{
		"r6/scripts/Lamp/b.reds": files("r6/scripts/Lamp/a.reds"),
		"sand.dds":               files("C&C_Pond.ldd C&C_Pond.lsd"),
		"Redirector/bar.dds":     {"ModConfig.json": modConfig},
	} {
		p, _ := initProject(t, source, InitOptions{})
		release := func(version string) *Release {
			p.write(tree{large: noise + version})
			r, err := p.tryRelease(ReleaseOptions{Version: version, NoCheck: true})
			check(t, err)
			return r
		}
		if first := release("1.0"); len(first.ForUpdate) > 0 || p.told("earlier-release-missing") > 0 {
			t.Errorf("%s: the first release is %+v", large, first)
		}
		r := release("1.1")
		if len(r.Patches) != 1 || r.Patches[0].Size > 1000 {
			t.Fatalf("%s: the patches are %+v", large, r.Patches)
		}
		if !slices.Equal(r.ForUpdate, []string{r.Patches[0].Path, r.Index}) || r.Downloads()[0] != r.Outputs[0].Path || len(r.Downloads())+2 != len(r.Upload) {
			t.Errorf("%s: of %q, those for updates are %q", large, r.Upload, r.ForUpdate)
		}
		p.write(tree{"r3build.toml": p.read("r3build.toml") + "[target." + r.Outputs[0].Target + ".delta]\nlast = 1\n"})
		if r := release("1.2"); len(r.Patches) != 1 {
			t.Errorf("%s: with a delta table added, the patches are %+v", large, r.Patches)
		}
	}
}

func TestAVersionThatSortsBelowItsOwnBetaIsWarnedOf(t *testing.T) {
	t.Parallel()
	p := newProject(t, "target.mod = {format = 'zip', source = 'mod'}", tree{"a": "1"})
	p.release("2.0beta")
	p.release("2.0")
	if !slices.ContainsFunc(p.events, func(e Event) bool { return len(e.New) == 1 && e.New[0].Code == "version-lower" }) {
		t.Errorf("there is no warning in %v", p.events)
	}
}
