package build_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"testing/fstest"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats"
)

// exampleProject writes a project with one file into a new temporary folder.
func exampleProject(format string) (*build.Project, string) {
	dir, err := os.MkdirTemp("", "example")
	if err == nil {
		err = os.CopyFS(dir, fstest.MapFS{
			"r3build.toml":  {Data: fmt.Appendf(nil, "package = {id = 'my.mod', version = '1.0.0'}\ntarget.mod = {format = %q, source = 'mod'}", format)},
			"mod/hello.txt": {Data: []byte("hello")},
		})
	}
	if err != nil {
		log.Fatal(err)
	}
	project, err := build.Load(dir)
	if err != nil {
		log.Fatal(err)
	}
	return project, dir
}

func ExampleProject_Build() {
	project, dir := exampleProject("r3pk")
	defer os.RemoveAll(dir)

	for range 2 {
		outputs, err := project.Build(context.Background(), build.Options{Profile: "dev"})
		if err != nil {
			log.Print(err)
			return
		}
		fmt.Println(filepath.Base(outputs[0].Path), "written:", outputs[0].Written)
	}
	// Output:
	// my.mod-1.0.0.nx written: true
	// my.mod-1.0.0.nx written: false
}

func ExampleProject_Watch() {
	project, dir := exampleProject("zip")
	defer os.RemoveAll(dir)

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	var opts build.Options
	opts.Events = func(e build.Event) {
		switch e.Kind {
		case build.Built:
			fmt.Println(e.Target, e.Output.Changes)
		case build.Idle:
			stop()
		}
	}
	fmt.Println(project.Watch(ctx, opts))
	// Output:
	// mod [{hello.txt added}]
	// <nil>
}

func ExampleProject_Release() {
	project, dir := exampleProject("r3pk")
	defer os.RemoveAll(dir)

	release, err := project.Release(context.Background(), build.ReleaseOptions{Version: "v1.2.0"})
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(filepath.Base(release.Outputs[0].Path), filepath.Base(release.Index))
	// Output: my.mod-1.2.0.nx releases.json
}

// This format writes each file's name, and then its content in capitals. The
// engine caches the blocks, and makes them in parallel.
func ExampleRegisterFormat() {
	shout := func(w io.Writer, input io.Reader) (note []byte, err error) {
		data, err := io.ReadAll(input)
		if err == nil {
			_, err = w.Write(bytes.ToUpper(data))
		}
		return nil, err
	}
	plan := func(files []formats.File, _ formats.Options) (*formats.Plan, error) {
		p := &formats.Plan{Layout: func(stored []formats.Stored) (extents []formats.Extent, _ error) {
			for i, block := range stored {
				extents = append(extents, formats.Extent{Data: []byte(files[i].Path + ": ")}, formats.Extent{Stored: block})
			}
			return extents, nil
		}}
		for i, f := range files {
			p.Blocks = append(p.Blocks, formats.Block{Pieces: []formats.Piece{{File: i, Size: f.Size}}, Recipe: "shout 1", Encode: shout})
		}
		return p, nil
	}
	build.RegisterFormat(formats.Format{Name: "shout", Extensions: []string{".shout"}, Plan: plan})

	project, dir := exampleProject("shout")
	defer os.RemoveAll(dir)
	outputs, err := project.Build(context.Background(), build.Options{})
	if err != nil {
		log.Print(err)
		return
	}
	data, _ := os.ReadFile(outputs[0].Path)
	fmt.Println(string(data))
	// Output: hello.txt: HELLO
}
