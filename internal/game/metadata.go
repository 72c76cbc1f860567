package game

import (
	"encoding/json"

	"github.com/r3build/r3build/internal/text/textfile"
)

// A LooseText is a JSON string that may have been written as a number, as versions are.
type LooseText string

// UnmarshalJSON takes a string or a number.
func (t *LooseText) UnmarshalJSON(data []byte) error {
	var number json.Number
	if data[0] != '"' && json.Unmarshal(data, &number) == nil {
		*t = LooseText(number)
		return nil
	}
	return json.Unmarshal(data, (*string)(t))
}

// JSONVersion reads the key "version" at the top of a JSON file.
func JSONVersion(file string) (string, error) {
	var metadata struct{ Version LooseText }
	err := textfile.ReadJSON(file, &metadata)
	return string(metadata.Version), err
}
