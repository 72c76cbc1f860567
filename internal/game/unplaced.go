package game

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game/relpath"
)

// An Unplaced is a file, or a folder that ends in a slash, that could be content and is
// in no download.
type Unplaced struct {
	Path string
	// Files are those in it that could be content.
	Files []string
	Guess
}

// A Guess says what might be done with a file. It is empty for one that cannot be content.
type Guess struct {
	// Places are the folders of the download where it may belong.
	Places []string
	// Advice is for a file that needs more than a place.
	Advice string
}

// FindUnplaced lists what is left out for no good reason, and could be content.
func (m *Mod) FindUnplaced(p *Listing, guessAt func(file string) Guess) {
	m.Unplaced = nil
	for _, left := range m.LeftOut {
		if left.Why != NoKnownPlace {
			continue
		}
		unplaced := Unplaced{Path: left.Path}
		for _, file := range p.FilesBelow(path.Clean(left.Path)) {
			if why := m.reasonFor(file); why != "" && why != NoKnownPlace || isDevelopmentFile(file, false) || p.isSetAsideForGood(file) {
				continue
			}
			if guess := guessAt(file); len(guess.Places) > 0 || guess.Advice != "" {
				unplaced.Files = append(unplaced.Files, file)
				unplaced.Places = relpath.Unique(append(unplaced.Places, guess.Places...))
				unplaced.Advice = cmp.Or(unplaced.Advice, guess.Advice)
			}
		}
		if len(unplaced.Files) > 0 {
			m.Unplaced = append(m.Unplaced, unplaced)
		}
	}
}

// isSetAsideForGood is like IsSetAside, but for a folder such as Optional, whose files are
// meant for players.
func (p *Listing) isSetAsideForGood(file string) bool {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if kind := p.AsideKind(folder); kind != nil && kind.Why != NoKnownPlace {
			return true
		}
	}
	return false
}

// reasonFor returns the reason that was given for a path or the nearest folder above it.
func (m *Mod) reasonFor(entry string) string {
	for ; entry != "."; entry = path.Dir(entry) {
		if why := m.Reasons[entry]; why != "" {
			return why
		}
	}
	return ""
}

// Place puts an unplaced path into a folder of the download. With no folder, it excludes
// the path, so that nobody is asked again.
func (m *Mod) Place(p *Listing, unplaced Unplaced, folder string) {
	entry := path.Clean(unplaced.Path)
	if folder == "" {
		m.Dismiss(p, entry)
		m.LeaveOut(entry, "as you chose")
	} else {
		m.Parts = append(m.Parts, &Part{What: "placed as you chose", From: entry, To: strings.Trim(relpath.WithSlashes(folder), "/") + "/"})
	}
	m.Unplaced = slices.DeleteFunc(slices.Clone(m.Unplaced), func(other Unplaced) bool { return other.Path == unplaced.Path })
	m.ListLeftOut(p)
}

// Dismiss names a path in the mod's exclude, which tells a release that it is left out on purpose.
func (m *Mod) Dismiss(p *Listing, entry string) {
	m.Exclude = append(m.Exclude, p.Anchored(entry, "."))
}
