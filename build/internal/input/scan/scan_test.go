package scan

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

// A fixture is a folder on a disk like FAT, which keeps no change times, under a
// clock that moves only when a test says so.
type fixture struct {
	t       *testing.T
	root    string
	now     time.Time
	cache   *cache.Cache
	sources *SourceSet
	view    View
}

func newFixture(t *testing.T, files tree) *fixture {
	t.Helper()
	store, err := cache.Open(t.TempDir())
	testtree.Check(t, err)
	f := &fixture{t: t, root: filestat.Resolve(t.TempDir()), now: time.Unix(1_700_000_000, 0), cache: store}
	f.write(files)
	f.restart()
	return f
}

// restart acts as a new run, which knows only what the last one saved.
func (f *fixture) restart() {
	if f.sources != nil {
		testtree.Check(f.t, f.sources.SaveHashes(f.cache))
	}
	f.sources = &SourceSet{Cache: f.cache, noChangeTimes: true, clock: func() time.Time { return f.now }, Watch: func(string, bool) {}}
	f.view = f.sources.Whole(f.root)
}

func (f *fixture) path(name string) string { return filepath.Join(f.root, name) }

func (f *fixture) write(files tree) {
	files.Write(f.t, f.root)
	for name := range files {
		testtree.Check(f.t, os.Chtimes(f.path(name), f.now, f.now))
	}
}

func (f *fixture) waitAMinute() { f.now = f.now.Add(time.Minute) }

// expect scans, and checks the files' hashes and how many were read for them.
func (f *fixture) expect(want tree, wantReads int) {
	f.t.Helper()
	before := f.sources.Reads()
	files, err := f.view.Files(f.t.Context(), work.Task{})
	testtree.Check(f.t, err)
	if got := content.Paths(files); !slices.Equal(got, want.Paths()) {
		f.t.Fatalf("got %q, want %q", got, want.Paths())
	}
	for _, file := range files {
		if file.Hash != xxh3.HashString(want[file.Path]) {
			f.t.Errorf("%s does not have the hash of %q", file.Path, want[file.Path])
		}
	}
	if reads := f.sources.Reads() - before; reads != wantReads {
		f.t.Errorf("read %d files, want %d", reads, wantReads)
	}
}

func TestFilesComeInOrderOfPath(t *testing.T) {
	// These sort around the slash.
	files := tree{"a-b": "1", "a.b/c": "2", "a/b": "3", "a/b0/c": "4", "a0": "5", "é": "6"}
	newFixture(t, files).expect(files, len(files))
}

func TestRewriteWithinOneTickIsNoticed(t *testing.T) {
	for name, lookAgain := range map[string]func(*fixture){
		"by the next run": (*fixture).restart,
		"by a full scan":  func(f *fixture) { f.sources.InvalidateAll() },
		"by an event":     func(f *fixture) { f.sources.Hint(f.path("a"), false) },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, tree{"a": "old"})
			f.expect(tree{"a": "old"}, 1)
			f.write(tree{"a": "new"}) // with the same size and time
			f.waitAMinute()
			lookAgain(f)
			f.expect(tree{"a": "new"}, 1)
		})
	}
}

func TestSettledFilesAreReadOnce(t *testing.T) {
	files := tree{"a": "1", "sub/b": "2"}
	f := newFixture(t, files)
	f.waitAMinute()
	f.expect(files, 2)
	f.sources.InvalidateAll()
	f.expect(files, 0)
	f.restart()
	f.expect(files, 0)

	f.write(tree{"sub/b": "3"})
	f.restart()
	f.expect(tree{"a": "1", "sub/b": "3"}, 1)
}

func TestInvalidateFileOverridesAStamp(t *testing.T) {
	f := newFixture(t, tree{"a": "old", "b": "same"})
	written := f.now
	f.waitAMinute()
	f.expect(tree{"a": "old", "b": "same"}, 2)
	f.write(tree{"a": "new"})
	testtree.Check(t, os.Chtimes(f.path("a"), written, written))
	f.sources.InvalidateFile(f.path("a"))
	f.expect(tree{"a": "new", "b": "same"}, 1)
}

