//go:build windows

package build

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/windows"

	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/internal/test/testtree"
)

// os.Open shares no right to delete, which is how a game holds its files.
func TestHeldFileIsDeployedOnceReleased(t *testing.T) {
	t.Parallel()
	p := newProject(t, dirTarget, tree{"held": "1", "free": "1"})
	p.watch(notify.Open)
	game, err := os.Open(p.path("game/held"))
	check(t, err)
	defer game.Close()
	p.write(tree{"mod/held": "2", "mod/free": "2"})
	p.await(Warning, p.path("game/held"), 1)
	p.awaitFolder("game", tree{"held": "1", "free": "2"})
	game.Close()
	p.awaitFolder("game", tree{"held": "2", "free": "2"})
}

// A loaded DLL can be opened for deletion, and still cannot be replaced.
func TestLoadedDLLsDelayOnlyThemselves(t *testing.T) {
	system, err := windows.GetSystemDirectory()
	check(t, err)
	library := testtree.ReadFile(t, system, "version.dll")
	old := tree{"a.dll": library, "b.dll": library, "c.dll": library}
	changed := tree{"a.dll": library + "2", "b.dll": library + "2", "c.dll": library + "2"}
	p := newProject(t, dirTarget, old.With(tree{"z.txt": "1"}))
	p.build(Options{Deploy: true})
	var loaded []windows.Handle
	for name := range old {
		handle, err := windows.LoadLibraryEx(p.path("game", name), 0, windows.DONT_RESOLVE_DLL_REFERENCES)
		check(t, err)
		loaded = append(loaded, handle)
	}
	p.write(changed.With(tree{"z.txt": "2"}).Under("mod"))

	// Each attempt to replace a held file would cost a copy of it and a wait.
	var attempts atomic.Int64
	countAttempts := func(_, path string) error {
		if strings.HasPrefix(path, p.path("game")) && strings.HasSuffix(path, ".dll") {
			attempts.Add(1)
		}
		return nil
	}
	err = withFault(countAttempts, func() error {
		_, err := p.tryBuild(Options{Deploy: true})
		old.With(tree{"z.txt": "2"}).Expect(t, p.folder("game"))
		p.watch(notify.Open)
		p.save("z.txt", "3")
		p.awaitFolder("game", old.With(tree{"z.txt": "3"}))
		return err
	})
	refused(t, err, "a.dll", "c.dll", "open")
	if attempts.Load() > 0 {
		t.Errorf("it tried %d times to write a loaded DLL", attempts.Load())
	}
	for _, handle := range loaded {
		check(t, windows.FreeLibrary(handle))
	}
	p.awaitFolder("game", changed.With(tree{"z.txt": "3"}))
}

// Windows gives the same error for a protected folder as for some held files.
func TestProtectedFolderIsAPermissionError(t *testing.T) {
	p := newProject(t, dirTarget, tree{"a": "1"})
	deny := func(_, path string) error {
		if strings.HasPrefix(path, p.path("game")) {
			return windows.ERROR_ACCESS_DENIED
		}
		return nil
	}
	err := withFault(deny, func() error {
		_, err := p.tryBuild(Options{Deploy: true})
		return err
	})
	if !errors.Is(err, fs.ErrPermission) || strings.Contains(err.Error(), " open") {
		t.Errorf("got %v", err)
	}
}

func TestPathSpellings(t *testing.T) {
	t.Parallel()
	p := newProject(t, "", tree{"Deep/a": "a"})
	for _, source := range []string{`MOD\deep`, p.path("mod/Deep"), strings.ReplaceAll(p.path("mod/Deep"), `\`, "/"), `\\?\` + p.path("mod/Deep")} {
		p.write(tree{"r3build.toml": "[target.mod]\nformat = 'nx'\nsource = '" + source + "'"})
		tree{"a": "a"}.Expect(t, contents(t, p.build(Options{}).Path))
	}
	p.write(tree{"r3build.toml": "[build]\nout = 'MOD/Out'\n" + nxTarget})
	p.build(Options{})
	tree{"Deep/a": "a"}.Expect(t, contents(t, p.build(Options{}).Path))
}
