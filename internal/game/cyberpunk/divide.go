package cyberpunk

// These decide whether the units of a project are parts of one mod, its options, or separate mods.

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game/relpath"
)

// A division says what the units of a project are to each other. Any that it does not
// name are parts of the main mod.
type division struct {
	options []option
	// others are separate mods. If all units are, main is the one to set up.
	others []unit
	main   string
	// merged are taken for parts of one mod, though nothing shows that they are.
	merged []string
}

func (s *survey) divide() division {
	units := s.findUnits()
	if len(units) == 1 {
		return s.divideLayout()
	}
	if len(units) == 0 {
		return division{}
	}
	if hasTop(units) {
		return s.divideAround(units[0], units[1:])
	}
	if options := s.asVariants(units); options != nil {
		return division{options: options}
	}
	if options := s.asAddons(units); options != nil {
		return division{options: options}
	}
	if s.IsOneMod {
		return division{}
	}
	if !s.isCollection(units) && len(connected(len(units), func(a, b int) bool { return s.areLinked(units[a], units[b]) })) == 1 {
		return division{}
	}
	if !s.isCollection(units) && s.areComplementary(units) {
		return division{merged: foldersOfUnits(units)}
	}
	return s.asSeparate(units)
}

// asSeparate chooses the mod that the project is named after, or else the first.
func (s *survey) asSeparate(units []unit) division {
	main := slices.IndexFunc(units, func(u unit) bool { return isSameMod(u.name(), s.Name()) })
	if main < 0 {
		main = max(0, slices.IndexFunc(units, func(u unit) bool { return len(s.factsOfUnit(u).paths) > 0 }))
	}
	return division{main: units[main].folder, others: slices.Delete(slices.Clone(units), main, main+1)}
}

// divideAround judges the units that are inside the project's own mod.
func (s *survey) divideAround(top unit, inner []unit) (d division) {
	// Folders of loose files are parts of the mod, unless they exclude each other.
	loose := slices.DeleteFunc(slices.Clone(inner), func(u unit) bool { return !u.isLoose })
	if !s.isCollection(inner) {
		d.options = s.variantsAmong(loose)
	}
	inner = slices.DeleteFunc(slices.Clone(inner), func(u unit) bool {
		return u.isLoose && !s.isCollection(inner) || kindWords.Covers(path.Base(path.Dir(u.folder))) && !u.isLaidOut
	})
	own := newSurvey(s.Without(foldersOfUnits(inner)))
	if top.isLoose && len(inner) > 2 && !s.IsOneMod && s.asVariants(inner) == nil {
		return s.asSeparate(inner) // a stray script does not make one mod of many
	}
	variants := s.asVariants(inner)
	for _, u := range inner {
		switch {
		case slices.Contains(entriesOf(variants), u.folder):
		case s.packsArchive(u) && !own.packsArchive(top) && !s.isCollection(inner):
			// The archive at the top, if there is one, was packed from this.
		case own.factsOfUnit(top).clash(s.factsOfUnit(u)):
			d.options = append(d.options, option{entries: []string{u.folder}, title: u.name(), family: "top", why: "It replaces files of the mod."})
		case s.IsOneMod:
		case isNumbered(u.name()) && !s.isCollection(inner):
			d.options = append(d.options, option{entries: []string{u.folder}, title: u.name(), why: "It is numbered, as an installer's choices are."})
		case patchWords.OccursIn(u.name()) && u.isLaidOut && !s.isCollection(inner):
			d.options = append(d.options, option{entries: []string{u.folder}, title: u.name(), why: "Its name says that it is a patch."})
		case len(shared(own.kindsIn(top), s.kindsIn(u))) == 0 && !s.isCollection(inner):
			if top.isLaidOut && u.isLaidOut && !isSameMod(u.name(), s.Name()) && !s.mentions(own.Listing, top, u) {
				d.merged = append(d.merged, u.folder)
			}
		case extends(u.name(), s.Name()):
			d.options = append(d.options, option{entries: []string{u.folder}, title: u.name(), why: "It is named after the mod."})
		case !s.isCollection(inner) && s.mentions(own.Listing, top, u):
		default:
			d.others = append(d.others, u)
		}
	}
	d.options = append(d.options, variants...)
	if d.merged != nil {
		d.merged = append([]string{"the main files"}, d.merged...)
	}
	return d
}

var (
	isNumbered = regexp.MustCompile(`^\d\d[ _-]`).MatchString
	patchWords = relpath.Vocabulary{"patch", "compat", "compatibility"}
)

