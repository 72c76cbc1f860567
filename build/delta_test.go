package build

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/test/testtree"
)

// mustPack returns the path of an archive that holds files.
func mustPack(t *testing.T, files tree, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	_, err := Pack(t.Context(), []string{files.Temp(t)}, path, PackOptions{Profile: "dev"})
	check(t, err)
	return path
}

// roundTrip makes the delta between two trees, and holds what it gives to the second.
func roundTrip(t *testing.T, oldPath, newPath string, want tree) (*Delta, string) {
	t.Helper()
	dir := t.TempDir()
	path, made := filepath.Join(dir, "delta.nx"), filepath.Join(dir, "made")
	d, err := Diff(t.Context(), oldPath, newPath, path, DiffOptions{Profile: "dev", ID: "game.mod", OldVersion: "1.0.0", NewVersion: "2.0.0"})
	check(t, err)
	_, err = Apply(t.Context(), path, oldPath, UpdateOptions{Output: made})
	check(t, err)
	want.Expect(t, testtree.ReadDir(t, made))
	testtree.NoLitter(t, dir)
	return d, path
}

func TestApplyUndoesDiff(t *testing.T) {
	t.Parallel()
	for seed := range testtree.Rounds(24) {
		r, a := rand.New(rand.NewPCG(uint64(seed), 2)), packageTOML("1.0.0")
		for i := range 20 {
			a[fmt.Sprintf("d%d/f%d", i%3, i)] = testtree.Text(seed*100+i%17, r.IntN(20_000))
		}
		b, order := a.With(packageTOML("2.0.0")), r.Perm(20)
		for n := 0; n < 16; n += 2 {
			path, other := a.Paths()[order[n]], a.Paths()[order[n+1]]
			data := a[path]
			edited := data[:len(data)/2] + "edit" + data[len(data)/2:]
			delete(b, path)
			b = b.With([]tree{
				{}, {path + ".moved": data}, {path: a[other], other: data}, {path: data, "twin" + path: data}, {path: ""},
				{strings.Replace(path, "f", "F", 1): data}, {path + "/inside": edited}, {path: edited, "twin" + path: edited},
				{path: testtree.Noise(n, 3000)}, {".patches/0": edited},
			}[r.IntN(10)])
		}
		side := func(files tree, form int) string {
			if form == 0 {
				return files.Temp(t)
			}
			return mustPack(t, files, []string{"a.nx", "a.zip"}[form-1])
		}
		roundTrip(t, side(a, seed%3), side(b, seed/3%3), b)
	}
}

func TestDeltasAreSmall(t *testing.T) {
	t.Parallel()
	noise := testtree.Noise(1, 600_000)
	shifted := "head" + noise[:200_000] + "middle" + noise[200_100:]
	many := [2]tree{{}, {}}
	for i := range testtree.Rounds(1500) {
		many[0][fmt.Sprint("f", i)] = testtree.Noise(i, 600)
		many[1][fmt.Sprint("f", i)] = testtree.Noise(i, 600) + "!"
	}
	for name, c := range map[string]struct {
		a, b                   tree
		copied, patched, added int
		most                   int64
	}{
		"moved":              {tree{"a": noise}, tree{"b": noise}, 1, 0, 0, 4096},
		"renamed and edited": {tree{"a": noise, "x": testtree.Noise(2, 600_000)}, tree{"b": shifted}, 0, 1, 0, 8192},
		"duplicates":         {tree{"a": noise}, tree{"a": noise + noise[:9] + testtree.Noise(3, 3000), "b": noise + noise[:9] + testtree.Noise(3, 3000)}, 0, 2, 0, 8192},
		"replaced":           {tree{"a": noise}, tree{"a": testtree.Text(1, 5000)}, 0, 0, 1, 8192},
		"many":               {many[0], many[1], 0, len(many[0]), 0, 4096 + 80*int64(len(many[0]))},
	} {
		d, _ := roundTrip(t, c.a.Temp(t), c.b.Temp(t), c.b)
		if d.Copied.Files != c.copied || d.Patched.Files != c.patched || d.Added.Files != c.added || d.Size > c.most {
			t.Errorf("%s: %+v", name, d)
		}
	}
}

func TestDiffLeavesOutLitter(t *testing.T) {
	t.Parallel()
	want := tree{"a": "a"}
	roundTrip(t, t.TempDir(), want.With(tree{".git/config": "secret", "r3build.local.toml": "mine"}).Temp(t), want)
}

