package download

// A target's exclude key is for all of its variants. To move one variant's file and not
// another's at the same path, the rule must be in that variant's own table.

import (
	"errors"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/project/edit"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/tomltext"
	"github.com/r3build/r3build/manifest"
)

// An inlet is a table by which files come into a variant or an add-on.
type inlet struct {
	table tomltext.Table
	from  string
	// row counts the choice's adds from 0, and is -1 for its source.
	row int
}

func choiceTable(c *manifest.Choice) tomltext.Table { return tomltext.Table{string(c.Kind), c.Name} }

// inlets lists the last add first, so that switching one off renumbers none that is to come.
func (p *Preview) inlets(e *tomltext.Editor, c *manifest.Choice) (all []inlet) {
	rows := 0
	for _, adds := range c.Add {
		rows += len(adds)
	}
	for row := rows - 1; row >= -1; row-- {
		table, key := choiceTable(c), "source"
		if row >= 0 {
			table, key = table.Row("add", row), "from"
		}
		if from := e.Get(table, key); from != "" {
			all = append(all, inlet{table: table, from: filepath.Join(p.config.Dir(), from), row: row})
		}
	}
	return all
}

// outOfChoice leaves files out of one choice.
func (p *Preview) outOfChoice(c *manifest.Choice, files []*content.File) edit.Change {
	return func(e *tomltext.Editor) (err error) {
		for _, in := range p.inlets(e, c) {
			for _, f := range files {
				if rest, _ := names.Below(f.Disk, in.from); rest != "" {
					err = errors.Join(err, e.Append(in.table, "exclude", literal(rest)))
				} else if in.row >= 0 && in.from == filepath.FromSlash(f.Disk) {
					err = errors.Join(err, e.SwitchOff(append(choiceTable(c), "add"), in.row))
				}
			}
		}
		return err
	}
}

// backIntoChoices removes the choices' rules about a file, or lets it past them. End is a
// slash for a folder.
func (p *Preview) backIntoChoices(disk, end string) edit.Change {
	return func(e *tomltext.Editor) (err error) {
		for _, c := range p.config.Choices {
			for _, in := range p.inlets(e, c) {
				if rest, _ := names.Below(disk, in.from); rest != "" && !e.Remove(in.table, "exclude", literal(rest)+end) {
					err = errors.Join(err, e.Append(in.table, "exclude", "!"+literal(rest)+end))
				}
			}
		}
		return err
	}
}
