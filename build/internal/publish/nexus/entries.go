package nexus

// The site knows an entry only by its name and its ID. A variant or add-on finds its own by
// the configuration, else by the ID that it had last time, else by its title.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
)

// A register holds the ID of each choice's entry, so that either can be renamed.
type register struct {
	Format  int               `json:"format"`
	Entries map[string]string `json:"entries"`

	path string
}

// readRegister returns the register at path, which need not exist.
func readRegister(path string) (*register, error) {
	r := &register{Format: journalFormat, Entries: make(map[string]string), path: path}
	data, err := os.ReadFile(path)
	if filestat.Absent(err) {
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	if json.Unmarshal(data, r) != nil || r.Format != journalFormat || r.Entries == nil {
		return nil, errDamaged(path)
	}
	return r, nil
}

func (r *register) record(choice, id string) error {
	if id == "" || r.Entries[choice] == id {
		return nil
	}
	r.Entries[choice] = id
	return safefile.WriteBytes(r.path, safefile.Durable, append(encode(r), '\n'))
}

// findNamed returns the entry with a name, or nil. It prefers one that is in use.
func findNamed(files []modFile, name string) (found *modFile) {
	for i, f := range files {
		if strings.EqualFold(spellName(f.Name), name) && (found == nil || f.IsActive && !found.IsActive) {
			found = &files[i]
		}
	}
	return found
}

func (f modFile) matches(wanted string) bool {
	return f.ID == wanted || strings.EqualFold(f.Name, wanted) || strings.EqualFold(f.Name, spellName(wanted))
}

// chooseFile returns a download's own entry on the Files tab, or nil if it has none.
func (p *Publisher) chooseFile(files []modFile, d *download) (*modFile, error) {
	isWanted := func(f modFile) bool { return d.wanted == "" || f.matches(d.wanted) }
	if d.choice != "" && d.wanted == "" {
		if at := slices.IndexFunc(files, func(f modFile) bool { return f.ID == p.register.Entries[d.choice] }); at >= 0 {
			return &files[at], nil
		}
		return findNamed(files, d.name), nil
	}
	// With no entry to spare, one is made. Otherwise a name that matches none is taken for a slip.
	spare := p.spareFiles(files)
	matching := slices.DeleteFunc(slices.Clone(files), func(f modFile) bool { return !isWanted(f) })
	if d.wanted == "" {
		matching = spare
	}
	active := slices.DeleteFunc(slices.Clone(matching), func(f modFile) bool { return !f.IsActive })
	switch {
	case len(matching) == 1:
		return &matching[0], nil
	case len(active) == 1:
		return &active[0], nil
	case len(matching) == 0 && len(spare) == 0:
		return nil, nil
	}
	hint := "set " + d.setting() + " in [publish.nexus] to the name or ID of one"
	if len(matching) == 0 {
		return nil, work.Misuse(hint, "the mod has no file %q, but it has %s", d.wanted, describeFiles(spare))
	}
	return nil, work.Misuse(hint, "the mod has several files: %s", describeFiles(matching))
}

// spareFiles returns the entries that are not known to be a choice's, nor kept aside.
func (p *Publisher) spareFiles(files []modFile) []modFile {
	taken := make(map[string]bool)
	for _, id := range p.register.Entries {
		taken[id] = true
	}
	return slices.DeleteFunc(slices.Clone(files), func(f modFile) bool {
		isChoices := func(d *download) bool { return d.choice != "" && f.matches(cmp.Or(d.wanted, d.name)) }
		return taken[f.ID] || asideEnding.MatchString(f.Name) || slices.ContainsFunc(p.downloads, isChoices)
	})
}

func describeFiles(files []modFile) string {
	var known []string
	for _, f := range files {
		known = append(known, fmt.Sprintf("%q (ID %s)", f.Name, f.ID))
	}
	return human.Some(known, 10)
}

// checkEntriesDiffer refuses to put two downloads in one chain, where the second would be
// offered as an update to the first.
func (p *Publisher) checkEntriesDiffer() error {
	for i, d := range p.downloads {
		for _, other := range p.downloads[:i] {
			if d.chain.id == other.chain.id && strings.EqualFold(d.chain.name, other.chain.name) {
				return work.Misuse("give them titles that start differently in English letters, or name an entry for each with files in [publish.nexus]",
					"%s and %s would both go to the file %q", other.zip.Target, d.zip.Target, d.chain.name)
			}
		}
	}
	return nil
}

// warnOfSpareFiles is for a page whose entries were made by hand, under other names.
func (p *Publisher) warnOfSpareFiles() {
	at := slices.IndexFunc(p.downloads, func(d *download) bool { return d.choice != "" && d.chain.id == "" && !d.chain.isAside })
	spare := slices.DeleteFunc(p.spareFiles(p.files), func(f modFile) bool {
		return !f.IsActive || slices.ContainsFunc(p.downloads, func(d *download) bool { return d.own.id == f.ID })
	})
	if at >= 0 && len(spare) > 0 {
		d := p.downloads[at]
		p.Release.Report(diag.Warningf("new-entry", "%q gets a new file on Nexus Mods, and the players of %s are offered no update", d.name, describeFiles(spare)).
			WithFix("to go on with such a file, add a line such as %s = %q to [publish.nexus]", d.setting(), spare[0].Name))
	}
}
