package publish

import (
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
	folders := notesFolders(config)
	for _, path := range findAll(folders, ownNotesFile(version)) {
		if text, err = readNotes(path); text != "" || err != nil {
			return text, path, err
		}
	}
	changelogs := findAll(folders, changelogName)
	for _, path := range changelogs {
		changelog, err := readNotes(path)
		if text = notes.Section(changelog, version); text != "" || err != nil {
			return text, path, err
		}
	}
	return "", append(changelogs, filepath.Join(config.Dir(), changelogName))[0], nil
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
	if !strings.EqualFold(filepath.Base(file), changelogName) {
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
