package build

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestIndependentCheckersAcceptEveryOutput(t *testing.T) {
	t.Parallel()
	testtree.Shared(t)
	testtree.Tool(t, "python3")
	for _, profile := range []string{"dev", "release", "lz4"} {
		p := newProject(t, strings.Replace(everyFormat, `, add = [{target = "plain", to = "modfiles/vfs.nx"}]`, "", 1), packageTOML("1.0.0"))
		for e := newEditor(p, 9, 100_000); len(e.files) < 40; {
			e.save(e.newPath(), e.content())
		}
		p.build(Options{Profile: profile})
		out := func(name string) string { return p.path("dist", profile, name) }
		testtree.Oracle(t, "nx", out("plain.nx"), "--against", p.path("mod"), "--repack")
		if profile == "release" {
			testtree.Oracle(t, "nx", out("game.mod-1.0.0.nx"), "--against", p.path("mod"), "--r3pk", "--repack")
			testtree.Oracle(t, "nx", out("game.mod-1.0.0.nx.zip"), "--against", p.path("mod"), "--r3pk", "--repack")
			testtree.Oracle(t, "mix", out("map.mix"), "--against", p.path("mod"), "--flatten")
			testtree.Oracle(t, "rdar", "--strict", "--loose", p.path("mod"), out("game.archive"))
		}
	}
}

func TestOthersApplyOurDeltas(t *testing.T) {
	t.Parallel()
	latest := edition("2.0.0").With(tree{"added": "new", "moved": edition("1.0.0")["modfiles/b.bin"]})
	oldDir, newDir := edition("1.0.0").Temp(t), latest.Temp(t)
	_, delta := roundTrip(t, oldDir, newDir, latest)

	data, patches := testtree.ReadFile(t, delta), t.TempDir()
	r, err := r3dt.NewReader(strings.NewReader(data), int64(len(data)))
	check(t, err)
	check(t, os.CopyFS(patches, r))
	patch := r.Delta.Patches[0]
	got := testtree.Run(t, patches, "zstd", "-dcq", "--patch-from", filepath.Join(oldDir, patch.Targets[0]), r.Entries()[patch.Entry].Path)
	if got != latest[patch.Targets[0]] {
		t.Errorf("zstd makes another %s", patch.Targets[0])
	}
	testtree.Oracle(t, "nx", delta, "--old", oldDir, "--against", newDir, "--repack")
}

func TestWeApplyOthersDeltas(t *testing.T) {
	t.Parallel()
	samples := testtree.Shared(t, "samples/nx")
	for _, old := range []string{"tree_old", "package.nx", "package.nx.zip"} {
		made := filepath.Join(t.TempDir(), "new")
		_, err := Apply(t.Context(), filepath.Join(samples, "delta.nx"), filepath.Join(samples, old), UpdateOptions{Output: made})
		check(t, err)
		testtree.ReadDir(t, filepath.Join(samples, "tree_new")).Expect(t, testtree.ReadDir(t, made))
	}
}
