package instance

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestASecondWindowFindsTheFirst(t *testing.T) {
	records, mod := t.TempDir(), t.TempDir()
	first, err := Take(records, mod, "first")
	testtree.Check(t, err)
	wantFirst := func(folder string) {
		t.Helper()
		_, err := Take(records, folder, "second")
		if taken, ok := errors.AsType[*TakenError](err); !ok || taken.Address != "first" {
			t.Fatalf("got %v, want the first window's address", err)
		}
	}
	wantFirst(mod)

	other, err := Take(records, t.TempDir(), "other")
	testtree.Check(t, err)
	other.Release()

	t.Run("through a link", func(t *testing.T) {
		link := filepath.Join(t.TempDir(), "link")
		testtree.Symlink(t, mod, link)
		wantFirst(link)
	})

	first.lock.Close() // as when it is killed, which leaves its address behind
	third, err := Take(records, mod, "third")
	testtree.Check(t, err)
	third.Release()
}
