package game

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// A Delivery is one file of a project, and its path in the mod.
type Delivery struct{ From, To string }

// Deliveries works out what a part takes, as a build would.
func (m *Mod) Deliveries(p *Listing, part *Part) []Delivery {
	to := strings.TrimPrefix(part.To, "/")
	if part.Archive != nil && part.Archive.IsEmpty {
		return nil
	}
	if part.Archive != nil {
		return []Delivery{{From: part.Archive.Source, To: to + part.Archive.Output}}
	}
	if part.Glob == "" && slices.Contains(p.Files, part.From) {
		if strings.HasSuffix(part.To, "/") {
			to += path.Base(part.From)
		}
		return []Delivery{{From: part.From, To: to}}
	}
	glob := relpath.Compile("/" + part.Glob)
	include := relpath.Compile(part.Include...)
	exclude := relpath.Compile(slices.Concat(m.Exclude, part.Exclude)...)
	var taken []Delivery
	for _, file := range p.FilesBelow(part.From) {
		name := relpath.Below(file, part.From)
		isWanted := (part.Glob == "" || glob.Selects(name)) && (len(include) == 0 || include.Selects(name))
		if !isWanted || exclude.Selects(name) {
			continue
		}
		if part.Flatten {
			name = path.Base(name)
		}
		taken = append(taken, Delivery{From: file, To: to + name})
	}
	return taken
}

// MainDeliveries lists what every player gets.
func (m *Mod) MainDeliveries(p *Listing) []Delivery { return m.deliveriesOf(p, m.Parts) }

// AllDeliveries lists what is in any download.
func (m *Mod) AllDeliveries(p *Listing) []Delivery { return m.deliveriesOf(p, m.allParts()) }

func (m *Mod) deliveriesOf(p *Listing, parts []*Part) (all []Delivery) {
	for _, part := range parts {
		all = append(all, m.Deliveries(p, part)...)
	}
	return all
}

// Takes reports whether a file is in the folder of one of the mod's parts.
func (m *Mod) Takes(file string) bool {
	return slices.ContainsFunc(m.allParts(), func(part *Part) bool {
		return part.Archive == nil && relpath.Within(file, part.From) && !relpath.Compile(part.Exclude...).Selects(relpath.Below(file, part.From))
	})
}

// DropEmptyParts removes the parts whose files have all gone to choices, since a build
// would warn of them.
func (m *Mod) DropEmptyParts(p *Listing) {
	var chosen []Delivery
	for _, choice := range m.Choices {
		chosen = append(chosen, m.deliveriesOf(p, choice.Parts)...)
	}
	m.Parts = slices.DeleteFunc(m.Parts, func(part *Part) bool {
		if part.Archive != nil || part.Optional {
			return false
		}
		isChosen := slices.ContainsFunc(chosen, func(d Delivery) bool { return d.From == part.From })
		return isChosen || m.Reasons[part.From] != "" && !p.IsFolder(part.From) || len(m.Deliveries(p, part)) == 0
	})
}

// Settle finishes a mod whose parts are known. It keeps placeholders, drops the
// second of two files that would have one path, and lists what is left out.
func (m *Mod) Settle(p *Listing) {
	m.Exclude = slices.Concat(alwaysExcluded, m.developmentPatterns(p))
	var made, laidOut []*Part
	for _, part := range m.Parts {
		m.keepPlaceholders(p, part)
		part.Optional = part.Optional && len(m.Deliveries(p, part)) == 0
		if part.MayBeCopy {
			laidOut = append(laidOut, part)
		} else {
			made = append(made, part)
		}
	}
	owners := make(map[string]string) // from a folded path in the mod to its source
	copies := make(map[string]bool)   // the sources that may be copies
	for _, part := range append(made, laidOut...) {
		m.dropRepeats(p, part, owners, copies)
	}
	m.ListLeftOut(p)
}

// ListLeftOut works out what is in no download.
func (m *Mod) ListLeftOut(p *Listing) {
	var taken []string
	for _, d := range m.AllDeliveries(p) {
		taken = append(taken, d.From)
	}
	for _, archive := range m.Archives {
		exclude := relpath.Compile(archive.Exclude...)
		for _, file := range p.FilesBelow(archive.Source) {
			if !exclude.Selects(relpath.Below(file, archive.Source)) {
				taken = append(taken, file)
			}
		}
	}
	m.LeftOut = p.leftOut(taken, m.Reasons)
}

// dropRepeats takes out of a part the files whose paths have an owner already.
// A part that has nothing else is removed. Of two copies that differ, nothing tells which
// is right, so that gets a warning too.
func (m *Mod) dropRepeats(p *Listing, part *Part, owners map[string]string, copies map[string]bool) {
	var kept, repeats []string
	isLoss := !part.MayBeCopy
	for _, d := range m.Deliveries(p, part) {
		if owner, isTaken := owners[names.Fold(d.To)]; isTaken {
			repeats = append(repeats, d.From)
			isLoss = isLoss || !part.GivesWay && copies[owner] && !p.areSame(owner, d.From)
			m.LeaveOut(d.From, fmt.Sprintf("the mod gets its %s from %s", path.Base(d.To), owner))
			continue
		}
		owners[names.Fold(d.To)] = d.From
		copies[d.From] = part.MayBeCopy
		kept = append(kept, d.From)
	}
	if len(repeats) > 0 && isLoss {
		m.Report(diag.Warningf("same-path", "%s is left out, because %s", human.Some(repeats, 3), m.Reasons[repeats[0]]).In(repeats[0]).
			WithFix("if the mod needs both, rename one, remove r3build.toml and run r3build init again"))
	}
	if len(kept) == 0 && len(repeats) > 0 {
		m.Parts = slices.DeleteFunc(m.Parts, func(other *Part) bool { return other == part })
		m.LeaveOut(part.From, "the mod gets the same files from elsewhere")
		return
	}
	for _, file := range repeats {
		part.Exclude = append(part.Exclude, p.Anchored(file, part.From))
	}
}

// keepPlaceholders takes back a hidden file that is alone in its folder, whatever
// it is called, since it is there to make that folder exist.
func (m *Mod) keepPlaceholders(p *Listing, part *Part) {
	if part.Archive != nil || part.Glob != "" || len(part.Include) > 0 {
		return
	}
	exclude := relpath.Compile(slices.Concat(m.Exclude, part.Exclude)...)
	for _, file := range p.FilesBelow(part.From) {
		name := relpath.Below(file, part.From)
		if !relpath.IsHidden(file) || relpath.Depth(name) == 0 || !exclude.Selects(name) || relpath.IsNamed(file, ".ds_store", ".git", ".env") {
			continue
		}
		folderIsKept := !exclude.Selects(path.Dir(name) + "/file")
		if folderIsKept && len(p.Children(path.Dir(file))) == 1 {
			part.Exclude = append(part.Exclude, "!"+p.Anchored(file, part.From))
		}
	}
}

// SettlePackage lists what is left out of a mod that is one archive.
func (m *Mod) SettlePackage(p *Listing) {
	source := m.Package.Source
	exclude := relpath.Compile(m.Package.Exclude...)
	taken := slices.DeleteFunc(p.FilesBelow(source), func(file string) bool { return exclude.Selects(relpath.Below(file, source)) })
	m.LeftOut = p.leftOut(taken, nil)
}
