package cyberpunk

// A project may hold one mod in several parts, a mod and its variants, or many mods. To
// tell which, it is cut into units, which are folders that could each be a mod alone.

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
)

var (
	// kindWords make up the names of folders that hold one kind of content.
	kindWords = relpath.Vocabulary{
		"lua", "cet", "cyberenginetweaks", "script", "scripts", "redscript", "redscripts", "reds", "tweak", "tweaks", "tweakxl", "archive", "archives", "archivexl", "xl",
		"wolvenkit", "wkit", "wk", "redmod", "red4ext", "plugin", "native", "input", "assets", "resources",
	}
	// partWords make up the names that say what a folder holds, and not whose it is.
	partWords = slices.Concat(kindWords, relpath.Vocabulary{
		"src", "source", "sources", "mod", "main", "code", "project", "files", "file", "game", "content", "data", "package", "bundle", "release", "packed", "build",
		"core", "common", "shared", "base", "required", "lib", "modules", "ui", "utils", "root",
	})
	// collectionWords say that a folder holds several mods.
	collectionWords = relpath.Vocabulary{"mods", "projects", "collection", "modding"}
)

func isPartName(folder string) bool {
	return partWords.Covers(path.Base(folder))
}

// A unit is a folder that could be a mod by itself.
type unit struct {
	folder string
	// isLoose is set if it has only loose files, and nothing that marks the top of a mod.
	isLoose bool
	// isLaidOut is set if it has the game's folders, and so is ready to be a download.
	isLaidOut bool
}

func (u unit) name() string { return path.Base(u.folder) }

// findUnits returns the units in the order of their folders. The one that is around all
// the others, if there is one, is first.
func (s *survey) findUnits() []unit {
	var units []unit
	mark := func(found unit) {
		// A REDmod that is laid out as a download is most often one form of the mod.
		isForm := found.isLaidOut && relpath.IsNamed(found.folder, "redmod")
		for found.folder != "." && isPartName(found.folder) && !isForm {
			found.folder = path.Dir(found.folder)
		}
		at := slices.IndexFunc(units, func(u unit) bool { return u.folder == found.folder })
		if at < 0 {
			units = append(units, found)
			return
		}
		units[at].isLaidOut = units[at].isLaidOut || found.isLaidOut
	}
	isInner := func(entry string) bool { return s.layoutAbove(entry) != "" || s.isInKitSource(entry) }
	for _, kit := range findWolvenKits(s.Listing) {
		mark(unit{folder: kit.folder})
	}
	for _, root := range s.layoutRoots() {
		if !isInner(root) && !s.isStaged(root) {
			mark(unit{folder: root, isLaidOut: true})
		}
	}
	tops := slices.Concat(s.luaMods(), foldersOf(s.Named("red.config.json")))
	for _, info := range newSurvey(s.Listing).readREDmods() {
		tops = append(tops, path.Dir(info.file))
	}
	for _, folder := range tops {
		if !isInner(folder + "/file") {
			mark(unit{folder: folder})
		}
	}
	marked := slices.Clone(units)
	for _, file := range s.Sources(".", ".reds", ".archive", ".yaml", ".yml") {
		isOwned := slices.ContainsFunc(marked, func(u unit) bool { return u.folder != "." && relpath.Within(file, u.folder) })
		if !isOwned && !isInner(file) && isLoadable(s.Listing, file) {
			mark(unit{folder: s.homeOf(file), isLoose: true})
		}
	}
	return outermost(units)
}

// homeOf returns the first folder on a loose file's path that has a name of its own. Below a
// folder such as src, that is more often a module, so it must show that it is a mod.
func (s *survey) homeOf(file string) string {
	home, folder := ".", "."
	for name := range strings.SplitSeq(path.Dir(file), "/") {
		above := folder
		folder = path.Join(above, name)
		switch {
		case kindWords.Covers(name):
			return home
		case isPartName(name):
		case holdsMods(name):
			home = folder
		case home == above || s.saysMods() || s.Find(folder, "README.md") != "":
			return folder
		default:
			return home
		}
	}
	return home
}

// holdsMods reports whether a folder's name says that each folder in it is a mod.
func holdsMods(folder string) bool {
	return collectionWords.Covers(gameAtEnds.ReplaceAllString(path.Base(folder), ""))
}

// outermost sorts units, and drops each that is in another, unless that is around them all.
func outermost(units []unit) []unit {
	sorting.Stable(units, func(a, b unit) int {
		return cmp.Or(cmp.Compare(relpath.Level(a.folder), relpath.Level(b.folder)), cmp.Compare(strings.ToLower(a.folder), strings.ToLower(b.folder)))
	})
	around := 0
	if hasTop(units) {
		around = 1
	}
	kept := slices.Clone(units[:around])
	for _, u := range units[around:] {
		if !slices.ContainsFunc(kept[around:], func(outer unit) bool { return relpath.Within(u.folder, outer.folder) }) {
			kept = append(kept, u)
		}
	}
	return kept
}

// hasTop reports whether the first unit is around all the others.
func hasTop(units []unit) bool {
	return len(units) > 0 && !slices.ContainsFunc(units, func(u unit) bool { return !relpath.Within(u.folder, units[0].folder) })
}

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

func foldersOfUnits(units []unit) (folders []string) {
	for _, u := range units {
		folders = append(folders, u.folder)
	}
	return folders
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

// mentions reports whether the files of one unit, as a view has them, name a class or a
// resource that another unit has and they lack.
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

// namesIn returns the names by which other files would use a unit's classes and resources.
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

func warnOfMerged(mod *game.Mod, folders []string) {
	if len(folders) > 0 && !mod.Has("parts-merged") {
		mod.Report(diag.Warningf("parts-merged", "%s all go into one download, though nothing shows that they are one mod", human.Some(folders, 4)).
			WithFix("if they are separate mods, give each a folder of its own, remove %s and run r3build init --all", game.ConfigName))
	}
}
