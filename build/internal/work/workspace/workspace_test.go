package workspace

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/test/testtree"
)

func locked(t *testing.T, project, cache string, task work.Task) *Workspace {
	w := New(project, cache, task)
	t.Cleanup(w.Close)
	testtree.Check(t, w.Lock(t.Context(), func() { t.Error("it had to wait") }))
	return w
}

func TestSecondRunWaitsForTheFirst(t *testing.T) {
	project, cache := t.TempDir(), t.TempDir()
	first := locked(t, project, cache, work.Task{})
	locked(t, t.TempDir(), cache, work.Task{}) // another project may share the cache

	second, waited := New(project, cache, work.Task{}), false
	defer second.Close()
	testtree.Check(t, second.Lock(t.Context(), func() {
		waited = true
		first.Unlock()
	}))
	if !waited || !HasCache(cache) || HasCache(project) {
		t.Errorf("waited is %v, and the cache is found in %v and %v", waited, HasCache(cache), HasCache(project))
	}
}

func TestHookCannotWaitForItsOwnRun(t *testing.T) {
	project, cache := t.TempDir(), t.TempDir()
	first := locked(t, project, cache, work.Task{})
	t.Setenv(LockedVariable, first.Project)
	testtree.Refused(t, New(project, cache, work.Task{}).Lock(t.Context(), first.Unlock), "wait for itself")
}

func TestTemporaryCacheStandsInAndIsRemoved(t *testing.T) {
	project := testtree.Tree{"file": "in the way"}.Temp(t)
	warning := ""
	w := locked(t, project, filepath.Join(project, "file", "cache"), work.Task{OnDiagnostic: func(d diag.Diagnostic) { warning = d.Text() }})
	testtree.Check(t, w.Cache().Save("note", []byte("kept")))
	if !strings.Contains(warning, "cache cannot be used") {
		t.Errorf("the warning is %q", warning)
	}
	w.Close()
	if _, err := os.Stat(w.temporaryDir); err == nil {
		t.Error("the temporary cache is still there")
	}
}
