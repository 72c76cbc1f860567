package cr2w_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/cr2w"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/test/cr2wtest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func read(file string, decompress cr2w.Decompressor) (*cr2w.Links, error) {
	return cr2w.ReadLinks(strings.NewReader(file), int64(len(file)), decompress)
}

func paths(list ...string) (refs []cr2w.Reference) {
	for _, path := range list {
		refs = append(refs, cr2w.Reference{Path: path})
	}
	return refs
}

var (
	long       = `coat\` + strings.Repeat("x", 100) + ".ent"
	hash, _    = rdar.Hash(`coat\a.mesh`)
	everyPlace = map[string]cr2w.Links{
		cr2wtest.Importing(`a\b.xbm`, `a\c.xbm`, `a\b.xbm`):             {References: paths(`a\b.xbm`, `a\c.xbm`)},
		cr2wtest.Factory(`coat\a.ent`, "1/2.5", long):                   {References: paths(`coat\a.ent`, long)},
		cr2wtest.Holding("CMesh", `a\b.xbm`, `a\c.mi`):                  {References: paths(`a\b.xbm`, `a\c.mi`)},
		cr2wtest.Holding("entEntityTemplate", `coat\a.mesh`):            {References: paths(`coat\a.mesh`)},
		cr2wtest.Holding("inkWidgetLibraryResource", `coat\a.inkatlas`): {References: paths(`coat\a.inkatlas`)},
		cr2wtest.Holding("appearanceAppearanceResource", `coat\a.mesh`): {References: []cr2w.Reference{{Hash: hash}}},
		cr2wtest.Holding("CBitmapTexture", `coat\a.mesh`):               {},
		cr2wtest.Resource{Class: "entEntityTemplate", Imports: []string{"a.app"}, Preloads: []string{"b.mesh"}, Embedded: []string{"c.mi"}}.String(): {
			References: []cr2w.Reference{{Path: "a.app"}, {Path: "b.mesh", IsPreload: true}}, Embedded: []string{"c.mi"},
		},
	}
)

func TestEveryPlaceOfAReference(t *testing.T) {
	for file, want := range everyPlace {
		got, err := read(file, nil)
		testtree.Check(t, err)
		if diff := cmp.Diff(&want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestOnlyTheMaterialsAreDecoded(t *testing.T) {
	materials := cr2wtest.Materials(`a\b.xbm`)
	mesh := cr2wtest.Resource{Class: "CMesh", Buffers: []cr2wtest.Buffer{
		{Plain: make([]byte, 999), Stream: []byte("geometry")}, {Plain: materials, Stream: []byte("materials")},
	}}.String()
	for _, c := range []struct {
		decompress cr2w.Decompressor
		want       cr2w.Links
	}{
		{nil, cr2w.Links{Skipped: 1}},
		{func([]byte, int) ([]byte, error) { return nil, errors.New("damaged") }, cr2w.Links{Damaged: 1}},
		{func(stream []byte, size int) ([]byte, error) {
			if string(stream) != "materials" || size != len(materials) {
				t.Errorf("%s was decoded, to %d bytes", stream, size)
			}
			return materials, nil
		}, cr2w.Links{References: paths(`a\b.xbm`)}},
	} {
		got, err := read(mesh, c.decompress)
		testtree.Check(t, err)
		if diff := cmp.Diff(&c.want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestABufferCannotAskForAnySize(t *testing.T) {
	file := []byte(cr2wtest.Resource{Class: "entEntityTemplate", Buffers: []cr2wtest.Buffer{{Plain: make([]byte, 0x7b7b), Stream: []byte("x")}}}.String())
	huge := strings.ReplaceAll(string(file), "\x7b\x7b\x00\x00", "\x7b\x7b\x7b\x7b")
	links, err := read(huge, func([]byte, int) ([]byte, error) {
		t.Error("two gigabytes were asked for")
		return nil, nil
	})
	if err != nil || links.Damaged != 1 {
		t.Errorf("got %+v, %v", links, err)
	}
}

func TestOtherFilesAndCutOnes(t *testing.T) {
	if _, err := read("name,path\n", nil); !errors.Is(err, formats.ErrUnknown) {
		t.Error(err)
	}
	file := cr2wtest.Importing("a")
	for size := 8; size < len(file); size++ {
		if _, err := read(file[:size], nil); !errors.Is(err, formats.ErrDamaged) {
			t.Errorf("cut at %d: %v", size, err)
		}
	}
}

func TestAPublishedResource(t *testing.T) {
	folder := testtree.Shared(t, "samples/rdar/loose/flight_effects/user/jackhumbert")
	links, err := read(testtree.ReadFile(t, folder, "effects/world_navigation_blue.effect"), nil)
	testtree.Check(t, err)
	if !slices.Contains(links.References, cr2w.Reference{Path: `user\jackhumbert\particles\world_navigation_blue.particle`}) {
		t.Errorf("got %v", links.References)
	}
}

func FuzzReadLinks(f *testing.F) {
	for file := range everyPlace {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		links, err := read(file, func(stream []byte, _ int) ([]byte, error) { return stream, nil })
		if err != nil && !errors.Is(err, formats.ErrDamaged) && !errors.Is(err, formats.ErrUnknown) {
			t.Error(err)
		}
		if err == nil && len(links.References) > len(file) {
			t.Errorf("%d bytes hold %d references", len(file), len(links.References))
		}
	})
}
