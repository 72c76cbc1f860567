package engine

import (
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/manifest"
)

func TestDeliveriesThatClash(t *testing.T) {
	other := &Target{Gatherer: &gather.Gatherer{Target: &manifest.Target{Name: "other"}}, deployment: &output.Deployment{Prefix: "Data/"}}
	delivered := content.FromBytes("Maps/a.mix", []byte("a"), "")
	all := make(deliveries)
	all.add(other, delivered)

	different, executable := content.FromBytes("", []byte("b"), ""), *delivered
	executable.Executable = true
	for _, test := range []struct {
		path    string
		file    *content.File
		clashes bool
	}{
		{"data/maps/a.mix", delivered, false},
		{"data/maps/a.mix", different, true},
		{"data/maps/a.mix", &executable, true},
		{"data/maps/b.mix", different, false},
		{"data/maps", delivered, true},
		{"data/maps/a.mix/inside", delivered, true},
	} {
		if _, clashes := all.clash(test.path, test.file); clashes != test.clashes {
			t.Errorf("at %s, clashes is %v", test.path, clashes)
		}
	}
	if file, folder := all.owner("DATA/maps/A.mix"), all.owner("Data/Maps"); file != "other" || folder != "" {
		t.Errorf("the file is owned by %q and the folder by %q", file, folder)
	}
}
