package game

import (
	"path"
	"slices"

	"github.com/r3build/r3build/diag"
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
	Archives []*Archive
	Parts    []*Part
	// Choices are the variants and add-ons, whose files are not among the Parts.
	Choices []*Choice
	// Installer, if set, is the download of a mod that has its own installer. The Parts are
	// then only for the author's game.
	Installer []*Part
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

	// Others are the separate mods in the project. Folder is then this mod's own, unless
	// that is the whole project.
	Others []OtherMod
	Folder string

	// Reasons says why a file or a folder is left out, where that is on purpose.
	Reasons  map[string]string
	LeftOut  []LeftOut
	Unplaced []Unplaced
	// Diagnostics name their files by their paths in the project.
	Diagnostics []diag.Diagnostic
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
func StartPackage(project *Listing, format string) *Mod {
	mod := &Mod{Found: project.Describe(), ID: project.Slug(), Package: &Package{Format: format, Source: "."}}
	if project.IsEmpty() {
		mod.Package.Source = "mod"
	}
	return mod
}

// An Archive is a folder that is packed in the game's format.
type Archive struct {
	Target, Source, Output string
	Exclude                []string
	// Folder, if set, keeps the output apart from another archive of the same name.
	Folder string
	// NamedBy is the project file that gives Output its name, if one does.
	NamedBy string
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
	// Into, if set, is the archive that a choice's files go into, in place of the download.
	Into *Archive
	// To is a folder of the mod that ends in a slash, "/" for its top, or a file's new path.
	To               string
	Include, Exclude []string
	Flatten          bool
	// Optional is set for a part that is empty now, and may be filled later. A part
	// that has files is never optional, so that losing them is noticed.
	Optional bool

	// MayBeCopy is set for files that are laid out already, which an earlier build
	// may have left. They give way to a part that makes the same file.
	MayBeCopy bool
	// GivesWay is set if an earlier part is meant to replace its files.
	GivesWay bool
}

// A LeftOut is a file, or a folder that ends in a slash, that is not in the mod.
type LeftOut struct{ Path, Why string }

// Report adds a warning or a note, unless the mod has it already.
func (m *Mod) Report(d diag.Diagnostic) {
	if !slices.ContainsFunc(m.Diagnostics, func(other diag.Diagnostic) bool { return other.Message == d.Message }) {
		m.Diagnostics = append(m.Diagnostics, d)
	}
}

// Has reports whether the mod has a diagnostic with a code.
func (m *Mod) Has(code string) bool {
	return slices.ContainsFunc(m.Diagnostics, func(d diag.Diagnostic) bool { return d.Code == code })
}

// LeaveOut records why a file or a folder is not in the mod.
func (m *Mod) LeaveOut(entry, why string) {
	if m.Reasons == nil {
		m.Reasons = make(map[string]string)
	}
	m.Reasons[entry] = why
}

// allParts returns the parts of every download.
func (m *Mod) allParts() []*Part {
	parts := slices.Concat(m.Parts, m.Installer)
	for _, choice := range m.Choices {
		parts = append(parts, choice.Parts...)
	}
	return parts
}

// Source returns what the from key of the part's add holds.
func (part *Part) Source() string {
	if part.Glob == "" {
		return part.From
	}
	return path.Join(part.From, part.Glob)
}