func TestFolderOfModsIsNotReplaced(t *testing.T) {
	t.Parallel()
	mods := packageTOML("1.0.0").Under("Mods/one").Temp(t)
	_, err := Update(t.Context(), filepath.Join(mods, "Mods"), mustPack(t, packageTOML("2.0.0"), "a.nx"), UpdateOptions{Replace: true})
	refused(t, err, "no file in common")
}

func TestDeltaThatDoesNotFit(t *testing.T) {
	t.Parallel()
	text := testtree.Text(1, 9000)
	old, latest := packageTOML("1.0.0").With(tree{"a": text, "b": "b"}), packageTOML("2.0.0").With(tree{"a": text + "!", "b": "b"})
	_, delta := roundTrip(t, old.Temp(t), latest.Temp(t), latest)
	for words, has := range map[string]tree{
		"game.mod version 1.0.0|cannot be made: a":      old.With(tree{"a": "damaged"}),
		"needs game.mod version 1.0.0|is version 0.9.0": old.With(packageTOML("0.9.0")),
		"another package, other":                        old.With(tree{"package.toml": "Id = 'other'\nVersion = '1.0.0'"}),
	} {
		dir := has.Under("old").Temp(t)
		_, err := Apply(t.Context(), delta, filepath.Join(dir, "old"), UpdateOptions{Replace: true})
		refused(t, err, strings.Split(words, "|")...)
		has.Under("old").Expect(t, testtree.ReadDir(t, dir))
		testtree.NoLitter(t, dir)
	}
	_, err := Diff(t.Context(), tree{"a": ""}.Temp(t), tree{"b": ""}.Temp(t), delta, DiffOptions{})
	refused(t, err, "no package.toml", "--old-version")
	long := tree{strings.Repeat("folder/", 40) + "a": text}
	_, err = Diff(t.Context(), old.Temp(t), latest.With(long).Temp(t), delta, DiffOptions{})
	refused(t, err, "255")
}

func TestCraftedDeltas(t *testing.T) {
	t.Parallel()
	const data = "the old file"
	patch, err := r3dt.MakePatch([]byte(data), []byte(testtree.Text(1, 500)), 3)
	check(t, err)
	patch[len(patch)-1] ^= 1
	hash := xxh3.HashString(data)
	for words, d := range map[string]r3dt.Delta{
		"probably damaged": {Patches: []r3dt.Patch{{Old: hash, Targets: []string{"a"}}}},
		"../escaped":       {Patches: []r3dt.Patch{{Old: hash, Targets: []string{"../escaped"}}}},
		"/escaped":         {Copies: []r3dt.Copy{{Old: hash, Target: "/escaped"}}},
		"only in case":     {Copies: []r3dt.Copy{{Old: hash, Target: "a"}, {Old: hash, Target: "A"}}},
	} {
		d.ID, d.OldVersion, d.Version = "game.mod", "1.0.0", "2.0.0"
		var archive bytes.Buffer
		check(t, formats.Write(&archive, tree{"patch": string(patch)}.FS(), d.Format(), formats.Options{}))
		before := tree{"old/a": data, "delta": archive.String()}
		dir := before.Temp(t)
		_, err := Apply(t.Context(), filepath.Join(dir, "delta"), filepath.Join(dir, "old"), UpdateOptions{Output: filepath.Join(dir, "deep", "new")})
		refused(t, err, words)
		before.Expect(t, testtree.ReadDir(t, dir))
		if _, err := os.Stat(filepath.Join(dir, "deep")); err == nil {
			t.Errorf("%s: a folder is left", words)
		}
	}
}

func TestReplaceKeepsEveryOldFolder(t *testing.T) {
	t.Parallel()
	old, latest := packageTOML("1.0.0"), packageTOML("2.0.0")
	_, delta := roundTrip(t, old.Temp(t), latest.Temp(t), latest)
	// This is what a kill between the two renames leaves.
	dir := old.Under("mod.old").With(tree{".r3build-replacing-mod": "", "mod.old.1/older": "kept"}).Temp(t)
	for range 2 {
		_, err := Apply(t.Context(), delta, filepath.Join(dir, "mod"), UpdateOptions{Replace: true})
		check(t, err)
		latest.Under("mod").With(old.Under("mod.old")).With(tree{"mod.old.1/older": "kept"}).Expect(t, testtree.ReadDir(t, dir))
	}
}
