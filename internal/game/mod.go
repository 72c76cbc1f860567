package game

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/pattern"
)

// A Mod is what a project was taken for, and how to build it. It has either a
// Package or Parts. Its paths are relative to the project, with slashes.
type Mod struct {
	// Found says in words what the project holds.
	Found string
	// IsCertain is set when the evidence fits no other game.
	IsCertain bool

	// ID names the download.
	ID string
	// VersionFrom is the mod's own metadata, if it has any.
	VersionFrom string

	Package *Package
	// Archives are built first, and are then among the Parts.
	Archives []Archive
	Parts    []*Part
	// Exclude holds patterns for the development files in any part.
	Exclude []string
	// Deploy is the folder that the parts go below, or empty if there is none.
	Deploy string
	// Before builds the mod's code, and Watch lists what that reads.
	Before []string
	Watch  []string

	// Starter holds the files that a new mod begins with. A path that ends in a
	// slash is a folder.
	Starter map[string]string

	LeftOut         []LeftOut
	Notes, Warnings []string
}

// A Package is a mod that is one archive of one folder.
type Package struct {
	Format, Source string
	Exclude        []string
	// HasMetadata is set if the source has a package.toml.
	HasMetadata bool
}

// StartPackage returns a mod that packs all of a project in one format. In an empty
// project, it packs a new folder.
func StartPackage(project *Project, format string) *Mod {
	mod := &Mod{Found: project.describe(), ID: project.Slug(), Package: &Package{Format: format, Source: "."}}
	if project.IsEmpty() {
		mod.Package.Source = "mod"
	}
	return mod
}

// An Archive is a folder that is packed in the game's format.
type Archive struct {
	Target, Source, Output string
	Exclude                []string
	// IsEmpty is set if there is nothing to pack yet.
	IsEmpty bool
}

// A Part is something that goes into the mod: an add of r3build.toml.
type Part struct {
	// What says in words what it is.
	What string
	// From is a folder or a file. With Glob, only its matching files are taken.
	From, Glob string
	// Archive, in place of From, is the archive that the part is.
	Archive *Archive
	// To is a folder of the mod that ends in a slash, or "/" for its top.
	To               string
	Include, Exclude []string
	Flatten          bool
	// Optional is set for a part that is empty now, and may be filled later. A part
	// that has files is never optional, so that losing them is noticed.
	Optional bool

	// mayBeCopy is set for files that are laid out already, which an earlier build
	// may have left. They give way to a part that makes the same file.
	mayBeCopy bool
}

// A LeftOut is a file, or a folder that ends in a slash, that is not in the mod.
type LeftOut struct{ Path, Why string }

func (m *Mod) warn(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}

// Source returns what the from key of the part's add holds.
func (part *Part) Source() string {
	if part.Glob == "" {
		return part.From
	}
	return path.Join(part.From, part.Glob)
}

var patternEscapes = strings.NewReplacer("[", "[[]")

// escape makes a pattern that matches just this path.
func escape(entry string) string { return patternEscapes.Replace(entry) }

// anchored returns a pattern for one file or folder below folder.
func (p *Project) anchored(entry, folder string) string {
	if p.isFolder(entry) {
		return "/" + escape(relative(entry, folder)) + "/"
	}
	return "/" + escape(relative(entry, folder))
}

// compile takes patterns that this package wrote, which are all valid.
func compile(patterns ...string) pattern.List {
	list, _ := pattern.Compile(patterns)
	return list
}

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
		if part.Glob != "" && !glob.Selects(name) || len(include) > 0 && !include.Selects(name) || exclude.Selects(name) {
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
		if path.Base(file)[0] != '.' || depth(name) == 0 || !exclude.Selects(name) || isNamed(file, ".ds_store", ".git", ".env") {
			continue
		}
		folderIsKept := !exclude.Selects(path.Dir(name) + "/file")
		if folderIsKept && len(p.children(path.Dir(file))) == 1 {
			part.Exclude = append(part.Exclude, "!"+p.anchored(file, part.From))
		}
	}
}

// leftOut lists what is not among the taken files. A folder from which nothing is
// taken stands for all that is in it.
func (p *Project) leftOut(taken []string, reasons map[string]string) []LeftOut {
	used := map[string]bool{".": true}
	for _, entry := range taken {
		for ; !used[entry]; entry = path.Dir(entry) {
			used[entry] = true
		}
	}
	var left []LeftOut
	for _, entry := range slices.Sorted(slices.Values(slices.Concat(p.folders, p.files))) {
		if used[entry] || !used[path.Dir(entry)] || isNamed(entry, ".git", "r3build.local.toml") {
			continue
		}
		shown := entry
		if p.isFolder(entry) {
			shown += "/"
		}
		if !p.isFolder(entry) || len(p.children(entry)) > 0 {
			left = append(left, LeftOut{Path: shown, Why: p.whyLeftOut(entry, reasons)})
		}
	}
	return left
}

func (p *Project) whyLeftOut(entry string, reasons map[string]string) string {
	if why, ok := reasons[entry]; ok {
		return why
	}
	if isNamed(entry, "red.config.json") || hasExtension(entry, ".cpmodproj") {
		return "the project's own settings"
	}
	if kind := p.asideKind(entry); kind != nil && p.isFolder(entry) {
		return kind.why
	}
	if isDevelopmentFile(entry, p.isFolder(entry)) {
		return "for development"
	}
	return "not something that the game loads"
}
