package r3dt_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"log"
	"testing/fstest"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
)

// This writes one patch by hand. Package build has Diff and Apply, for whole releases.
func Example() {
	old := []byte("laps = 3")
	patch, err := r3dt.MakePatch(old, []byte("laps = 5"), 19)
	if err != nil {
		log.Fatal(err)
	}
	delta := r3dt.Delta{
		ID: "my.mod", OldVersion: "1.0.0", Version: "1.1.0",
		Patches: []r3dt.Patch{{Entry: 0, Old: xxh3.Hash(old), Targets: []string{"race.ini"}}},
	}
	var archive bytes.Buffer
	if err := formats.Write(&archive, fstest.MapFS{"race.patch": {Data: patch}}, delta.Format(), formats.Options{}); err != nil {
		log.Fatal(err)
	}

	r, err := r3dt.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		log.Fatal(err)
	}
	first := r.Delta.Patches[0]
	patch, err = fs.ReadFile(r, r.Entries()[first.Entry].Path)
	if err != nil {
		log.Fatal(err)
	}
	made, err := r3dt.ApplyPatch(old, patch)
	fmt.Println(first.Targets[0], string(made), err)
	// Output: race.ini laps = 5 <nil>
}
