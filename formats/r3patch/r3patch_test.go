package r3patch

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/formats/r3patch/internal/window"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

func filesOf(t tree) (files []File) {
	for _, path := range t.Paths() {
		files = append(files, FileOf(path, []byte(t[path])))
	}
	return files
}

func write(t testing.TB, old, latest tree, opts Options) []byte {
	t.Helper()
	var patch bytes.Buffer
	testtree.Check(t, Write(t.Context(), &patch, Header{}, filesOf(old), filesOf(latest), opts))
	return patch.Bytes()
}

func open(patch []byte) (*Reader, error) { return NewReader(bytes.NewReader(patch), int64(len(patch))) }

func apply(patch []byte, old tree) (tree, error) {
	r, err := open(patch)
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	made := tree{}
	return made, r.Apply(context.Background(), filesOf(old), func(paths []string, content io.Reader) error {
		data, err := io.ReadAll(content)
		mu.Lock()
		defer mu.Unlock()
		for _, path := range paths {
			made[path] = string(data)
		}
		return err
	}, Options{})
}

// roundTrip returns the size of the patch.
func roundTrip(t *testing.T, old, latest tree) int {
	t.Helper()
	patch := write(t, old, latest, Options{Level: 3})
	made, err := apply(patch, old)
	testtree.Check(t, err)
	latest.Expect(t, made)
	return len(patch)
}

// edit overwrites, inserts, removes and moves stretches.
func edit(r *rand.Rand, data string) string {
	for range r.IntN(8) {
		start := r.IntN(len(data) + 1)
		end := start + r.IntN(min(len(data)-start, 1<<r.IntN(12))+1)
		noise := testtree.Noise(r.Int(), end-start)
		switch r.IntN(4) {
		case 0:
			data = data[:start] + noise + data[end:]
		case 1:
			data = data[:start] + noise + data[start:]
		case 2:
			data = data[:start] + data[end:]
		case 3:
			data = data[start:end] + data[:start] + data[end:]
		}
	}
	return data
}

func TestApplyUndoesWrite(t *testing.T) {
	t.Parallel()
	for seed := range testtree.Rounds(60) {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		old, latest := tree{}, tree{}
		for i := range r.IntN(12) {
			path, size := fmt.Sprintf("d%d/f%d.%d", i%3, i, i%2), r.IntN(1<<r.IntN(16))
			old[path] = []string{testtree.Text(i%7, size), testtree.Noise(i%7, size), strings.Repeat("\x00", size), program(i, size/64, 0)}[r.IntN(4)]
			edited := edit(r, old[path])
			latest = latest.With([]tree{
				{}, {path: old[path]}, {path: old[path]}, {path: edited}, {path: ""}, {"moved/" + path: old[path]},
				{"moved/" + path: edited}, {path: edited, "twin/" + path: edited}, {strings.ToUpper(path): edited},
				{path: program(i, size/64, 5)}, {path + "/inside": edited},
			}[r.IntN(11)])
		}
		roundTrip(t, old, latest)
	}
}

// program returns an ELF file of functions that call each other and load each other's
// addresses. With grown above 0, every so many of them are longer.
func program(seed, functions, grown int) string {
	const base, header = 0x400000, 64 + 56
	bodies := make([]string, functions)
	starts := make([]int, functions+1)
	starts[0] = header
	for i := range bodies {
		bodies[i] = testtree.Noise(seed<<20+i, 40)
		if grown > 0 && i%grown == grown-1 {
			bodies[i] += strings.Repeat("\x90", 1+i%7)
		}
		starts[i+1] = starts[i] + len(bodies[i]) + 34
	}
	size := uint64(starts[functions])
	le := binary.LittleEndian
	file := append([]byte("\x7fELF\x02\x01\x01"), make([]byte, 9)...)
	file, _ = binary.Append(file, le, []uint16{2, 62, 1, 0})
	file, _ = binary.Append(file, le, []uint64{base, 64, 0})
	file, _ = binary.Append(file, le, []uint16{0, 0, 64, 56, 1, 0, 0, 0})
	file, _ = binary.Append(file, le, []uint64{5<<32 | 1, 0, base, base, size, size, 4096})
	r := rand.New(rand.NewPCG(uint64(seed), 2))
	for _, body := range bodies {
		file = append(file, body[:20]+"\xe8"...)
		file = le.AppendUint32(file, uint32(starts[r.IntN(functions)]-len(file)-4))
		file = append(file, body[:24]+"\xb8"...)
		file = le.AppendUint32(file, uint32(base+starts[r.IntN(functions)]))
		file = append(file, body[20:]...)
	}
	return string(file)
}

