// Package depfile writes the inputs of a build as a rule for Make or Ninja.
//
// One file serves both tools. Where they cannot agree on how to spell a name, Make
// gets an exact rule, and Ninja finds a missing input and so runs r3build every
// time. Neither ever misses a change.
package depfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

const (
	// nextLine continues a rule.
	nextLine = " \\\n  "
	// afterTargets ends a depfile's first line.
	afterTargets = ":" + nextLine
)

// Check refuses a path at which there is something other than a depfile.
func Check(path string) error {
	f, err := filestat.Open(path)
	if filestat.Absent(err) {
		return nil
	}
	if err != nil {
		return err
	}
	defer f.Close()
	head, err := io.ReadAll(io.LimitReader(f, 1<<20))
	if err == nil && (len(head) == 0 || startsLikeOurs(head)) {
		return nil
	}
	return work.Misuse("name another file with --depfile, or remove this one", "%s exists, and is not a depfile that r3build wrote", path)
}

func startsLikeOurs(head []byte) bool {
	targets, _, found := bytes.Cut(head, []byte(afterTargets))
	return found && !bytes.Contains(targets, []byte("\n"))
}

// Write puts at path one rule for all the outputs. Each input also gets an empty
// rule, so that a deleted one does not stop Make.
func Write(path string, outputs, inputs []string) error {
	if err := Check(path); err != nil {
		return err
	}
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	var targets, prerequisites, emptyRules []string
	for _, output := range outputs {
		targets = append(targets, escape(relative(here, output)))
	}
	for _, input := range slices.Compact(slices.Sorted(slices.Values(inputs))) {
		prerequisite, emptyRule := spellInput(here, path, input)
		prerequisites = append(prerequisites, prerequisite)
		emptyRules = append(emptyRules, emptyRule)
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "%s%s%s\n\n", strings.Join(targets, " "), afterTargets, strings.Join(prerequisites, nextLine))
	for _, name := range slices.Compact(emptyRules) {
		fmt.Fprintf(&text, "%s:\n", name)
	}
	return safefile.WriteBytes(path, safefile.Quick, text.Bytes())
}