func TestSettledAt(t *testing.T) {
	now := time.Unix(1_700_000_000, 0)
	at := func(offset time.Duration) int64 { return now.Add(offset).UnixNano() }
	for _, test := range []struct {
		name              string
		modified, changed int64
		want              bool
	}{
		{"old", at(-time.Minute), at(-time.Minute), true},
		{"within FAT's tick", at(-2 * time.Second), 0, false},
		{"on a server whose clock is ahead", at(time.Minute), at(-time.Minute), false},
		{"dated zero long ago", 0, at(-time.Minute), true},
		{"dated zero just now", 0, at(0), false},
		{"dated next week long ago", at(168 * time.Hour), at(-time.Minute), true},
		{"dated next week, with no change time", at(168 * time.Hour), 0, false},
	} {
		f := file{lastWritten: lastWritten(filestat.Stamp{Modified: test.modified, Changed: test.changed}, now)}
		if got := f.settledAt(now); got != test.want {
			t.Errorf("%s: settled is %v", test.name, got)
		}
	}
}

func TestExactStampsSeeThroughAStaleListing(t *testing.T) {
	f := newFixture(t, tree{"a": "old", "4913": ""})
	stale, err := filestat.ReadDir(f.root)
	testtree.Check(t, err)
	f.waitAMinute()
	f.expect(tree{"a": "old"}, 1)
	f.write(tree{"a": "new", "4913": "a tile"})
	restartWithLag := func(exact bool) {
		f.restart()
		f.sources.ExactStamps = exact
		f.sources.laggingReadDir = func(string) ([]filestat.Entry, error) { return stale, nil }
	}

	restartWithLag(false)
	f.expect(tree{"a": "old", "4913": "a tile"}, 1)
	restartWithLag(true)
	f.expect(tree{"a": "new", "4913": "a tile"}, 2)
}

func TestHintsLeadToWhatChanged(t *testing.T) {
	f := newFixture(t, tree{"a/1": "x", "a/2": "x", "b/c/3": "x"})
	f.expect(tree{"a/1": "x", "a/2": "x", "b/c/3": "x"}, 3)
	hint := func(name string, structural, want bool) {
		t.Helper()
		if matters := f.sources.Hint(f.path(name), structural); matters != want {
			t.Errorf("the hint for %s matters: %v", name, matters)
		}
	}

	f.write(tree{"a/1": "edited"})
	hint("a/1", false, true)
	f.expect(tree{"a/1": "edited", "a/2": "x", "b/c/3": "x"}, 1)

	testtree.Check(t, os.Rename(f.path("b"), f.path("d")))
	hint("b", true, true)
	hint("d", true, true)
	f.expect(tree{"a/1": "edited", "a/2": "x", "d/c/3": "x"}, 1)

	f.write(tree{"a/1.swp": "litter", "a/cache.tmp/4": "content"})
	hint("a", false, false)
	hint("a/1.swp", true, false)
	hint("a/cache.tmp", true, true)
	f.expect(tree{"a/1": "edited", "a/2": "x", "a/cache.tmp/4": "content", "d/c/3": "x"}, 1)

	testtree.Check(t, os.RemoveAll(f.path("a/cache.tmp")))
	hint("a/cache.tmp", true, true)
	f.expect(tree{"a/1": "edited", "a/2": "x", "d/c/3": "x"}, 0)
	if !f.sources.Has(f.path("a/1")) || f.sources.Has(f.path("a/1.swp")) {
		t.Error("Has disagrees with the scan")
	}
}

func TestUsageIsOutdatedOnlyByAChange(t *testing.T) {
	f := newFixture(t, tree{"a": "1"})
	f.waitAMinute()
	var usage Usage
	_, err := usage.Files(t.Context(), work.Task{}, f.view)
	testtree.Check(t, err)
	isOutdatedAfter := func(files tree) bool {
		f.write(files)
		f.sources.InvalidateAll()
		testtree.Check(t, f.sources.Refresh(t.Context(), 0))
		return usage.Outdated()
	}
	if isOutdatedAfter(tree{"a~": "litter"}) {
		t.Error("litter outdated it")
	}
	if !isOutdatedAfter(tree{"b": "2"}) {
		t.Error("a new file did not outdate it")
	}
}

