package games

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/version"
)

// ReadVersion returns the version in a mod's own metadata, or "" if that has none.
// A leading "v" is dropped, and spaces become dashes, since it goes in a file's name.
func ReadVersion(file string) (string, error) {
	readers := make(map[string]func(string) (string, error))
	for _, g := range All() {
		maps.Copy(readers, g.VersionReaders)
	}
	// A file's whole name comes before a pattern such as *.json.
	kinds := slices.Sorted(maps.Keys(readers))
	for _, pattern := range slices.Backward(kinds) {
		if matches, _ := path.Match(pattern, strings.ToLower(filepath.Base(file))); matches {
			text, err := readers[pattern](file)
			return strings.Join(strings.Fields(version.FromTag(strings.TrimSpace(text))), "-"), err
		}
	}
	return "", fmt.Errorf("r3build reads a version only from %s", strings.Join(kinds, ", "))
}
