package settings

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func storeWith(t *testing.T, text string) Store {
	return Store{Dir: testtree.Tree{fileName: text}.Temp(t)}
}

// This text is what the first window wrote, and must never change.
const version1 = `{"format": 1, "mods": [
	{"folder": "/mods/coat", "name": "Coat", "game": "Cyberpunk 2077", "opened": "2026-12-24T15:00:00Z", "approved": ["ab12"], "with": ["red"]},
	{"folder": "/mods/map", "name": "Map", "opened": "2026-12-23T15:00:00Z"}]}`

func TestAnUpdateKeepsTheRest(t *testing.T) {
	store := storeWith(t, version1)
	testtree.Check(t, store.Update("/mods/map", func(m *Mod) { m.With = []string{"night"} }))
	mods := store.Mods()
	if len(mods) != 2 || mods[0].Name != "Map" || !slices.Equal(mods[0].With, []string{"night"}) || !slices.Equal(mods[1].Approved, []string{"ab12"}) {
		t.Errorf("got %+v", mods)
	}
}

func TestWindowsLoseNoneOfEachOthersChanges(t *testing.T) {
	store := Store{Dir: t.TempDir()}
	var windows sync.WaitGroup
	for i := range 8 {
		windows.Go(func() {
			if err := store.Update(fmt.Sprint(i), func(*Mod) {}); err != nil {
				t.Error(err)
			}
		})
	}
	windows.Wait()
	if mods := store.Mods(); len(mods) != 8 {
		t.Errorf("got %+v", mods)
	}
}

func TestADamagedFileApprovesNothing(t *testing.T) {
	store := storeWith(t, version1[:len(version1)-5])
	if mod := store.Mod("/mods/coat"); mod.Approved != nil {
		t.Errorf("got %+v", mod)
	}
	testtree.Check(t, store.Update("/mods/coat", func(*Mod) {}))
}

func TestANewerFileIsLeftAlone(t *testing.T) {
	const newer = `{"format": 2, "mods": {}}`
	store := storeWith(t, newer)
	testtree.Refused(t, store.Update("/mods/coat", func(*Mod) {}), "newer")
	if got := testtree.ReadFile(t, store.path()); got != newer {
		t.Errorf("the file is now %s", got)
	}
}
