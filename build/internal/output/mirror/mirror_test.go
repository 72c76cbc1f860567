package mirror

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

// A game is a folder that a mirror shares with a player.
type game struct {
	t      *testing.T
	config Config
}

func newGame(t *testing.T, files tree) *game {
	g, err := guard.New(guard.Places{})
	testtree.Check(t, err)
	record := filepath.Join(t.TempDir(), "record.jsonl")
	return &game{t, Config{Root: files.Temp(t), Record: record, Guard: g, IsTarget: func(string) bool { return true }}}
}

func delivery(files tree) Delivery {
	d := Delivery{Target: "mod"}
	for _, path := range files.Paths() {
		d.Items = append(d.Items, Files("", []*content.File{content.FromBytes(path, []byte(files[path]), path)})...)
	}
	return d
}

// sync uses a new mirror each time, so that all it knows comes from the record.
func (g *game) sync(d Delivery) Changes {
	g.t.Helper()
	changes, err := New(g.config).Sync(g.t.Context(), d)
	testtree.Check(g.t, err)
	return changes
}

func (g *game) expect(want tree) {
	g.t.Helper()
	want.Expect(g.t, testtree.ReadDir(g.t, g.config.Root))
}

func TestFilesAndFoldersInTheWayComeBack(t *testing.T) {
	theirs := tree{"file": "1", "becomes-folder": "2", "becomes-file/inside": "3", "same": "same"}
	g := newGame(t, theirs)
	changes := g.sync(delivery(tree{"file": "a", "becomes-folder/b": "b", "becomes-file": "c", "same": "same", "new/d": "d"}))
	if len(changes.Backups) != 3 || len(changes.Written) != 4 {
		t.Errorf("the first sync did %+v", changes)
	}
	g.sync(delivery(nil))
	g.expect(theirs)
	if _, err := os.Stat(filepath.Join(g.config.Root, "new")); err == nil {
		t.Error("an empty folder of ours is left")
	}
}

func TestProofEndsWithAnyChange(t *testing.T) {
	g := newGame(t, nil)
	d := delivery(tree{"a": "1"})
	g.sync(d)
	if _, proven := New(g.config).Prove(d.Items[0]); !proven {
		t.Fatal("a file that was just written is not proven")
	}
	if _, proven := New(g.config).Prove(delivery(tree{"a": "2"}).Items[0]); proven {
		t.Error("other content is proven")
	}
	tree{"a": "edited"}.Write(t, g.config.Root)
	if _, proven := New(g.config).Prove(d.Items[0]); proven {
		t.Error("an edited file is proven")
	}
}

func TestTouchedFileIsStillOurs(t *testing.T) {
	g := newGame(t, nil)
	g.sync(delivery(tree{"a": "1", "b": "1"}))
	testtree.Age(t, g.config.Root)
	g.sync(delivery(tree{"a": "2"}))
	g.expect(tree{"a": "2"})
}

func TestHowCloselyEachCheckLooks(t *testing.T) {
	for check, want := range map[Check]tree{
		CheckNone:    {"edited": "by the player"},
		CheckPresent: {"edited": "1", "edited.r3build-backup": "by the player", "deleted": "1"},
		CheckAll:     {"edited": "1", "edited.r3build-backup": "by the player", "deleted": "1"},
	} {
		g := newGame(t, nil)
		d := delivery(tree{"edited": "1", "deleted": "1"})
		g.sync(d)
		d.Check = check
		testtree.Check(t, os.Remove(filepath.Join(g.config.Root, "deleted")))
		if restored := len(g.sync(d).Written) == 1; restored != (check == CheckAll) {
			t.Errorf("with check %d, restored is %v", check, restored)
		}
		tree{"edited": "by the player"}.Write(t, g.config.Root)
		g.sync(d)
		g.expect(want)
	}
}

func TestFailureToWriteChangesNothing(t *testing.T) {
	g := newGame(t, tree{"theirs": "1"})
	g.sync(delivery(tree{"old": "1", "changed": "1"}))
	d := delivery(tree{"changed": "2", "theirs": "2"})
	failure := errors.New("the disk is full")
	d.Items = append(d.Items, Item{Path: "z", Size: 1, Stage: StageWith(func(context.Context, io.Writer) error { return failure })})
	if _, err := New(g.config).Sync(t.Context(), d); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	g.expect(tree{"theirs": "1", "old": "1", "changed": "1"})
}

