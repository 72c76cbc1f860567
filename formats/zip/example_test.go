package zip_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"log"
	"testing/fstest"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/zip"
)

func Example() {
	var archive bytes.Buffer
	if err := zip.Write(&archive, fstest.MapFS{"r6/tweaks/sky.yaml": {Data: []byte("stars: 9")}}, formats.Options{Level: 9}); err != nil {
		log.Fatal(err)
	}

	// Importing a format's package is enough for formats.Open to know it.
	r, err := formats.Open(bytes.NewReader(archive.Bytes()), int64(archive.Len()), formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	data, err := fs.ReadFile(r, "r6/tweaks/sky.yaml")
	fmt.Println(r.Describe().Format, string(data), err)
	// Output: zip stars: 9 <nil>
}
