package guard

import (
	"path/filepath"
	"testing"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/testtree"
)

// newProject returns a function that gives the paths of a made-up project.
func newProject(t *testing.T) func(path string) string {
	dir := filestat.Resolve(testtree.Tree{"r3build.toml": "", "mod/scripts/a": "a", "elsewhere/b": "b", "game/save": "save"}.Temp(t))
	return func(path string) string { return filepath.Join(dir, path) }
}

func TestDestinationsThatAreAdmitted(t *testing.T) {
	tests := []struct {
		name, source string
		destination  Destination
		refusal      string
	}{
		{"beside the source", "mod", Destination{Path: "game"}, ""},
		{"the source", "mod", Destination{Path: "mod"}, "is"},
		{"the source in another case", "mod", Destination{Path: "MOD"}, "is"},
		{"the source, though not written", "mod", Destination{Path: "mod", Unused: true}, ""},
		{"a part of the source", "mod", Destination{Path: "mod/scripts"}, "is a part of"},
		{"a new folder in the source", "mod", Destination{Path: "mod/out"}, ""},
		{"a folder that was written before", "mod", Destination{Path: "mod/scripts", Established: true}, ""},
		{"a file that other runs would pack", "mod", Destination{Path: "mod/deps.d", Transient: true}, "is a part of"},
		{"in a source that is the whole project", ".", Destination{Path: "game"}, ""},
		{"around the source", "mod/scripts", Destination{Path: "mod"}, ""},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			at := newProject(t)
			d := test.destination
			d.Path, d.Role = at(d.Path), "the deploy folder"
			_, err := New(Places{Config: at("r3build.toml"), Inputs: []Input{{at(test.source), "the source"}}, Destinations: []Destination{d}})
			if test.refusal == "" {
				testtree.Check(t, err)
			} else {
				testtree.Refused(t, err, "the deploy folder, "+d.Path+", "+test.refusal+" "+at(test.source), "the source")
			}
		})
	}
}

func TestDestinationThatIsALinkIntoASourceIsRefused(t *testing.T) {
	at := newProject(t)
	testtree.Symlink(t, at("mod/scripts"), at("link"))
	_, err := New(Places{Inputs: []Input{{Path: at("mod")}}, Destinations: []Destination{{Path: at("link"), Established: true}}})
	testtree.Refused(t, err, "through a link")
}

func TestInnermostPlaceDecidesEachWrite(t *testing.T) {
	at := newProject(t)
	g, err := New(Places{
		Config:       at("r3build.toml"),
		Inputs:       []Input{{Path: at("mod")}, {Path: at("game/added.cfg")}, {Path: at("dist/dev/inner.nx")}},
		Destinations: []Destination{{Path: at("game")}, {Path: at("mod/out")}},
		Output:       at("dist/dev"),
		Links:        func() []string { return []string{at("elsewhere")} },
	})
	testtree.Check(t, err)
	for path, allowed := range map[string]bool{
		"game/new": true, "mod/out/new": true, "modern": true, "dist/dev/inner.nx": true,
		"mod/new": false, "MOD/Scripts/A": false, "game/added.cfg": false, "game/ADDED.cfg": false, "elsewhere/b": false,
	} {
		if err := g.Checker().Write(at(path)); allowed != (err == nil) {
			t.Errorf("writing %s gives %v", path, err)
		}
	}
	for path, allowed := range map[string]bool{"game/save": true, "game": false, "mod/scripts": false, "dist/dev/inner.nx": false} {
		if err := g.Checker().Displace(at(path)); allowed != (err == nil) {
			t.Errorf("displacing %s gives %v", path, err)
		}
	}
	if !g.ReadsOutputs() {
		t.Error("the input in the output folder was not noticed")
	}
}

func TestLinkThatAppearsLaterIsSeenByTheNextBatch(t *testing.T) {
	at := newProject(t)
	g, err := New(Places{Inputs: []Input{{Path: at("mod")}}, Destinations: []Destination{{Path: at("game")}}})
	testtree.Check(t, err)
	testtree.Check(t, g.Checker().Write(at("game/scripts/a")))
	testtree.Symlink(t, at("mod/scripts"), at("game/scripts"))
	testtree.Refused(t, g.Checker().Write(at("game/scripts/a")), "remove that link")
	testtree.Refused(t, g.Checker().Displace(at("game/scripts")), at("mod"))
}
