package play

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/test/testtree"
)

// TestMain lets this program stand in for a game. It notes its folder and its
// arguments, and fails if one of them says so.
func TestMain(m *testing.M) {
	journal := os.Getenv("PLAY_TEST_JOURNAL")
	if journal == "" {
		os.Exit(m.Run())
	}
	dir, _ := os.Getwd()
	f, _ := os.OpenFile(journal, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	fmt.Fprintf(f, "%s: %s\n", filepath.Base(dir), strings.Join(os.Args[1:], "|"))
	if slices.Contains(os.Args, "fail") {
		fmt.Println("the mod is damaged")
		os.Exit(3)
	}
}

// standIn returns this program, and the file in which it notes each run.
func standIn(t *testing.T) (program, journal string) {
	program, err := os.Executable()
	testtree.Check(t, err)
	journal = filepath.Join(t.TempDir(), "journal")
	t.Setenv("PLAY_TEST_JOURNAL", journal)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return program, journal
}

func TestToolsRunBeforeTheGameInTheirOwnFolders(t *testing.T) {
	program, journal := standIn(t)
	launch := &game.Launch{
		Before: []game.Program{{Path: program, Args: []string{"deploy", `-root=C:\My Games\`}}},
		Game:   game.Program{Path: program, Args: []string{"-modded", `say "a b"`, "-empty="}},
	}
	testtree.Check(t, Start(t.Context(), launch, work.Task{}, nil))
	folder := filepath.Base(filepath.Dir(program))
	want := folder + `: deploy|-root=C:\My Games\` + "\n" + folder + `: -modded|say "a b"|-empty=` + "\n"
	testtree.Eventually(t, func() string {
		if got := testtree.ReadFile(t, journal); got != want {
			return fmt.Sprintf("ran %q, want %q", got, want)
		}
		return ""
	})
}

func TestAFailedToolKeepsTheGameFromStarting(t *testing.T) {
	program, journal := standIn(t)
	launch := &game.Launch{
		Before: []game.Program{{Path: program, Args: []string{"fail"}, Purpose: "deploying", Log: "tool.log"}},
		Game:   game.Program{Path: program, Args: []string{"game"}},
	}
	testtree.Refused(t, Start(t.Context(), launch, work.Task{}, nil), "deploying did not work", "the mod is damaged", "tool.log")
	if strings.Contains(testtree.ReadFile(t, journal), "game") {
		t.Error("the game was started")
	}
}

func TestAGameThatCannotStartIsAnError(t *testing.T) {
	program := filepath.Join(testtree.Tree{"game.exe": "no program"}.Temp(t), "game.exe")
	testtree.Refused(t, Start(t.Context(), &game.Launch{Game: game.Program{Path: program}}, work.Task{}, nil), program, "cannot be started")
}
