package update

import (
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/test/testtree"
)

// failFrom makes the disk fail from its nth operation on, for those that fails picks.
// It returns a function that mends the disk, and reports whether any did fail.
func failFrom(n int64, fails func(op string) bool) (mend func() bool) {
	var count atomic.Int64
	fault := func(op, _ string) error {
		if fails(op) && count.Add(1) > n {
			return syscall.ENOSPC
		}
		return nil
	}
	safefile.Fault.Store(&fault)
	return func() bool {
		safefile.Fault.Store(nil)
		return count.Load() > n
	}
}

// A run in which every operation fails from some point on leaves what a kill would.
func TestAnInterruptedUpdateIsUndoneOrFinished(t *testing.T) {
	small := func(version string) tree { return lacking(lamp(version), "archive/pc/mod/Lamp.archive") }
	s := newShelf(t).addEach(small, "1.0", "1.1")
	const stock = "r6/scripts/Lamp/v1.1/a.reds"
	edits := tree{"r6/config/lamp.ini": "mine", "r6/scripts/Lamp/main.reds": "mine too"}
	before := cyberpunk.With(tree{stock: "stock"}).With(small("1.0")).With(edits)
	after := cyberpunk.With(small("1.1")).With(tree{stock + ".r3build-backup": "stock", "r6/config/lamp.ini": "mine"})
	stride := int64(1)
	if testing.Short() {
		stride = 11
	}
	for name, fails := range map[string]func(string) bool{
		"kill":      func(string) bool { return true },
		"full disk": func(op string) bool { return op == "write" },
	} {
		for n, failed := int64(0), true; failed; n += stride {
			p := newPlayer(t, before)
			request := Request{Old: p.path("old"), Replace: true}
			request.Jobs = 1
			mend := failFrom(n, fails)
			_, _ = Update(t.Context(), request, s.dir)
			failed = mend()

			_, err := Update(t.Context(), request, s.dir)
			check(t, err)
			p.expectGameBesideLitter(after)
			p.expectKept("mine too")
			if t.Failed() {
				t.Fatalf("that was after a %s at step %d", name, n)
			}
		}
	}
}

// expectGameBesideLitter is for a process that is still alive, whose temporary files
// are not swept yet.
func (p *player) expectGameBesideLitter(want tree) {
	p.t.Helper()
	got := testtree.ReadDir(p.t, p.path("old"))
	maps.DeleteFunc(got, func(path, _ string) bool { return strings.HasPrefix(path, oldVersions+"/") || safefile.IsTemp(path) })
	want.Expect(p.t, got)
}

func (p *player) expectKept(data string) {
	p.t.Helper()
	if !slices.Contains(slices.Collect(maps.Values(testtree.ReadDir(p.t, p.path("old/"+oldVersions)))), data) {
		p.t.Errorf("no kept file holds %q", data)
	}
}
