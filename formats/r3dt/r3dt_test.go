package r3dt

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

var (
	entries = testtree.Tree{"a.patch": "patch", "b": "added"}
	example = Delta{
		ID: "a.b", Version: "2.0.0", OldVersion: "1.0.0",
		Patches: []Patch{{Entry: 0, Old: 9, Targets: []string{"x", "y/z"}}}, Extracts: []int{1},
		Copies: []Copy{{Old: 3, Target: "moved"}, {Old: 9, Target: "kept"}}, Sizes: &Sizes{1, 2, 3},
	}
)

func TestInstructionsSurvive(t *testing.T) {
	data := formattest.Write(t, example.Format(), entries, formats.Options{})
	r, err := NewReader(bytes.NewReader(data), int64(len(data)))
	testtree.Check(t, err)
	if diff := cmp.Diff(example, r.Delta); diff != "" {
		t.Error(diff)
	}
	if needs, err := ParseHeader(example.Header()); err != nil || !slices.Equal(needs, []uint64{3, 9}) {
		t.Error(needs, err)
	}
}

func TestRefusals(t *testing.T) {
	long := strings.Repeat("a/", 128)
	for words, d := range map[string]Delta{
		"package ID": {ID: long}, "holds 255": {Copies: []Copy{{Target: long}}},
		"entry 2 of 2": {Extracts: []int{2}}, "makes no file": {Patches: []Patch{{}}},
	} {
		testtree.Refused(t, formats.Write(io.Discard, entries.FS(), d.Format(), formats.Options{}), words)
	}
}

func TestPatches(t *testing.T) {
	old := testtree.Noise(1, 200000)
	edited := old[:500] + "inserted" + old[500:150000] + old[150100:]
	patch, err := MakePatch([]byte(old), []byte(edited), 19)
	testtree.Check(t, err)
	if len(patch) > 200 {
		t.Errorf("two edits take %d bytes", len(patch))
	}
	if made, err := ApplyPatch([]byte(old), patch); err != nil || string(made) != edited {
		t.Errorf("it makes %d other bytes (%v)", len(made), err)
	}
	_, err = ApplyPatch([]byte(testtree.Noise(2, len(old))), patch)
	testtree.Refused(t, err, "cannot be applied")

	dir := testtree.Tree{"old": old, "patch": string(patch)}.Temp(t)
	if testtree.Run(t, dir, "zstd", "-qqdc", "--patch-from=old", "patch") != edited {
		t.Error("the zstd command makes another file")
	}
}

func FuzzInstructions(f *testing.F) {
	payload, err := example.marshal()
	testtree.Check(f, err)
	f.Add(payload)
	f.Add(example.Header())
	f.Fuzz(func(t *testing.T, data []byte) {
		if needs, err := ParseHeader(data); err == nil && 8+8*len(needs) != len(data) {
			t.Errorf("%d hashes from %d bytes", len(needs), len(data))
		}
		d, err := parseDelta(data)
		if err != nil {
			return
		}
		rebuilt, err := d.marshal()
		testtree.Check(t, err)
		if again, err := parseDelta(rebuilt); err != nil || !cmp.Equal(d, again) {
			t.Errorf("%v comes back as %v (%v)", d, again, err)
		}
	})
}