func TestCancelledScanIsDoneAgain(t *testing.T) {
	files := tree{"a/1": "x", "b/2": "y"}
	f := newFixture(t, files)
	ctx, cancel := context.WithCancel(t.Context())
	f.sources.Watch = func(_ string, whole bool) {
		if whole {
			cancel()
		}
	}
	if _, err := f.view.Files(ctx, work.Task{}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	f.expect(files, 2)
}

func TestMissingRootMayAppear(t *testing.T) {
	f := newFixture(t, nil)
	f.view = f.sources.Whole(f.path("later"))
	if _, err := f.view.Files(t.Context(), work.Task{}); !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	f.write(tree{"later/a": "1"})
	f.sources.Hint(f.path("later"), true)
	f.expect(tree{"a": "1"}, 1)
}

func TestMissingRootNamesALookalike(t *testing.T) {
	dir := tree{"caf\u00e9/a": "", "My Mod/a": ""}.Temp(t)
	for typed, advice := range map[string]string{
		"cafe\u0301/a":  "accents are stored in another way",
		"my mod/deep/a": `did you mean "My Mod" in place of "my mod"?`,
		"My\u00a0Mod":   `did you mean "My Mod"`,
		"other":         "create it",
	} {
		path := filepath.Join(dir, typed)
		if filestat.Exists(filepath.Join(dir, strings.Split(typed, "/")[0])) {
			continue // this system takes the two for one
		}
		_, err := new(SourceSet).Whole(path).Files(t.Context(), work.Task{})
		testtree.Refused(t, err, path, advice)
	}
}

func TestLinksAreFollowedAndWatched(t *testing.T) {
	outside := filestat.Resolve(tree{"file": "1", "folder/a": "2"}.Temp(t))
	f := newFixture(t, nil)
	testtree.Symlink(t, filepath.Join(outside, "file"), f.path("f"))
	testtree.Symlink(t, filepath.Join(outside, "folder"), f.path("d"))
	f.expect(tree{"d/a": "2", "f": "1"}, 2)

	watched := make(map[string]bool)
	f.sources.Watched(watched)
	if !watched[outside] || !watched[filepath.Join(outside, "folder")] {
		t.Errorf("watched only %v", watched)
	}
	tree{"file": "3"}.Write(t, outside)
	f.sources.Hint(filepath.Join(outside, "file"), false)
	f.expect(tree{"d/a": "2", "f": "3"}, 1)
}

func TestBadLinksFailOnlyTheViewsThatTakeThem(t *testing.T) {
	for target, complaint := range map[string]string{"nothing": "does not exist", "link": "loop", ".": "loops back"} {
		f := newFixture(t, tree{"a": "1"})
		testtree.Symlink(t, target, f.path("link"))
		whole := f.view
		f.view = f.sources.View(f.root, newFilter(t, nil, []string{"link"}))
		f.expect(tree{"a": "1"}, 1)
		_, err := whole.Files(t.Context(), work.Task{})
		testtree.Refused(t, err, f.path("link"), complaint)
	}
}

func TestExcludedPlacesAreNeverTaken(t *testing.T) {
	f := newFixture(t, tree{"a": "1", "dist/out.nx": "2", "out.nx": "3", "sub/out.nx": "4"})
	f.sources.Exclude(f.path("dist"), f.path("out.nx"))
	f.expect(tree{"a": "1", "sub/out.nx": "4"}, 2)
	if litter := f.view.Litter(); len(litter) != 0 {
		t.Errorf("outputs are told of as litter: %v", litter)
	}
}

func TestViewsOfOneRootShareTheirHashes(t *testing.T) {
	f := newFixture(t, tree{"a.txt": "1", "b.dds": "2"})
	pictures := f.sources.View(f.root, newFilter(t, []string{"*.dds"}, nil))
	f.expect(tree{"a.txt": "1", "b.dds": "2"}, 2)
	f.view = pictures
	f.expect(tree{"b.dds": "2"}, 0)
}
