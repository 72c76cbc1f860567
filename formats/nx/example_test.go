package nx_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"log"
	"testing/fstest"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/nx"
)

func Example() {
	files := fstest.MapFS{"data/colours.ini": {Data: []byte("sky = blue")}}
	var archive bytes.Buffer
	if err := nx.Write(&archive, files, formats.Options{Compression: formats.LZ4}); err != nil {
		log.Fatal(err)
	}

	r, err := nx.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		log.Fatal(err)
	}
	data, err := fs.ReadFile(r, "data/colours.ini")
	fmt.Println(string(data), err)
	// Output: sky = blue <nil>
}
