package publish

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/publish/notes"
	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/manifest"
)

// Notes returns what a version's notes are among the sources, and the file that has them
// or would get them.
func Notes(config *manifest.Config, version string) (text, file string, err error) {
	text, file, err = notes.Find(config, version)
	return text, cmp.Or(file, filepath.Join(config.Dir(), notes.ChangelogName)), err
}

// WriteNotes puts a version's notes where publishing looks for them, and returns that file.
func WriteNotes(config *manifest.Config, version, text string) (file string, _ error) {
	text = strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n"))
	old, file, err := Notes(config, version)
	if err != nil || strings.TrimSpace(old) == text {
		return file, err
	}
	draft, err := textfile.OpenDraft(file)
	if err != nil {
		return file, err
	}
	if !strings.EqualFold(filepath.Base(file), notes.ChangelogName) {
		draft.Replace(0, len(draft.Text), text+"\n")
		return file, draft.Save()
	}
	start, end, heading := notes.Place(draft.Text, version)
	section := "\n" + text + "\n"
	if heading != "" {
		section = heading + "\n" + section
	}
	if before := strings.ReplaceAll(draft.Text[:start], "\r", ""); before != "" && !strings.HasSuffix(before, "\n") {
		section = "\n" + section
	} else if heading != "" && before != "" && !strings.HasSuffix(before, "\n\n") {
		section = "\n" + section
	}
	if end < len(draft.Text) {
		section += "\n"
	}
	draft.Replace(start, end, section)
	if stored := notes.Section(strings.ReplaceAll(draft.Text, "\r", ""), version); !strings.HasPrefix(strings.TrimSpace(stored), text) {
		return file, fmt.Errorf("in %s, a heading or a link's definition in these notes would end them early; begin a heading with ###, and leave version numbers out of it", file)
	}
	return file, draft.Save()
}