// divideLayout judges the Lua mods, and in a collection the folders of scripts too, in one copy of the game's layout.
func (s *survey) divideLayout() (d division) {
	var mods []unit
	for _, folder := range s.luaMods() {
		if strings.HasSuffix(strings.ToLower(path.Dir(folder))+"/", cetFolder) && !s.isStaged(path.Dir(s.layoutAbove(folder))) {
			mods = append(mods, unit{folder: folder})
		}
	}
	if s.saysMods() {
		mods = append(mods, s.scriptMods()...)
	}
	if len(mods) < 2 || s.IsOneMod {
		return d
	}
	if d.options = s.asAddons(mods); d.options != nil {
		return d
	}
	mods = slices.DeleteFunc(mods, func(u unit) bool { return !s.isCollection(nil) && s.usesMod(u.name()) })
	areHalves := func(a, b int) bool {
		return path.Dir(mods[a].folder) != path.Dir(mods[b].folder) && isAlike(mods[a].name(), mods[b].name())
	}
	switch {
	case len(mods) < 2:
	case len(connected(len(mods), areHalves)) < len(mods):
		// One mod has both Lua and scripts, so neither folder is a whole mod.
		if len(s.luaMods()) > 1 {
			d.merged = foldersOfUnits(mods)
		}
	case !slices.ContainsFunc(s.Without(foldersOfUnits(mods)).Sources("."), func(file string) bool { return s.layoutAbove(file) != "" || isLoadable(s.Listing, file) }):
		return s.asSeparate(mods)
	default:
		d.merged = foldersOfUnits(mods)
	}
	return d
}

// scriptMods returns the folders in r6/scripts.
func (s *survey) scriptMods() (mods []unit) {
	for _, folder := range s.Folders {
		if strings.HasSuffix("/"+strings.ToLower(path.Dir(folder))+"/", "/"+redscriptFolder) && len(s.Sources(folder, ".reds")) > 0 {
			mods = append(mods, unit{folder: folder})
		}
	}
	return mods
}

// editionWords mark a folder as one form of a mod.
var editionWords = relpath.Vocabulary{"version", "edition", "lite", "full"}

// maxVariants bounds the work, since each pair is compared.
const maxVariants = 24

// variantsAmong returns the first set of units that have the same files or declare the same things.
func (s *survey) variantsAmong(units []unit) []option {
	if len(units) < 2 || len(units) > maxVariants {
		return nil
	}
	var all []facts
	for _, u := range units {
		all = append(all, s.factsOfUnit(u))
	}
	// Any two folders of scripts may each have a main.reds, and tweaks may override each other.
	areAlike := func(a, b facts) bool {
		return len(a.declared) > 0 && 5*len(shared(a.declared, b.declared)) >= 4*max(len(a.declared), len(b.declared)) ||
			slices.ContainsFunc(shared(a.paths, b.paths), func(file string) bool { return relpath.HasExtension(file, ".archive") })
	}
	for _, group := range connected(len(units), func(a, b int) bool { return areAlike(all[a], all[b]) }) {
		var members []unit
		for _, at := range group {
			members = append(members, units[at])
		}
		if options := s.asVariants(members); options != nil {
			return options
		}
	}
	return nil
}

// asVariants returns the units as variants if they all exclude each other, and otherwise nil.
func (s *survey) asVariants(units []unit) (options []option) {
	if len(units) < 2 || len(units) > maxVariants {
		return nil
	}
	var names []string
	var all []facts
	for _, u := range units {
		names = append(names, u.name())
		all = append(all, s.factsOfUnit(u))
	}
	var why string
	switch {
	case len(connected(len(units), func(a, b int) bool { return all[a].clash(all[b]) })) == 1:
		why = "It has the same files as another, or declares the same things."
	case !slices.ContainsFunc(names, func(name string) bool { return !editionWords.OccursIn(name) && !editionLabel.MatchString(name) }):
		why = "Its name says that it is one edition of several."
	case !s.isCollection(units) && s.SaysToChoose(names):
		why = "The mod's own description says to take only one."
	default:
		return nil
	}
	for _, u := range units {
		options = append(options, option{entries: []string{u.folder}, title: u.name(), family: "units", why: why})
	}
	return options
}

// asAddons returns all units but one as add-ons if they are named after that one, and otherwise
// nil. One that is an edition of it is a variant instead, and so is that unit itself.
func (s *survey) asAddons(units []unit) (options []option) {
	main := slices.MinFunc(units, func(a, b unit) int { return len(a.name()) - len(b.name()) })
	for _, u := range units {
		switch {
		case u == main:
		case !extends(u.name(), main.name()):
			return nil
		case editionWords.OccursIn(u.name()) && s.factsOfUnit(u).clash(s.factsOfUnit(main)):
			editions := s.asVariants([]unit{main, u})
			options = withOption(withOption(options, editions[0]), editions[1])
		default:
			options = append(options, option{entries: []string{u.folder}, title: u.name(), why: "It is named after " + main.name() + "."})
		}
	}
	return options
}

// extends reports whether a name is another with more words after it, which are not those
// for a part: "Coat - Hood" extends Coat, and Coat_Scripts does not.
func extends(name, base string) bool {
	words := relpath.Words(name)
	for count := 1; count < len(words); count++ {
		if isSameMod(strings.Join(words[:count], " "), base) {
			return !partWords.Covers(strings.Join(words[count:], " "))
		}
	}
	return false
}