func TestPatchesAreSmall(t *testing.T) {
	t.Parallel()
	noise := testtree.Noise(1, 600_000)
	edited := "head" + noise[:200_000] + "middle" + noise[200_100:]
	many, appended := tree{}, tree{}
	for i := range 3000 {
		path := fmt.Sprintf("%x/%x.png", testtree.Noise(i%50, 4), testtree.Noise(i, 4))
		many[path] = testtree.Noise(i, 300)
		appended[path] = many[path] + "!"
	}
	first := many.Paths()[0]
	for name, c := range map[string]struct {
		old, latest tree
		most        int
	}{
		"nothing":                       {nil, nil, 80},
		"moved":                         {tree{"a": noise}, tree{"b": noise}, 100},
		"renamed and edited":            {tree{"a": noise, "x": testtree.Noise(2, 600_000)}, tree{"b": edited}, 200},
		"made from a file that is kept": {tree{"a": noise}, tree{"a": noise, "b": edited}, 200},
		"joined":                        {tree{"a": noise[:300_000], "b": noise[300_000:]}, tree{"c": edited}, 200},
		"twins":                         {nil, tree{"a": noise, "b": noise}, 600_200},
		"one of many":                   {many, many.With(tree{first: "changed"}), 800},
		"all but one removed":           {many, tree{first: many[first]}, 150},
		"all of many":                   {many, appended, 3000 * 9},
		// Of its 8,000 addresses nearly all change, and each would cost a byte or more.
		"a program":         {tree{"a": program(1, 4000, 0)}, tree{"a": program(1, 4000, 40)}, 1500},
		"a renamed program": {tree{"a-1": program(1, 4000, 0)}, tree{"a-2": program(1, 4000, 40)}, 1500},
	} {
		if size := roundTrip(t, c.old, c.latest); size > c.most {
			t.Errorf("%s: %d bytes, and at most %d are wanted", name, size, c.most)
		}
	}
}

func TestFilesLargerThanAWindow(t *testing.T) {
	t.Parallel()
	old := testtree.Noise(1, window.MaxSource+9<<20)
	// The end moves further than a window's source is long.
	latest := old[30<<20:] + "inserted" + old[:9<<20] + old[10<<20:30<<20]
	if size := roundTrip(t, tree{"a": old}, tree{"a": latest, "b": "after it"}); size > 300 {
		t.Errorf("%d bytes", size)
	}
}

func TestJobsDoNotChangeTheBytes(t *testing.T) {
	t.Parallel()
	old, latest := tree{}, tree{}
	for i := range 3 {
		old[fmt.Sprint(i)] = testtree.Noise(i, 6<<20)
		latest[fmt.Sprint(i)] = edit(rand.New(rand.NewPCG(uint64(i), 3)), old[fmt.Sprint(i)]) + "!"
	}
	if !bytes.Equal(write(t, old, latest, Options{Level: 3, Jobs: 1}), write(t, old, latest, Options{Level: 3, Jobs: 4})) {
		t.Error("the patches differ")
	}
}

func TestOldFolderAsAPlayerHasIt(t *testing.T) {
	t.Parallel()
	old := tree{"edited": testtree.Text(1, 5000), "removed": testtree.Noise(1, 100)}
	for i := range 300 {
		old[fmt.Sprintf("data/%x", testtree.Noise(i, 4))] = fmt.Sprint(i)
	}
	latest := old.With(tree{"edited": old["edited"] + "!"})
	delete(latest, "removed")
	patch := write(t, old, latest, Options{})

	players := old.With(tree{"notes.txt": "mine", "data/mine": "mine", "saves/1/game": "mine", "removed": "changed"})
	made, err := apply(patch, players)
	testtree.Check(t, err)
	latest.Expect(t, made)

	kept := old.Paths()[0]
	without := func(path string) tree {
		rest := players.With(nil)
		delete(rest, path)
		return rest
	}
	for words, damaged := range map[string]tree{
		"missing or changed: edited": without("edited"),
		"files are missing":          without(kept),
		"missing or changed":         old.With(tree{kept: strings.Repeat("x", len(old[kept]))}),
		"or changed":                 old.With(tree{"edited": testtree.Text(2, 5000)}),
	} {
		made, err := apply(patch, damaged)
		testtree.Refused(t, err, words)
		if !errors.Is(err, ErrMismatch) || len(made) > 0 {
			t.Errorf("%s: %v, after %d files", words, err, len(made))
		}
	}
}

func TestChangesAreListed(t *testing.T) {
	t.Parallel()
	old := filesOf(tree{"edited": "1", "kept": "2", "kept too": "5", "moved": "3", "run": "4"})
	latest := filesOf(tree{"added": "new", "edited": "11", "here": "3", "kept": "2", "kept too": "5", "run": "4"})
	latest[5].Executable = true
	header := Header{ID: "my.mod", OldVersion: "1.0.0", Version: "2.0.0", Full: 99}
	var patch bytes.Buffer
	testtree.Check(t, Write(t.Context(), &patch, header, old, latest, Options{}))
	r, err := open(patch.Bytes())
	testtree.Check(t, err)
	const want = "[{added add 3 false} {edited patch 2 false} {here copy 1 false} {moved remove 0 false} {run copy 1 true}]"
	if files, size := r.Kept(); fmt.Sprint(r.Changes()) != want || files != 2 || size != 2 || r.Header != header {
		t.Errorf("got %v, %d kept files of %d bytes, and %v", r.Changes(), files, size, r.Header)
	}
}
