package r3pk_test

import (
	"bytes"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
)

func Example() {
	files := fstest.MapFS{r3pk.MetadataPath: {Data: []byte("Id = 'my.mod'\nVersion = '1.0.0'\n")}}
	var archive bytes.Buffer
	if err := r3pk.Write(&archive, files, formats.Options{Package: formats.Package{ID: "my.mod", Version: "1.0.0"}}); err != nil {
		log.Fatal(err)
	}

	r, err := r3pk.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Package.ID, r.Package.Version)
	// Output: my.mod 1.0.0
}
