package gamelog

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A session is a follower and the game that it follows.
type session struct {
	Follower
	t   *testing.T
	mod *game.Installed
}

func follow(t *testing.T, earlier tree) *session {
	s := &session{t: t, mod: installCoat(t)}
	earlier.Write(t, s.mod.Folder)
	s.SetMod(s.mod)
	return s
}

func (s *session) path(log string) string { return filepath.Join(s.mod.Folder, log) }

func (s *session) add(log, text string) {
	testtree.Check(s.t, os.MkdirAll(filepath.Dir(s.path(log)), 0o777))
	f, err := os.OpenFile(s.path(log), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	testtree.Check(s.t, err)
	defer f.Close()
	_, err = f.WriteString(text)
	testtree.Check(s.t, err)
}

// settle polls until the logs are quiet, and returns what was new and gone.
func (s *session) settle() (added, gone []diag.Diagnostic) {
	for {
		change, pause := s.Poll(s.t.Context())
		if change != nil {
			added, gone = append(added, change.New...), append(gone, change.Gone...)
		}
		if pause == idlePause {
			return added, gone
		}
	}
}

func (s *session) expect(wantNew, wantGone string) {
	s.t.Helper()
	added, gone := s.settle()
	expect(s.t, added, wantNew)
	expect(s.t, gone, wantGone)
}

func TestOnlyWhatIsNewIsReported(t *testing.T) {
	s := follow(t, tree{redscriptLog: compiling + strings.ReplaceAll(wear, "Wear", "Old")})
	s.expect("", "")
	s.add(redscriptLog, wear)
	s.expect(wearFound, "")
	s.add(redscriptLog, wear)
	s.SetMod(s.mod)
	s.expect("", "")
	// Silence after a new run would look as if it were mended.
	s.add(redscriptLog, compiling+wear)
	s.expect(wearFound, wearFound)
	s.add(redscriptLog, compiling)
	s.expect("", wearFound)
}

func TestAFirstRunWithNoProblemIsToldOnce(t *testing.T) {
	s := follow(t, tree{redscriptLog: compiling + wear})
	for _, want := range []int{1, 0} {
		s.add(redscriptLog, compiling+"[INFO - x] Compilation complete\n")
		changes := 0
		for range 3 {
			if change, _ := s.Poll(t.Context()); change != nil && change.All != nil && len(change.All) == 0 {
				changes++
			}
		}
		if changes != want {
			t.Errorf("got %d changes, want %d", changes, want)
		}
	}
}

func TestAReplacedLogIsReadFromItsStart(t *testing.T) {
	for name, earlier := range map[string]string{
		"longer":  compiling + compiling + compiling + compiling,
		"shorter": "[INFO - x] hello\n",
		"as long": strings.Repeat("-", len(wear)),
	} {
		t.Run(name, func(t *testing.T) {
			s := follow(t, tree{redscriptLog: earlier})
			testtree.Age(t, s.mod.Folder)
			s.expect("", "")
			tree{redscriptLog: wear}.Write(t, s.mod.Folder)
			s.expect(wearFound, "")
		})
	}
}

func TestANewerLogStartsANewRun(t *testing.T) {
	const found = "coat.xl:0:0 error log-archivexl ArchiveXL: "
	s := follow(t, nil)
	s.add(archiveXLLog, spdlog("\n[error] coat.xl: first\n"))
	s.expect(found+"first", "")
	s.add(strings.Replace(archiveXLLog, "03-02", "03-03", 1), spdlog("\n[error] coat.xl: second\n"))
	s.expect(found+"second", found+"first")
}

func TestNothingIsLostWhenAFullLogIsRenamed(t *testing.T) {
	const found = "init.lua:1:0 error log-cet Cyber Engine Tweaks: "
	s := follow(t, tree{luaLog: lua(1, "hello")})
	s.add(luaLog, lua(2, "init.lua:1: a"))
	s.expect(found+"a", "")
	s.add(luaLog, lua(3, "init.lua:1: b"))
	testtree.Check(t, os.Rename(s.path(luaLog), part(s.path(luaLog), 2)))
	s.add(part(luaLog, 1), lua(4, "init.lua:1: c"))
	s.add(luaLog, lua(5, "init.lua:1: d"))
	s.expect(found+"b\n"+found+"c\n"+found+"d", "")
	expect(t, lastRun(t, s.mod), found+"a\n"+found+"b\n"+found+"c\n"+found+"d")
}

func TestALogMayArriveInAnyPieces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range cyberpunkCases {
		s := follow(t, nil)
		for _, log := range c.logs.Paths() {
			for rest := c.logs[log]; rest != ""; {
				size := min(len(rest), 1+random.IntN(400))
				s.add(log, rest[:size])
				rest = rest[size:]
				s.Poll(t.Context())
			}
			s.settle()
		}
		expect(t, diagnostics(s.found), c.want)
	}
}

func TestALogMayHoldAnything(t *testing.T) {
	s := follow(t, nil)
	s.add(luaLog, testtree.Noise(1, 100<<10)+"\n\x00\x00"+lua(1, "init.lua:1: \x1b[31mred\x1b[0m \x1b]0;title\a\u202e\xff https://u:secret@example.com/?key=secret "+strings.Repeat("é", 1<<20)))
	for i := range 1000 {
		s.add(tweakXLLog, spdlog(fmt.Sprintf("\n[warning] Items.Coat.a%d refers to a non-existent resource.\n", i)))
	}
	s.add(tweakXLLog, spdlog("\n[error] Cannot create record Items.Coat.\n"))
	added, _ := s.settle()
	text := brief(added)
	for _, want := range []string{": red \\x1b]0;title", "log-too-long", "Cannot create record"} {
		if !strings.Contains(text, want) {
			t.Errorf("there is no %q", want)
		}
	}
	isUnfit := func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) || r == unicode.ReplacementChar }
	if len(added) != 103 || len(text) > 20<<10 || strings.ContainsFunc(text, isUnfit) || strings.Contains(text, "secret") {
		t.Errorf("got %d diagnostics in %d bytes, starting with %.2000q", len(added), len(text), text)
	}
}

func TestALogThatCannotBeReadIsAWarning(t *testing.T) {
	mod := installCoat(t)
	tree{"r6/logs/folder/a": ""}.Write(t, mod.Folder)
	testtree.Symlink(t, "folder", filepath.Join(mod.Folder, redscriptLog))
	if found := lastRun(t, mod); len(found) != 1 || found[0].Code != "log-unreadable" {
		t.Errorf("got %s", brief(found))
	}
}

func FuzzReaders(f *testing.F) {
	for _, c := range cyberpunkCases {
		for _, text := range c.logs {
			f.Add(text)
		}
	}
	f.Add("[10:00:06] [Reloaded] Unhandled Exception: no\nStack Trace:    at My.Hud.Draw() in D:\\Mod.cs:line 1")
	project := coat.With(tree{"ModConfig.json": `{"ModId": "my.hud", "ModDll": "My.Hud.dll"}`}).Temp(f)
	var mods []*game.Installed
	for _, name := range []string{"cyberpunk2077", "reloaded2"} {
		mods = append(mods, installed(name, project, project, "", append(coat.Paths(), "ModConfig.json")))
	}
	f.Fuzz(func(_ *testing.T, text string) {
		for _, mod := range mods {
			for _, spec := range mod.Game.Logs(mod) {
				l := newLog(spec)
				l.journal.Mod = mod
				for _, tail := range l.tails {
					for line := range strings.Lines(text) {
						tail.line = []byte(line)
						tail.endLine()
					}
					tail.endEntry()
				}
				l.findings()
			}
		}
	})
}
