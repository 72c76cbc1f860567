// Package installer reads the script of a FOMOD installer, from which mod managers offer choices.
package installer

import (
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

// ScriptPath is the file by which a mod manager knows an installer.
const ScriptPath = "fomod/ModuleConfig.xml"

// IsScript reports whether a path with slashes ends in ScriptPath, in any case.
func IsScript(file string) bool {
	at := len(file) - len(ScriptPath)
	return at >= 0 && strings.EqualFold(file[at:], ScriptPath) && (at == 0 || file[at-1] == '/')
}

// A Script is what a ModuleConfig.xml says.
type Script struct {
	Name     string  `xml:"moduleName"`
	Required list    `xml:"requiredInstallFiles"`
	Groups   []group `xml:"installSteps>installStep>optionalFileGroups>group"`
	// Mentions are all the files, folders and pictures that it names, wherever it does so.
	Mentions []Mention `xml:"-"`
}

type group struct {
	Type    string   `xml:"type,attr"`
	Options []option `xml:"plugins>plugin"`
}

type option struct {
	Files list `xml:"files"`
	Type  struct {
		Name string `xml:"name,attr"`
	} `xml:"typeDescriptor>type"`
}

type list struct {
	Items []Item `xml:",any"`
}

// An Item is a file or a folder to install. Without a destination it keeps its path.
type Item struct {
	Source      string  `xml:"source,attr"`
	Destination *string `xml:"destination,attr"`
}

// A Mention is a path as it is written.
type Mention struct {
	Path string
	Line int
}

// namingAttributes holds, for each element that names a file or a folder, where it does so.
var namingAttributes = map[string]string{"file": "source", "folder": "source", "image": "path", "moduleImage": "path"}

// A mentionReader notes the mentions in the tokens that it passes on.
type mentionReader struct {
	decoder  *xml.Decoder
	mentions []Mention
}

func (r *mentionReader) Token() (xml.Token, error) {
	line, _ := r.decoder.InputPos()
	token, err := r.decoder.Token()
	element, _ := token.(xml.StartElement)
	for _, attribute := range element.Attr {
		if attribute.Name.Local == namingAttributes[element.Name.Local] && attribute.Value != "" {
			r.mentions = append(r.mentions, Mention{attribute.Value, line})
		}
	}
	return token, err
}

// Clean returns a path that a script has, with slashes, from the folder that holds fomod.
func Clean(written string) string {
	return path.Clean(strings.TrimLeft(relpath.WithSlashes(written), "/"))
}

// Parse reads a script. With an error, it returns what came before the mistake.
func Parse(text string) (*Script, error) {
	script := new(Script)
	reader := &mentionReader{decoder: textfile.NewXMLDecoder(text)}
	err := xml.NewTokenDecoder(reader).Decode(script)
	isWhole := err == nil
	// A mod manager refuses a mistake after the last element too.
	for err == nil {
		_, err = reader.Token()
	}
	script.Mentions = reader.mentions
	if isWhole && errors.Is(err, io.EOF) {
		return script, nil
	}
	return script, err
}

// Defaults returns what a player gets who changes no answer.
func (s *Script) Defaults() []Item {
	items := slices.Clone(s.Required.Items)
	for _, g := range s.Groups {
		for _, o := range g.defaults() {
			items = append(items, o.Files.Items...)
		}
	}
	return items
}

func (g group) defaults() []option {
	chosen := slices.DeleteFunc(slices.Clone(g.Options), func(o option) bool {
		return g.Type != "SelectAll" && o.Type.Name != "Required" && o.Type.Name != "Recommended"
	})
	switch {
	case len(chosen) == 0 && (g.Type == "SelectExactlyOne" || g.Type == "SelectAtLeastOne"):
		return g.Options[:min(1, len(g.Options))]
	case g.Type == "SelectExactlyOne" || g.Type == "SelectAtMostOne":
		return chosen[:min(1, len(chosen))]
	}
	return chosen
}
