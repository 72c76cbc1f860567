package mix_test

import (
	"bytes"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/mix"
)

func Example() {
	var archive bytes.Buffer
	if err := mix.Write(&archive, fstest.MapFS{"notes/a.txt": {Data: []byte("A")}}, formats.Options{}); err != nil {
		log.Fatal(err)
	}

	r, err := mix.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		log.Fatal(err)
	}
	member := r.Entries()[0]
	fmt.Printf("%s has the key %08X\n", member.Path, member.Hash)
	// Output: a.txt has the key 968D9A34
}
