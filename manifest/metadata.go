package manifest

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
)

// Metadata is a checked package.toml.
type Metadata struct {
	ID, Version string
	// Data is the file to pack. It is the source's own bytes, unless it was
	// stamped, or was saved in a form that TOML does not allow, such as UTF-16.
	Data []byte

	root table
}

// A Stamp holds values that take the place of a package.toml's own. Those that
// are zero change nothing.
type Stamp struct {
	ID, Version string
	Published   time.Time
}

// ParseMetadata checks the package.toml that data holds, after stamping it.
// Everything else in it stays as it is. File names it in errors.
func ParseMetadata(file string, data []byte, stamp Stamp) (*Metadata, error) {
	doc, err := parse(file, data)
	if err != nil {
		return nil, err
	}
	for _, field := range [][2]string{{"Id", stamp.ID}, {"Version", stamp.Version}} {
		key, text := field[0], field[1]
		if text == "" || doc.values[key] == text {
			continue
		}
		doc, err = doc.set(key, quote(text))
		if err != nil {
			return nil, err
		}
	}
	if !stamp.Published.IsZero() {
		doc, err = doc.set("Published", stamp.Published.UTC().Format(time.RFC3339))
		if err != nil {
			return nil, err
		}
	}

	root := doc.root()
	require(root, "Id", `Id = "game.type.name.author"`)
	require(root, "Version", `Version = "1.0.0"`)
	m := &Metadata{ID: root.text("Id", ""), Version: root.text("Version", ""), Data: []byte(doc.text), root: root}
	checkID(root, "Id", m.ID)
	checkVersion(root, "Version", m.Version)
	if doc.err != nil {
		return nil, doc.err
	}
	if bytes.HasPrefix(data, []byte(byteOrderMark)) {
		m.Data = append([]byte(byteOrderMark), m.Data...)
	}
	return m, nil
}

func require(root table, key, example string) {
	if root.has(key) {
		return
	}
	for _, other := range root.keys() {
		if strings.EqualFold(other, key) {
			root.fail(other, "write "+key, "Reloaded3 reads keys in one case only, so %s is not %s", other, key)
		}
	}
	root.fail(key, "add a line at the top: "+example, "there is no %s", key)
}

func quote(text string) string {
	encoded, _ := toml.Marshal(map[string]string{"k": text}) // any string can be encoded
	return strings.TrimSpace(strings.TrimPrefix(string(encoded), "k = "))
}

// set returns the document with a top-level key changed, or added after the others.
func (d *document) set(key, value string) (*document, error) {
	newline, end := "\n", 0
	if strings.Contains(d.text, "\r\n") {
		newline = "\r\n"
	}
	for _, s := range d.statements {
		if s.IsHeader() {
			break // the first table
		}
		if s.Key == key {
			return parse(d.file, []byte(d.text[:s.Start]+value+d.text[s.End:]))
		}
		end = s.End
	}
	line := key + " = " + value
	if end == 0 {
		return parse(d.file, []byte(line+newline+d.text))
	}
	end += strings.IndexAny(d.text[end:]+"\n", "\r\n")
	return parse(d.file, []byte(d.text[:end]+newline+line+d.text[end:]))
}

// Metadata returns a package.toml for a source that has none.
func (p Package) Metadata() []byte {
	var b bytes.Buffer
	for _, field := range [][2]string{
		{"Id", p.ID}, {"Name", cmp.Or(p.Name, p.ID)}, {"Author", p.Author}, {"Summary", p.Summary}, {"Version", p.Version},
	} {
		if field[1] != "" {
			fmt.Fprintf(&b, "%s = %s\n", field[0], quote(field[1]))
		}
	}
	return b.Bytes()
}
