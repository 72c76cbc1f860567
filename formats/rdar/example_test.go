package rdar_test

import (
	"bytes"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
)

func Example() {
	var archive bytes.Buffer
	if err := rdar.Write(&archive, fstest.MapFS{"Base/A.json": {Data: []byte("{}")}}, formats.Options{}); err != nil {
		log.Fatal(err)
	}

	r, err := rdar.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()), formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	file := r.Entries()[0]
	fmt.Printf("%s has the hash %016X\n", file.Path, file.Hash)
	// Output: base/a.json has the hash C95BAA9A02CA8F39
}
