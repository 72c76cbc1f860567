package kraken

import (
	"bytes"
	"errors"
	"path/filepath"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func loadStandIn(t *testing.T) *Library {
	t.Helper()
	library, err := Load(testtree.Kraken(t, "KRAKEN"))
	testtree.Check(t, err)
	library.leaked.Store(0)
	t.Cleanup(library.helpers.Close)
	return library
}

func TestALibraryThatLeaksIsRunInHelpersThatAreReplaced(t *testing.T) {
	library := loadStandIn(t)
	plain := bytes.Repeat([]byte("aaaaaaab"), 1<<20)
	want, err := library.compressHere(plain, Normal)
	testtree.Check(t, err)
	helpers := make(map[*helper]bool)
	for i := range 8 {
		got, err := library.Compress(plain, Normal)
		if err != nil || !bytes.Equal(got, want) {
			t.Fatalf("call %d gave other bytes: %v", i, err)
		}
		for _, h := range library.helpers.idle {
			helpers[h] = true
			if i == 0 || h.leaked > maxLeaked {
				t.Errorf("after call %d, a helper has leaked %d bytes", i, h.leaked)
			}
		}
	}
	if len(helpers) != 2 {
		t.Errorf("there were %d helpers", len(helpers))
	}
	_, err = library.Compress(plain, 9)
	testtree.Refused(t, err, "failed to compress")
}

func TestCompressingOutlastsItsHelpers(t *testing.T) {
	library := loadStandIn(t)
	library.leaked.Store(maxLeaked)
	expectStream := func() {
		t.Helper()
		if got, err := library.Compress([]byte("aaaa"), Quick); err != nil || string(got) != "\x04a" {
			t.Fatalf("got %q: %v", got, err)
		}
	}
	expectStream()
	library.helpers.idle[0].stop()
	expectStream()

	library.helpers.Library = filepath.Join(t.TempDir(), "gone")
	defer func() {
		library.helpers.Library = library.path
		library.hasNoHelpers.Store(false)
	}()
	expectStream()
	if !library.hasNoHelpers.Load() {
		t.Error("a helper would be started for each further file")
	}
}

func TestPoolTellsABadStreamFromABadLibrary(t *testing.T) {
	pool := &Pool{Library: testtree.Kraken(t, "KRAKEN")}
	defer pool.Close()
	for range 2 {
		if got, err := pool.Decompress([]byte("\x04a"), 4); err != nil || string(got) != "aaaa" {
			t.Fatalf("got %q: %v", got, err)
		}
		pool.idle[0].stop() // as an earlier stream might have
	}
	if _, err := pool.Decompress([]byte("\x09a"), 4); !errors.Is(err, errUndecodable) {
		t.Errorf("a bad stream gave: %v", err)
	}
	pool.Library = filepath.Join(t.TempDir(), "gone")
	if _, err := pool.Decompress([]byte("\x04a"), 4); !errors.Is(err, ErrNoHelper) {
		t.Errorf("a missing library gave: %v", err)
	}
}
