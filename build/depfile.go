package build

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/internal/safefile"
	"github.com/r3build/r3build/manifest"
)

// writeDepfile writes one rule for all the outputs. Folders count as inputs, so
// that a new file is noticed, and each input gets an empty rule, so that a
// deleted one does not stop Make.
func (s *session) writeDepfile(ctx context.Context, outputs []Output) error {
	inputs := map[string]bool{s.config.Path: true}
	if local := filepath.Join(s.config.Dir(), manifest.LocalFileName); s.config.Vars != nil {
		inputs[local] = true
	}
	for _, t := range s.targets {
		for _, view := range s.viewsOf(t) {
			files, err := view.Files(ctx, t.task)
			if err != nil {
				continue // what does not exist was not used
			}
			for _, f := range files {
				inputs[filepath.Clean(f.Disk)] = true
			}
			for _, folder := range view.Folders() {
				inputs[folder] = true
			}
		}
	}
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	var rule, empty bytes.Buffer
	for i, out := range outputs {
		if i > 0 {
			rule.WriteString(" ")
		}
		rule.WriteString(depfilePath(here, out.Path))
	}
	rule.WriteString(":")
	for _, input := range slices.Sorted(maps.Keys(inputs)) {
		word := depfilePath(here, input)
		fmt.Fprintf(&rule, " \\\n  %s", word)
		fmt.Fprintf(&empty, "%s:\n", word)
	}
	return safefile.WriteBytes(s.opts.Depfile, safefile.Quick, append(append(rule.Bytes(), "\n\n"...), empty.Bytes()...))
}

// viewsOf returns all that a target reads.
func (s *session) viewsOf(t *target) []scan.View {
	views := s.triggersOf(t)
	for _, in := range t.inputs {
		if in.inner == nil {
			views = append(views, in.view)
		}
	}
	for tree := range t.seen {
		if tree.IsFile() {
			views = append(views, s.sources.Whole(tree.Root))
		}
	}
	return views
}

// depfileEscapes suit both Make and Ninja. What one of them cannot spell becomes
// a wildcard for Make; Ninja finds no such file, and so always runs r3build.
var depfileEscapes = strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$", "%", "?", ";", "?", "=", "?", "[", "?", "]", "?", "(", "?", ")", "?")

func depfilePath(here, path string) string {
	if relative, err := filepath.Rel(here, path); err == nil {
		path = relative
	}
	return depfileEscapes.Replace(filepath.ToSlash(path))
}
