package game

import (
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/internal/text/version"
)

// ReadVersion returns the version in a mod's own metadata, or "" if that has none.
// A leading "v" is dropped, and spaces become dashes, since it goes in a file's name.
func ReadVersion(file string) (string, error) {
	var kinds []string
	for _, g := range All() {
		for _, pattern := range slices.Sorted(maps.Keys(g.VersionReaders)) {
			kinds = append(kinds, pattern)
			if matches, _ := path.Match(pattern, strings.ToLower(filepath.Base(file))); matches {
				text, err := g.VersionReaders[pattern](file)
				return strings.Join(strings.Fields(version.FromTag(strings.TrimSpace(text))), "-"), err
			}
		}
	}
	return "", fmt.Errorf("r3build reads a version only from %s", strings.Join(kinds, ", "))
}

// A looseText is a JSON string that may have been written as a number, as versions are.
type looseText string

func (t *looseText) UnmarshalJSON(data []byte) error {
	var number json.Number
	if data[0] != '"' && json.Unmarshal(data, &number) == nil {
		*t = looseText(number)
		return nil
	}
	return json.Unmarshal(data, (*string)(t))
}

// jsonVersion reads the key "version" at the top of a JSON file.
func jsonVersion(file string) (string, error) {
	var metadata struct{ Version looseText }
	err := textfile.ReadJSON(file, &metadata)
	return string(metadata.Version), err
}
