package delta

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var check = testtree.Check

// A fixture loads releases and makes deltas in one temporary folder.
type fixture struct {
	t       *testing.T
	scratch *work.Scratch
}

func newFixture(t *testing.T) *fixture {
	scratch, err := work.NewScratch(t.TempDir())
	check(t, err)
	t.Cleanup(scratch.Close)
	return &fixture{t, scratch}
}

// load returns files as a release, from a folder or from an archive.
func (f *fixture) load(files tree, version string, packed bool) *open.Release {
	f.t.Helper()
	location := ""
	if packed {
		var archive strings.Builder
		check(f.t, formats.Write(&archive, files.FS(), nx.Format(), formats.Options{}))
		location = filepath.Join(tree{"a.nx": archive.String()}.Temp(f.t), "a.nx")
	} else {
		location = files.Temp(f.t)
	}
	r, err := open.Loader{Spool: f.scratch.Spool}.Load(f.t.Context(), location)
	check(f.t, err)
	f.t.Cleanup(r.Close)
	r.Package = formats.Package{ID: "game.mod", Version: version}
	return r
}

func (f *fixture) maker(old, latest tree, packed bool) *Maker {
	return &Maker{Scratch: f.scratch, Options: formats.Options{Level: 3}, Old: f.load(old, "1.0.0", packed), New: f.load(latest, "2.0.0", packed)}
}

// delta makes an R3DT delta, and returns it open and with its size.
func (f *fixture) delta(m *Maker) (*r3dt.Reader, int64) {
	f.t.Helper()
	file, _, err := m.Make(f.t.Context(), filepath.Join(f.scratch.Dir, "delta"))
	check(f.t, err)
	defer file.Discard()
	data := strings.NewReader(testtree.ReadFile(f.t, file.Name()))
	r, err := r3dt.NewReader(data, data.Size())
	check(f.t, err)
	return r, data.Size()
}

// patch is like delta, for a compact patch.
func (f *fixture) patch(m *Maker) (*r3patch.Reader, int64) {
	f.t.Helper()
	file, _, err := m.MakeCompact(f.t.Context(), filepath.Join(f.scratch.Dir, "patch"))
	check(f.t, err)
	defer file.Discard()
	data := strings.NewReader(testtree.ReadFile(f.t, file.Name()))
	r, err := r3patch.NewReader(data, data.Size())
	check(f.t, err)
	return r, data.Size()
}

// A memoryFolder is a Sink and a Folder that keeps what it is given.
type memoryFolder struct {
	mu       sync.Mutex
	files    tree
	programs []string
}

func (m *memoryFolder) Write(paths []string, r io.Reader) error {
	data, err := io.ReadAll(r)
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, path := range paths {
		m.files = m.files.With(tree{path: string(data)})
	}
	return err
}

func (m *memoryFolder) Copy(ctx context.Context, paths []string, old *content.File) error {
	r := old.Open(ctx)
	defer r.Close()
	return m.Write(paths, r)
}

func (m *memoryFolder) MakeExecutable(paths ...string) { m.programs = append(m.programs, paths...) }

// randomPair returns a tree, and the same after changes of every kind.
func randomPair(seed int) (old, latest tree) {
	r := rand.New(rand.NewPCG(uint64(seed), 5))
	old, latest = tree{}, tree{}
	for i := range r.IntN(15) {
		path := fmt.Sprintf("d%d/f%d", i%3, i)
		data := testtree.Text(seed*100+i%11, r.IntN(1<<r.IntN(16)))
		cut := r.IntN(len(data) + 1)
		edited := data[:cut] + testtree.Noise(i, r.IntN(50)) + data[cut:]
		old[path] = data
		outcomes := []tree{
			{}, {path: data}, {path: data}, {path: edited}, {path: ""}, {path + ".moved": data}, {"to/" + path: edited},
			{path: edited, "twin/" + path: edited}, {strings.Replace(path, "f", "F", 1): edited}, {path + "/inside": data},
		}
		latest = latest.With(outcomes[r.IntN(len(outcomes))])
	}
	return old, latest
}

func TestApplyUndoesMakeInBothFormats(t *testing.T) {
	t.Parallel()
	for seed := range testtree.Rounds(30) {
		f := newFixture(t)
		old, latest := randomPair(seed)
		packed := seed%2 == 0
		delta, deltaSize := f.delta(f.maker(old, latest, packed))
		patch, patchSize := f.patch(f.maker(old, latest, packed))
		var byDelta, byPatch memoryFolder
		check(t, Apply(t.Context(), work.Task{}, delta, f.load(old, "1.0.0", seed%4 < 2), &byDelta))
		check(t, ApplyCompact(t.Context(), work.Task{}, patch, f.load(old, "1.0.0", seed%4 < 2), &byPatch))
		latest.Expect(t, byDelta.files)
		latest.Expect(t, byPatch.files)
		if patchSize > deltaSize {
			t.Errorf("seed %d: the patch has %d bytes, and the delta %d", seed, patchSize, deltaSize)
		}
	}
}

