package build

import (
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/gametest"
)

func TestCheckAgainstWhatWasShipped(t *testing.T) {
	gametest.NewMachine(t)
	resources := tree{"base/a.mesh": "mesh", "base/b.xbm": "texture"}
	loose := tree{"r6/scripts/Coat/a.reds": "class A {}\n", "r6/scripts/Coat/b.reds": "class B {}\n"}
	p, _ := initProject(t, resources.Under("source/archive").With(loose.Under("source/resources")).
		With(tree{"Coat.cpmodproj": cpmodproj("Coat", "Coat", "1.1"), "Optional/hood.reds": "class Hood {}"}), InitOptions{})
	whole := loose.With(tree{archiveMod + "Coat.archive": packedTree(t, resources)})

	for name, c := range map[string]struct {
		shipped tree
		// want has the code and the paths of each finding, and summary has words of the last.
		want    []string
		summary string
	}{
		"the same":           {shipped: whole, summary: "Coat-1.1.zip would hold the same 4 files"},
		"in a folder":        {shipped: whole.Under("Coat 1.0"), summary: "the same 4 files"},
		"the add-on":         {shipped: tree{"r6/scripts/Coat/hood.reds": "class Hood {}"}, summary: "Coat-hood-1.1.zip would hold the same 1 file"},
		"other line endings": {shipped: whole.With(tree{"r6/scripts/Coat/a.reds": "class A {}\r\n"}), want: []string{"shipped-line-ends r6/scripts/Coat/a.reds"}, summary: "the same 4 files"},
		"inside the archive": {
			shipped: loose.With(tree{archiveMod + "Coat.archive": packedTree(t, tree{"base/a.mesh": "MESH", "base/gone.ent": "entity"})}),
			want: []string{
				"shipped-lacking " + archiveMod + "Coat.archive/base/gone.ent", "shipped-changed " + archiveMod + "Coat.archive/base/a.mesh",
				"shipped-added " + archiveMod + "Coat.archive/base/b.xbm",
			},
			summary: "has 2 files in common",
		},
		"under other names": {
			shipped: tree{"r6/scripts/Old/a.reds": "class A {}\n", "r6/scripts/Old/b.reds": "class Old {}\n", archiveMod + "!old.archive": packedTree(t, resources), "r6/tweaks/a.yaml": ""},
			want: []string{
				"shipped-lacking r6/tweaks/a.yaml", "shipped-moved " + archiveMod + "Coat.archive",
				"shipped-moved r6/scripts/Coat/a.reds r6/scripts/Coat/b.reds", "shipped-changed r6/scripts/Coat/b.reds",
			},
			summary: "has 3 files in common",
		},
	} {
		zipped := tree{"old.zip": zippedTree(t, c.shipped)}.Temp(t) + "/old.zip"
		for _, location := range []string{zipped, c.shipped.Temp(t)} {
			found, err := p.load().CheckAgainst(t.Context(), location, CheckOptions{})
			check(t, err)
			var got []string
			for _, d := range found[:len(found)-1] {
				got = append(got, d.Code+" "+strings.Join(d.Paths, " "))
			}
			if summary := found[len(found)-1].Message; !slices.Equal(got, c.want) || !strings.Contains(summary, c.summary) {
				t.Errorf("%s: got %q and %q, want %q", name, got, summary, c.want)
			}
		}
	}

	others := tree{"old.7z": "7z", "cut.zip": zippedTree(t, whole)[:90]}.Temp(t)
	for file, words := range map[string]string{"old.7z": "unpack it", "cut.zip": "cut.zip", "none.zip": "none.zip"} {
		_, err := p.load().CheckAgainst(t.Context(), others+"/"+file, CheckOptions{})
		refused(t, err, words)
	}
}
