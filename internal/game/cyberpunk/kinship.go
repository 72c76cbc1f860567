package cyberpunk

// These gather the evidence of whether units belong together.

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

var titleOfCollection = regexp.MustCompile(`(?im)\A(?:[^#].*\n)?\s*# .*\b(mods? collection|collection of\b.*\bmods|my\b.*\bmods|mods\s*$)`)

// saysMods reports whether the project's name, or its README's title, speaks of several mods.
func (s *survey) saysMods() bool {
	return collectionWords.OccursIn(s.Name()) || s.HoldsText(s.Spell("README.md"), titleOfCollection)
}

// isCollection reports whether the project says that it holds several mods: outright,
// by the name of the folder that they are in, or by giving each a README.
func (s *survey) isCollection(units []unit) bool {
	if s.saysMods() {
		return true
	}
	lacksManual := func(u unit) bool { return s.Find(u.folder, "README.md") == "" }
	isOutside := func(u unit) bool { return !holdsMods(path.Dir(u.folder)) }
	return len(units) > 1 && (!slices.ContainsFunc(units, lacksManual) || !slices.ContainsFunc(units, isOutside))
}

// kindsIn returns the kinds of content in a unit.
func (s *survey) kindsIn(u unit) (kinds []string) {
	for _, file := range s.Sources(u.folder) {
		switch {
		case relpath.HasExtension(file, ".archive") || isResource(file):
			kinds = append(kinds, ".archive")
		case relpath.HasExtension(file, ".yaml", ".yml") && isLoadable(s.Listing, file):
			kinds = append(kinds, ".yaml")
		case relpath.HasExtension(file, ".reds") || relpath.IsNamed(file, "init.lua") || relpath.IsNamed(file, "info.json") && s.provesREDmod(path.Dir(file)):
			kinds = append(kinds, strings.ToLower(path.Ext(file)))
		}
	}
	return relpath.Unique(kinds)
}

// areComplementary reports whether each unit has kinds of content that no other has, and
// they are not each laid out as a download already.
func (s *survey) areComplementary(units []unit) bool {
	var kinds []string
	for _, u := range units {
		kinds = append(kinds, s.kindsIn(u)...)
	}
	return len(relpath.Unique(kinds)) == len(kinds) && slices.ContainsFunc(units, func(u unit) bool { return !u.isLaidOut })
}

// areLinked reports whether two units show that they are parts of one mod. Two downloads
// that are laid out already are separate even if one needs the other.
func (s *survey) areLinked(a, b unit) bool {
	ownWords := func(u unit) string {
		return strings.Join(slices.DeleteFunc(relpath.Words(u.name()), func(word string) bool { return slices.Contains(partWords, word) }), "")
	}
	switch {
	case ownWords(a) == ownWords(b):
		return true
	case a.isLaidOut && b.isLaidOut:
		return false
	case a.isLoose && b.isLoose && len(shared(s.modulesIn(a), s.modulesIn(b))) > 0:
		return true
	}
	return s.mentions(s.Listing, a, b) || s.mentions(s.Listing, b, a)
}

// areAcquainted reports whether anything at all ties two pieces of one download together.
func (s *survey) areAcquainted(a, b unit) bool {
	x, y := shortName(a.folder), shortName(b.folder)
	if isAlike(x, y) || firstWord(x) == firstWord(y) || s.usesMod(a.name()) || s.usesMod(b.name()) {
		return true
	}
	return len(shared(s.modulesIn(a), s.modulesIn(b))) > 0 || s.mentions(s.Listing, a, b) || s.mentions(s.Listing, b, a)
}

func firstWord(name string) string {
	if words := relpath.Words(name); len(words) > 0 {
		return words[0]
	}
	return name
}

func (s *survey) modulesIn(u unit) (modules []string) {
	for _, file := range s.Sources(u.folder, ".reds") {
		if match := moduleLine.FindStringSubmatch(s.Text(file)); match != nil {
			modules = append(modules, match[1])
		}
	}
	return modules
}

// maxMentions bounds how many of a unit's names are looked for in another.
const maxMentions = 200

// mentions reports whether the files of one unit, as a view has them, name a class, a
// function or a resource that another unit has and they lack.
func (s *survey) mentions(view *game.Listing, user, provider unit) bool {
	provided := s.namesIn(s.Listing, provider)
	own := shared(provided, s.namesIn(view, user))
	files := view.Sources(user.folder, ".reds", ".lua", ".xl", ".yaml", ".yml")
	for _, name := range provided[:min(len(provided), maxMentions)] {
		if !slices.Contains(own, name) && len(s.Saying(files, name)) > 0 {
			return true
		}
	}
	return false
}

// namesIn returns the names by which other files would use a unit's classes, functions and resources.
func (s *survey) namesIn(view *game.Listing, u unit) (found []string) {
	const shortest = 6
	for _, file := range view.Sources(u.folder) {
		switch {
		case isResource(file):
			found = append(found, path.Base(file))
		case relpath.HasExtension(file, ".reds"):
			for _, match := range className.FindAllStringSubmatch(s.Text(file), -1) {
				found = append(found, match[1])
			}
			for _, match := range topFunction.FindAllStringSubmatch(s.Text(file), -1) {
				if match[1] == "" {
					found = append(found, match[2])
				}
			}
		}
	}
	return slices.DeleteFunc(relpath.Unique(found), func(name string) bool { return len(name) < shortest })
}

// packsArchive reports whether a unit has a WolvenKit project.
func (s *survey) packsArchive(u unit) bool {
	return slices.ContainsFunc(findWolvenKits(s.Listing), func(kit wolvenKit) bool { return relpath.Within(kit.folder, u.folder) })
}

// factsOfUnit returns the facts of the mod that a unit would be by itself.
func (s *survey) factsOfUnit(u unit) facts {
	sub := s.Sub(u.folder)
	mod := assemble(sub, "")
	if mod == nil {
		return facts{}
	}
	return factsOf(sub, mod)
}
