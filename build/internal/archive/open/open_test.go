package open_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var check = testtree.Check

func newLoader(t *testing.T) open.Loader {
	t.Helper()
	spool := content.NewSpool(t.TempDir())
	t.Cleanup(spool.Close)
	return open.Loader{Client: &remote.Client{}, Spool: spool}
}

func TestEveryFormOfAReleaseReadsAlike(t *testing.T) {
	t.Parallel()
	files := releasetest.Mod("1.0.0")
	dir := files.Under("folder").With(tree{"a.nx": releasetest.Package(t, files), "a.zip": releasetest.Zip(t, files)}).Temp(t)
	fingerprints := make(map[uint64]bool)
	for _, name := range []string{"folder", "a.nx", "a.zip"} {
		r, err := newLoader(t).Load(t.Context(), filepath.Join(dir, name))
		check(t, err)
		r.Close()
		if want := (formats.Package{ID: releasetest.ID, Version: "1.0.0"}); r.Package != want {
			t.Errorf("%s is %v", name, r.Package)
		}
		fingerprints[content.Fingerprint(r.Files)] = true
	}
	if len(fingerprints) != 1 {
		t.Errorf("got %d fingerprints", len(fingerprints))
	}
}

func TestBadMetadataLeavesAReleaseUnnamed(t *testing.T) {
	t.Parallel()
	r, err := newLoader(t).Load(t.Context(), tree{"package.toml": "Id = 'a'"}.Temp(t))
	check(t, err)
	testtree.Refused(t, r.Unnamed, "Version")
}

func TestAPlayersBadLinksAreIgnored(t *testing.T) {
	t.Parallel()
	dir := tree{"mod/a": "a", "mod/Thumbs.db": "", "store/b": "b"}.Temp(t)
	mod := filepath.Join(dir, "mod")
	for link, target := range map[string]string{"dead": "gone", "self": "self", "up": "..", "here": ".", "file": "a", "linked": "../store"} {
		testtree.Symlink(t, target, filepath.Join(mod, link))
	}
	loader := newLoader(t)
	r, err := loader.Load(t.Context(), mod)
	check(t, err)
	if got := content.Paths(r.Files); !slices.Equal(got, []string{"Thumbs.db", "a", "file", "linked/b"}) {
		t.Errorf("got %q", got)
	}
	loader.AsPacked = true
	_, err = loader.Load(t.Context(), mod)
	testtree.Refused(t, err, "link")
}
