package notes

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/manifest"
)

// ChangelogName is the file that has a section for each version.
const ChangelogName = "CHANGELOG.md"

// OwnFile returns the path of the file that has only one version's notes.
func OwnFile(version string) string { return "package/docs/changelog/" + version + ".md" }

// searched returns the folders that a project's notes may be in.
func searched(config *manifest.Config) []string {
	folders := []string{config.Dir()}
	for _, target := range config.Targets {
		if target.Source != "" {
			folders = append(folders, target.Source)
		}
	}
	// A mod in C# keeps its changelog beside the file that has its version.
	if config.VersionFrom != "" {
		folders = append(folders, filepath.Dir(config.VersionFrom))
	}
	return folders
}

// Find returns a version's notes from a project's sources, and the file that they are in.
// With no notes, that file is a changelog which lacks the version, or "".
func Find(config *manifest.Config, version string) (text, from string, err error) {
	folders := searched(config)
	for _, path := range findAll(folders, OwnFile(version)) {
		if text, err := Read(path); text != "" || err != nil {
			return text, path, err
		}
	}
	changelogs := findAll(folders, ChangelogName)
	for _, path := range changelogs {
		changelog, err := Read(path)
		if text := Section(changelog, version); text != "" || err != nil {
			return text, path, err
		}
	}
	if len(changelogs) > 0 {
		return "", changelogs[0], nil
	}
	return "", "", nil
}

// Read returns the notes that fill a file.
func Read(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	return Decode(path, data)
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
