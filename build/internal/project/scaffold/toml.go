package scaffold

import (
	"fmt"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/r3build/r3build/internal/text/human"
)

// A document is the text of a TOML file, written line by line.
type document struct{ strings.Builder }

// comment writes each line as a comment.
func (d *document) comment(lines ...string) {
	for _, line := range lines {
		fmt.Fprintf(d, "# %s\n", human.Printable(line))
	}
}

// table begins a table after an empty line. The comments go above its heading.
func (d *document) table(heading string, comments ...string) {
	d.WriteString("\n")
	d.comment(comments...)
	d.WriteString(heading + "\n")
}

// raw writes a key whose value is TOML already.
func (d *document) raw(key, value string) { fmt.Fprintf(d, "%s = %s\n", key, value) }

// text writes a key, unless its value is empty.
func (d *document) text(key, value string) {
	if value != "" {
		d.raw(key, quote(value))
	}
}

// list writes a key, unless it has no items.
func (d *document) list(key string, items []string) {
	if len(items) > 0 {
		d.raw(key, list(items))
	}
}

// flag writes a key, unless it is false.
func (d *document) flag(key string, isSet bool) {
	if isSet {
		d.raw(key, "true")
	}
}

// quote spells a string in TOML.
func quote(text string) string {
	encoded, _ := toml.Marshal(text) // any string can be encoded
	return strings.TrimSpace(string(encoded))
}

func list(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
