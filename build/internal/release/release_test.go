package release_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/test/testtree"
)

// TestMain lets this binary stand in for an after hook, which does something to the output.
func TestMain(m *testing.M) {
	if len(os.Args) != 3 || os.Args[1] != "hook" {
		m.Run()
		return
	}
	output := os.Getenv("R3BUILD_OUTPUT")
	data, err := os.ReadFile(output)
	switch {
	case err != nil:
	case os.Args[2] == "alter":
		data[len(data)/2]++
		err = os.WriteFile(output, data, 0o666)
	case os.Args[2] == "move":
		err = os.Rename(output, output+".uploaded")
	}
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

type silence struct{}

func (silence) Task(string) work.Task       { return work.Task{} }
func (silence) Say(string, diag.Diagnostic) {}
func (silence) Built(engine.Result)         {}

func TestAnAfterHookMayNotAlterARelease(t *testing.T) {
	program, err := os.Executable()
	testtree.Check(t, err)
	releaseWith := func(action string) error {
		dir := testtree.Tree{
			"mod/a.txt":    "a",
			"r3build.toml": fmt.Sprintf("[target.mod]\nformat = 'zip'\nsource = 'mod'\nafter = [['%s', 'hook', '%s']]", program, action),
		}.Temp(t)
		config, err := catalog.LoadConfig(filepath.Join(dir, "r3build.toml"))
		testtree.Check(t, err)
		_, err = release.Run(t.Context(), config, release.Options{Options: engine.Options{Reporter: silence{}}, Version: "1.0.0"})
		return err
	}
	testtree.Check(t, releaseWith("read"))
	testtree.Check(t, releaseWith("move"))
	testtree.Refused(t, releaseWith("alter"), "the after hook changed")
}
