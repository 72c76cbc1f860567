package game

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

// A delivery is one file of a project, and its path in the mod.
type delivery struct{ from, to string }

// deliveries works out what a part takes, as a build would.
func (m *Mod) deliveries(p *Project, part *Part) []delivery {
	to := strings.TrimPrefix(part.To, "/")
	if part.Archive != nil && part.Archive.IsEmpty {
		return nil
	}
	if part.Archive != nil {
		return []delivery{{from: part.Archive.Source, to: to + part.Archive.Output}}
	}
	if part.Glob == "" && slices.Contains(p.files, part.From) {
		return []delivery{{from: part.From, to: to + path.Base(part.From)}}
	}
	glob := compile("/" + part.Glob)
	include := compile(part.Include...)
	exclude := compile(slices.Concat(m.Exclude, part.Exclude)...)
	var taken []delivery
	for _, file := range p.filesBelow(part.From) {
		name := relative(file, part.From)
		isWanted := (part.Glob == "" || glob.Selects(name)) && (len(include) == 0 || include.Selects(name))
		if !isWanted || exclude.Selects(name) {
			continue
		}
		if part.Flatten {
			name = path.Base(name)
		}
		taken = append(taken, delivery{from: file, to: to + name})
	}
	return taken
}

// settle finishes a mod whose parts are known. It keeps placeholders, drops the
// second of two files that would have one path, and lists what is left out.
// Reasons explains paths that are left out on purpose.
func (m *Mod) settle(p *Project, reasons map[string]string) {
	m.Exclude = slices.Concat(alwaysExcluded, m.developmentPatterns(p))
	var made, laidOut []*Part
	for _, part := range m.Parts {
		m.keepPlaceholders(p, part)
		part.Optional = part.Optional && len(m.deliveries(p, part)) == 0
		if part.mayBeCopy {
			laidOut = append(laidOut, part)
		} else {
			made = append(made, part)
		}
	}
	owners := make(map[string]string) // from a folded path in the mod to its source
	var taken []string
	for _, part := range append(made, laidOut...) {
		taken = append(taken, m.dropRepeats(p, part, owners, reasons)...)
	}
	for _, archive := range m.Archives {
		exclude := compile(archive.Exclude...)
		for _, file := range p.filesBelow(archive.Source) {
			if !exclude.Selects(relative(file, archive.Source)) {
				taken = append(taken, file)
			}
		}
	}
	m.LeftOut = p.leftOut(taken, reasons)
}

// dropRepeats takes out of a part the files whose paths have an owner already, and
// returns the rest. A part that has nothing else is removed.
func (m *Mod) dropRepeats(p *Project, part *Part, owners, reasons map[string]string) (kept []string) {
	var repeats []string
	for _, d := range m.deliveries(p, part) {
		if owner, isTaken := owners[names.Fold(d.to)]; isTaken {
			repeats = append(repeats, d.from)
			reasons[d.from] = fmt.Sprintf("the mod gets its %s from %s", path.Base(d.to), owner)
			continue
		}
		owners[names.Fold(d.to)] = d.from
		kept = append(kept, d.from)
	}
	if len(repeats) > 0 && !part.mayBeCopy {
		m.warn("%s is left out, because %s; if the mod needs both, rename one, remove r3build.toml and run r3build init again", human.Some(repeats, 3), reasons[repeats[0]])
	}
	if len(kept) == 0 && len(repeats) > 0 {
		m.Parts = slices.DeleteFunc(m.Parts, func(other *Part) bool { return other == part })
		reasons[part.From] = "the mod gets the same files from elsewhere"
		return nil
	}
	for _, file := range repeats {
		part.Exclude = append(part.Exclude, p.anchored(file, part.From))
	}
	return kept
}

// keepPlaceholders takes back a hidden file that is alone in its folder, whatever
// it is called, since it is there to make that folder exist.
func (m *Mod) keepPlaceholders(p *Project, part *Part) {
	if part.Archive != nil || part.Glob != "" || len(part.Include) > 0 {
		return
	}
	exclude := compile(slices.Concat(m.Exclude, part.Exclude)...)
	for _, file := range p.filesBelow(part.From) {
		name := relative(file, part.From)
		if !isHidden(file) || depth(name) == 0 || !exclude.Selects(name) || isNamed(file, ".ds_store", ".git", ".env") {
			continue
		}
		folderIsKept := !exclude.Selects(path.Dir(name) + "/file")
		if folderIsKept && len(p.children(path.Dir(file))) == 1 {
			part.Exclude = append(part.Exclude, "!"+p.anchored(file, part.From))
		}
	}
}

// settlePackage lists what is left out of a mod that is one archive.
func (m *Mod) settlePackage(p *Project) {
	source := m.Package.Source
	exclude := compile(m.Package.Exclude...)
	taken := slices.DeleteFunc(p.filesBelow(source), func(file string) bool { return exclude.Selects(relative(file, source)) })
	m.LeftOut = p.leftOut(taken, nil)
}
