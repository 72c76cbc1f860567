// Package edit changes a project's configuration for its user, and keeps their comments.
// It saves nothing that would not load.
package edit

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/internal/text/tomltext"
	"github.com/r3build/r3build/manifest"
)

// A Change edits the text of r3build.toml.
type Change func(*tomltext.Editor) error

// A Diff holds the lines of a file that an edit took out and put in.
type Diff struct {
	File           string
	Removed, Added []string
}

// Try returns the configuration as it would be after a change.
func Try(config *manifest.Config, change Change) (*manifest.Config, error) {
	e, err := tomltext.Open(config.Path)
	if err != nil {
		return nil, err
	}
	return try(config, e, change)
}

func try(config *manifest.Config, e *tomltext.Editor, change Change) (*manifest.Config, error) {
	if err := change(e); err != nil {
		return nil, fmt.Errorf("%s: %w", config.Path, err)
	}
	// Its paths start from its folder, so the copy must lie there. No scan takes such a name.
	draft := safefile.TempName(config.Dir())
	if err := os.WriteFile(draft, e.Bytes(), 0o600); err != nil {
		return nil, err
	}
	defer os.Remove(draft)
	changed, err := catalog.LoadConfig(draft)
	if mistake, ok := errors.AsType[*manifest.Error](err); ok && mistake.File == draft {
		return nil, &manifest.Error{Message: mistake.Message, Hint: mistake.Hint} // the line was never saved
	}
	if err != nil {
		return nil, err
	}
	changed.Path = config.Path
	return changed, nil
}

// Save makes a change to r3build.toml.
func Save(config *manifest.Config, change Change) (*Diff, error) {
	e, err := tomltext.Open(config.Path)
	if err != nil {
		return nil, err
	}
	before := e.Text
	if _, err := try(config, e, change); err != nil {
		return nil, err
	}
	return commit(&e.Draft, config.Path, before)
}

func commit(draft *textfile.Draft, path, before string) (*Diff, error) {
	diff := &Diff{File: path, Removed: lacking(before, draft.Text), Added: lacking(draft.Text, before)}
	if draft.Text == before {
		return diff, nil
	}
	return diff, draft.Save()
}

// lacking returns the lines of a text that another has fewer of.
func lacking(text, other string) []string {
	counts, lines := make(map[string]int), []string{}
	for line := range strings.Lines(other) {
		counts[strings.TrimSpace(line)]++
	}
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if counts[line]--; counts[line] < 0 && line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// CountSwitchedOff returns how many tables [tomltext.Editor.SwitchOff] has made comments of.
func CountSwitchedOff(config *manifest.Config) (count int) {
	e, err := tomltext.Open(config.Path)
	for err == nil && e.SwitchOn(0) {
		count++
	}
	return count
}
