package r3patch_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"

	"github.com/r3build/r3build/formats/r3patch"
)

func Example() {
	ctx := context.Background()
	old := []r3patch.File{r3patch.FileOf("rules.ini", []byte("speed = 1"))}
	latest := []r3patch.File{r3patch.FileOf("rules.ini", []byte("speed = 2"))}

	var patch bytes.Buffer
	if err := r3patch.Write(ctx, &patch, r3patch.Header{}, old, latest, r3patch.Options{}); err != nil {
		log.Fatal(err)
	}
	reader, err := r3patch.NewReader(bytes.NewReader(patch.Bytes()), int64(patch.Len()))
	if err != nil {
		log.Fatal(err)
	}
	show := func(paths []string, content io.Reader) error {
		data, err := io.ReadAll(content)
		fmt.Printf("%s: %s\n", paths, data)
		return err
	}
	if err := reader.Apply(ctx, old, show, r3patch.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output: [rules.ini]: speed = 2
}