func TestNothingIsMadeFromTheWrongRelease(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	old := tree{"edited": testtree.Text(1, 9000), "kept": "kept"}
	latest := old.With(tree{"edited": old["edited"] + "!"})
	delta, _ := f.delta(f.maker(old, latest, false))
	patch, _ := f.patch(f.maker(old, latest, false))
	other := f.load(old, "1.0.0", false)
	other.Package.ID = "other"
	for words, installed := range map[string]*open.Release{
		"another package, other": other,
		"is version 0.9.0":       f.load(old, "0.9.0", false),
		"missing or changed":     f.load(old.With(tree{"kept": "KEPT"}), "1.0.0", false),
		"edited":                 f.load(tree{"kept": "kept"}, "1.0.0", false),
	} {
		var made memoryFolder
		testtree.Refused(t, Apply(t.Context(), work.Task{}, delta, installed, &made), words)
		err := ApplyCompact(t.Context(), work.Task{}, patch, installed, &made)
		testtree.Refused(t, err, words)
		if !errors.Is(err, r3patch.ErrMismatch) || len(made.files) > 0 {
			t.Errorf("%s: %v, after %d files", words, err, len(made.files))
		}
	}
}

func TestAFileThatChangesMeanwhileGivesNoPatch(t *testing.T) {
	t.Parallel()
	text := testtree.Text(1, 9000)
	for words, saved := range map[string]string{"a comes out wrong": text + "?", "keeps changing": "short"} {
		f := newFixture(t)
		m := f.maker(tree{"a": text}, tree{"a": text + "!"}, false)
		check(t, os.WriteFile(m.New.Files[0].Disk, []byte(saved), 0o666))
		_, _, err := m.MakeCompact(t.Context(), filepath.Join(f.scratch.Dir, "patch"))
		testtree.Refused(t, err, words)
	}
}

func TestComparerWantsEveryFileAndNoOther(t *testing.T) {
	t.Parallel()
	c := &comparer{files: []*content.File{content.FromBytes("a", []byte("1"), ""), content.FromBytes("b", []byte("2"), "")}}
	testtree.Refused(t, c.Write([]string{"a"}, strings.NewReader("2")), "a comes out wrong")
	testtree.Refused(t, c.Write([]string{"c"}, strings.NewReader("2")), "c comes out wrong")
	check(t, c.Write([]string{"a"}, strings.NewReader("1")))
	testtree.Refused(t, c.checkComplete(), "makes 1 files, not 2")
	check(t, c.Copy(t.Context(), []string{"b"}, c.files[1]))
	check(t, c.checkComplete())
}

func TestAPatchCarriesTheExecutableBit(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	m := f.maker(tree{"plain": "1", "promoted": "2"}, tree{"added": "3", "plain": "11", "promoted": "2"}, false)
	m.New.Files[0].Executable = true
	m.New.Files[2].Executable = true
	patch, _ := f.patch(m)
	var made memoryFolder
	check(t, ApplyCompact(t.Context(), work.Task{}, patch, m.Old, &made))
	if !slices.Equal(made.programs, []string{"added", "promoted"}) {
		t.Errorf("got %q", made.programs)
	}
}

func TestUnchangedContentIsNotReadFromTheOldArchive(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	old := tree{"edited": testtree.Text(1, 9000), "kept": testtree.Text(2, 9000)}
	m := f.maker(old, old.With(tree{"edited": old["edited"] + "!"}), true)
	f.patch(m)
	if edited, kept := m.Old.Files[0], m.Old.Files[1]; edited.Origin != nil || kept.Origin == nil {
		t.Errorf("got the origins %v and %v", edited.Origin, kept.Origin)
	}
}

func TestTheMostSimilarFileIsTheBase(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	noise := testtree.Noise(1, 50_000)
	old := tree{"half": noise[:25_000] + testtree.Noise(2, 25_000), "same path": testtree.Noise(3, 50_000), "whole": noise}
	m := f.maker(old, tree{"same path": "moved" + noise, "unrelated": testtree.Noise(4, 5000)}, false)
	delta, _ := f.delta(m)
	if d := delta.Delta; len(d.Patches) != 1 || d.Patches[0].Old != m.Old.Files[2].Hash || len(d.Extracts) != 1 {
		t.Errorf("got %+v", d)
	}
}

func TestASketchDoesNotDependOnHowItIsWritten(t *testing.T) {
	t.Parallel()
	data := []byte(testtree.Noise(1, 10_000))
	var whole, pieces sketch
	_, _ = whole.Write(data)
	for piece := range slices.Chunk(data, 7) {
		_, _ = pieces.Write(piece)
	}
	if len(whole.features) != sketchSize || !slices.IsSorted(whole.features) || !slices.Equal(whole.features, pieces.features) {
		t.Errorf("got %x and %x", whole.features, pieces.features)
	}
}
