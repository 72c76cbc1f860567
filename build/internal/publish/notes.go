package publish

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/publish/notes"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/manifest"
)

const changelogName = "CHANGELOG.md"

// findNotes sets the release's notes, and returns the name of the file that they came
// from. With none, it returns "".
func (l *local) findNotes(ctx context.Context, request *Request) (from string, err error) {
	if request.NotesFile != "" {
		l.NotesAreExplicit = true
		l.Notes, err = readNotes(request.NotesFile)
		return request.NotesFile, err
	}
	ownFile := ownNotesFile(l.Version)
	// The package comes first, since the sources may have moved on.
	for _, pkg := range l.packages {
		l.Notes, err = readPackedNotes(ctx, pkg, ownFile)
		if l.Notes != "" || err != nil {
			return ownFile, err
		}
	}
	folders := notesFolders(request.Config)
	for _, path := range findAll(folders, ownFile) {
		l.Notes, err = readNotes(path)
		if l.Notes != "" || err != nil {
			return path, err
		}
	}
	changelogs := findAll(folders, changelogName)
	for _, path := range changelogs {
		changelog, err := readNotes(path)
		l.Notes = notes.Section(changelog, l.Version)
		if l.Notes != "" || err != nil {
			return path, err
		}
	}
	if len(changelogs) > 0 {
		l.Warn("no-release-notes", "%s has nothing under a heading such as \"## %s\", so this version has no notes", changelogs[0], l.Version)
	} else {
		l.Report(diag.Notef("no-release-notes", "this version has no notes").
			WithFix("they can come from --notes FILE, %s or %s", ownFile, changelogName))
	}
	return "", nil
}

func ownNotesFile(version string) string { return "package/docs/changelog/" + version + ".md" }

func notesFolders(config *manifest.Config) []string {
	folders := []string{config.Dir()}
	for _, target := range config.Targets {
		if target.Source != "" {
			folders = append(folders, target.Source)
		}
	}
	return folders
}

func readNotes(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	return notes.Decode(path, data)
}

func readPackedNotes(ctx context.Context, pkg *open.Release, path string) (string, error) {
	at, found := content.Find(pkg.Files, path)
	if !found {
		return "", nil
	}
	if err := pkg.Decode(ctx, pkg.Files[at:at+1], 1); err != nil {
		return "", err
	}
	data, err := pkg.Files[at].Bytes(ctx)
	if err != nil {
		return "", err
	}
	return notes.Decode(path, data)
}

// findAll returns the file at a path in each folder that has one. The file's name may
// be in any case, so that a project from Windows works in a pipeline on Linux.
func findAll(folders []string, path string) (found []string) {
	for _, folder := range folders {
		dir, name := filepath.Split(filepath.Join(folder, path))
		entries, _ := os.ReadDir(dir) // most folders have no such file
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), name) && !entry.IsDir() {
				found = append(found, filepath.Join(dir, entry.Name()))
			}
		}
	}
	return found
}
