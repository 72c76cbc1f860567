// Package depfile writes the inputs of a build as a rule for Make or Ninja.
package depfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/safefile"
)

// afterTargets is what follows the outputs, at the end of a depfile's first line.
const afterTargets = ": \\\n  "

// Check refuses a path at which there is something other than a depfile.
func Check(path string) error {
	f, err := filestat.Open(path)
	if filestat.Absent(err) {
		return nil
	} else if err != nil {
		return err
	}
	defer f.Close()
	head, err := io.ReadAll(io.LimitReader(f, 1<<20))
	at := bytes.Index(head, []byte(afterTargets))
	if err == nil && (len(head) == 0 || at >= 0 && !bytes.Contains(head[:at], []byte("\n"))) {
		return nil
	}
	return work.Misuse("name another file with --depfile, or remove this one", "%s exists, and is not a depfile that r3build wrote", path)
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
	var targets, prerequisites []string
	for _, output := range outputs {
		targets = append(targets, spell(here, output))
	}
	for _, input := range slices.Compact(slices.Sorted(slices.Values(inputs))) {
		prerequisites = append(prerequisites, spell(here, input))
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "%s%s%s\n\n", strings.Join(targets, " "), afterTargets, strings.Join(prerequisites, " \\\n  "))
	for _, prerequisite := range prerequisites {
		fmt.Fprintf(&text, "%s:\n", prerequisite)
	}
	return safefile.WriteBytes(path, safefile.Quick, text.Bytes())
}

// escapes suit both Make and Ninja. What one of them cannot spell becomes a
// wildcard for Make; Ninja finds no such file, and so always runs r3build.
var escapes = strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$", "%", "?", ";", "?", "=", "?", "[", "?", "]", "?", "(", "?", ")", "?")

func spell(here, path string) string {
	if relative, err := filepath.Rel(here, path); err == nil {
		path = relative
	}
	return escapes.Replace(filepath.ToSlash(path))
}
