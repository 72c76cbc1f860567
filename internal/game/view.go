package game

import (
	"path"
	"slices"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/relpath"
)

// Without returns a view of the project that lacks some files and folders. A folder
// that held nothing else is gone too.
func (p *Listing) Without(entries []string) *Listing {
	if len(entries) == 0 {
		return p
	}
	view := *p
	view.removed = make(map[string]bool)
	for entry := range p.removed {
		view.removed[entry] = true
	}
	for _, entry := range entries {
		for ; entry != "." && !view.removed[entry]; entry = path.Dir(entry) {
			view.removed[entry] = true
			if len(view.Children(path.Dir(entry))) > 0 {
				break
			}
		}
	}
	view.Files = slices.DeleteFunc(slices.Clone(p.Files), view.isRemoved)
	view.Folders = slices.DeleteFunc(slices.Clone(p.Folders), view.isRemoved)
	view.Links = slices.DeleteFunc(slices.Clone(p.Links), view.isRemoved)
	view.byFold = map[string]string{".": "."}
	for _, entry := range slices.Concat(view.Files, view.Folders) {
		view.byFold[names.Fold(entry)] = entry
	}
	return &view
}

func (p *Listing) isRemoved(entry string) bool {
	for ; len(p.removed) > 0 && entry != "."; entry = path.Dir(entry) {
		if p.removed[entry] {
			return true
		}
	}
	return false
}

// Sub returns the listing of one folder, as if that were the project.
func (p *Listing) Sub(folder string) *Listing {
	if folder == "." {
		return p
	}
	sub := List(p.Disk(folder))
	sub.Archives, sub.texts, sub.lowerTexts = p.Archives, p.texts, p.lowerTexts
	sub.IsOneMod = p.IsOneMod
	var removed []string
	for entry := range p.removed {
		if entry != folder && relpath.Within(entry, folder) {
			removed = append(removed, relpath.Below(entry, folder))
		}
	}
	return sub.Without(removed)
}

// MoveInto makes a mod that was found in [Listing.Sub] one of the whole project.
func (m *Mod) MoveInto(folder string) {
	move := func(entry *string) {
		if *entry != "" {
			*entry = path.Join(folder, *entry)
		}
	}
	move(&m.VersionFrom)
	for _, archive := range m.Archives {
		move(&archive.Source)
		move(&archive.NamedBy)
	}
	for _, part := range m.allParts() {
		move(&part.From)
	}
	for i := range m.Diagnostics {
		move(&m.Diagnostics[i].File)
	}
	for i := range m.Others {
		move(&m.Others[i].Folder)
	}
	reasons := make(map[string]string)
	for entry, why := range m.Reasons {
		reasons[path.Join(folder, entry)] = why
	}
	m.Reasons = reasons
}

// KeepOut excludes some files and folders from each part that would take them. It is for
// a mod that was found in [Listing.Without], since a build sees the whole project.
func (m *Mod) KeepOut(p *Listing, entries []string) {
	for _, part := range m.Parts {
		if part.Archive != nil {
			continue
		}
		deliveries := m.Deliveries(p, part)
		for _, entry := range entries {
			isTaken := slices.ContainsFunc(deliveries, func(d Delivery) bool { return relpath.Within(d.From, entry) })
			if isTaken && entry != part.From && relpath.Within(entry, part.From) {
				part.Exclude = append(part.Exclude, p.Anchored(entry, part.From))
			}
		}
	}
}