func TestRunThatStopsBeforeConfirmingLeavesNoStrangers(t *testing.T) {
	g := newGame(t, nil)
	g.sync(delivery(tree{"a": "1"}))
	g.sync(delivery(tree{"a": "22"}))
	// The last line confirms the write. A kill may come before it, or in the middle of it.
	lines := slices.Collect(strings.Lines(testtree.ReadFile(t, g.config.Record)))
	cut := strings.Join(lines[:len(lines)-1], "") + lines[len(lines)-1][:10]
	testtree.Check(t, safefile.WriteBytes(g.config.Record, safefile.Quick, []byte(cut)))
	g.sync(delivery(tree{"a": "333"}))
	g.expect(tree{"a": "333"})
}

func TestRecordCannotNameAFileOutsideTheMirror(t *testing.T) {
	g := newGame(t, nil)
	outside := g.config.Root
	g.config.Root = filepath.Join(outside, "game")
	g.sync(delivery(tree{"a": "1"}))
	tree{"victim": "1"}.Write(t, outside)
	record := strings.ReplaceAll(testtree.ReadFile(t, g.config.Record), `"path":"a"`, `"path":"../victim"`)
	testtree.Check(t, os.WriteFile(g.config.Record, []byte(record), 0o666))
	g.sync(delivery(nil))
	tree{"victim": "1", "game/a": "1"}.Expect(t, testtree.ReadDir(t, outside))
}

func TestNewerRecordIsRefused(t *testing.T) {
	g := newGame(t, tree{"a": "theirs"})
	testtree.Check(t, os.WriteFile(g.config.Record, []byte(`{"format":2}`+"\n"), 0o666))
	_, err := New(g.config).Sync(t.Context(), delivery(tree{"a": "1"}))
	testtree.Refused(t, err, g.config.Record, "newer r3build")
	g.expect(tree{"a": "theirs"})
}

func TestRecordStaysSmall(t *testing.T) {
	g := newGame(t, nil)
	m := New(g.config)
	for i := range 150 {
		_, err := m.Sync(t.Context(), delivery(tree{"a": strings.Repeat("x", i)}))
		testtree.Check(t, err)
	}
	if lines := strings.Count(testtree.ReadFile(t, g.config.Record), "\n"); lines > 110 {
		t.Errorf("the record of one file has %d lines", lines)
	}
}

func TestBackupOfAnOldVersionWaitsUntilTheModLeaves(t *testing.T) {
	g := newGame(t, tree{"mod-1.nx": "installed by hand"})
	for _, name := range []string{"mod-1.nx", "mod-2.nx"} {
		d := delivery(tree{name: "built"})
		d.Series = Series{"mod-", ".nx"}
		g.sync(d)
	}
	g.expect(tree{"mod-2.nx": "built", "mod-1.nx.r3build-backup": "installed by hand"})
	_, err := New(g.config).Clear(t.Context())
	testtree.Check(t, err)
	g.expect(tree{"mod-1.nx": "installed by hand"})
}

// rival returns another project's mirror of the same folder.
func (g *game) rival() *game {
	other := *g
	other.config.Record = filepath.Join(g.t.TempDir(), "record.jsonl")
	return &other
}

func TestTheGamesFileComesBackAfterProjectsTookTurns(t *testing.T) {
	for _, theirs := range []tree{{}, {"a": "the game's"}} {
		// A capital letter deploys that project's file, and a small one takes it out.
		for _, turns := range []string{"PQpq", "PQqp", "PQPpq", "PQPqp", "PQPQpq", "PQPQqp", "PQRqpr", "PQRPrqp", "PQpPqp"} {
			g := newGame(t, theirs)
			projects := map[string]*game{"P": g, "Q": g.rival(), "R": g.rival()}
			for turn := range strings.SplitSeq(turns, "") {
				if project, deploys := projects[turn]; deploys {
					project.sync(delivery(tree{"a": turn}))
				} else {
					projects[strings.ToUpper(turn)].sync(delivery(nil))
				}
			}
			if diff := theirs.Diff(testtree.ReadDir(t, g.config.Root)); diff != "" {
				t.Errorf("after %s: %s", turns, diff)
			}
		}
	}
}

func TestABackupWithOurBytesIsNotOurs(t *testing.T) {
	g := newGame(t, tree{"a": "1"})
	testtree.Age(t, g.config.Root)
	g.sync(delivery(tree{"a": "2"}))
	g.sync(delivery(tree{"a": "1"}))
	tree{"a": "edited"}.Write(t, g.config.Root)
	g.sync(delivery(nil))
	g.expect(tree{"a": "edited", "a.r3build-backup": "1"})
}

func TestACopyOfAProjectLeavesTheOriginalsFiles(t *testing.T) {
	for isMoved, want := range map[bool]tree{
		false: {"first": "1", "first.r3build-backup": "the game's"},
		true:  {"first": "the game's"},
	} {
		g := newGame(t, tree{"first": "the game's"})
		g.config.Label = g.config.Root
		g.sync(delivery(tree{"first": "1", "both": "1"}))
		copied := g.rival()
		testtree.Check(t, os.WriteFile(copied.config.Record, []byte(testtree.ReadFile(t, g.config.Record)), 0o666))
		if isMoved {
			testtree.Check(t, os.Remove(g.config.Record))
		}
		copied.sync(delivery(tree{"second": "2", "both": "2"}))
		g.expect(want.With(tree{"second": "2", "both": "2"}))
		copied.sync(delivery(nil))
		g.expect(want)
		g.sync(delivery(nil))
		g.expect(tree{"first": "the game's"})
	}
}

func TestPathsThatALinkJoinsHaveOneOwner(t *testing.T) {
	g := newGame(t, tree{"real/theirs": "1"})
	testtree.Symlink(t, filepath.Join(g.config.Root, "real"), filepath.Join(g.config.Root, "link"))
	both := delivery(tree{"real/a": "1", "link/a": "2"})
	_, err := New(g.config).Sync(t.Context(), both)
	testtree.Refused(t, err, "one file")

	g.sync(delivery(tree{"real/a": "1"}))
	other := delivery(tree{"link/a": "2"})
	other.Target = "other"
	for _, d := range []Delivery{both, other} {
		_, err = New(g.config).Sync(t.Context(), d)
		testtree.Refused(t, err, "one file")
	}
	tree{"theirs": "1", "a": "1"}.Expect(t, testtree.ReadDir(t, filepath.Join(g.config.Root, "real")))
}

func TestAForeignFileOfTheSameSizeIsNotOurs(t *testing.T) {
	opaque := func(data string) Delivery {
		d := delivery(tree{"a": data})
		d.Items[0].Opaque = true
		return d
	}
	for name, deliver := range map[string]func(string) Delivery{
		"loose":   func(data string) Delivery { return delivery(tree{"a": data}) },
		"archive": opaque,
	} {
		t.Run(name, func(t *testing.T) {
			g := newGame(t, nil)
			g.sync(deliver("ours"))
			tree{"a": "mine"}.Write(t, g.config.Root)
			testtree.Age(t, g.config.Root)
			g.sync(deliver("next"))
			g.expect(tree{"a": "next", "a.r3build-backup": "mine"})

			tree{"a": "more"}.Write(t, g.config.Root)
			testtree.Age(t, g.config.Root)
			g.sync(delivery(nil))
			g.expect(tree{"a": "more", "a.r3build-backup": "mine"})
		})
	}
}

// The record says that such a file is in place, so only the mirror's memory brings it up again.
func TestHeldFileThatWasBeingMendedIsTriedAgain(t *testing.T) {
	g, files := newGame(t, nil), tree{"a": "1"}
	m, d := New(g.config), delivery(files)
	sync := func() Changes {
		changes, err := m.Sync(t.Context(), d)
		testtree.Check(t, err)
		return changes
	}
	sync()
	testtree.Check(t, os.Remove(m.Disk("a")))
	hold := func(op, _ string) error {
		const sharingViolation = syscall.Errno(32)
		switch {
		case op != "rename":
			return nil
		case runtime.GOOS == "windows":
			return sharingViolation
		}
		return syscall.EBUSY
	}
	safefile.Fault.Store(&hold)
	held := sync().Held
	safefile.Fault.Store(nil)
	if len(held) != 1 {
		t.Fatalf("the held files are %q", held)
	}
	d.Check = CheckNone
	sync()
	g.expect(files)
}
