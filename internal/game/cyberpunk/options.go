package cyberpunk

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// An option is a folder, or some files of one name, that is not for every player.
type option struct {
	entries []string
	title   string
	// why is the evidence, as a sentence.
	why string
	// family is the same for options that exclude each other, and empty for an add-on.
	family string
	// isExtra is set if the mod is whole without any option of the family.
	isExtra bool
	// parts, if set, say where the files go.
	parts []*game.Part
}

func entriesOf(options []option) (entries []string) {
	for _, o := range options {
		entries = append(entries, o.entries...)
	}
	return entries
}

var (
	// optionWords mark a folder wherever they are in its name.
	optionWords = relpath.Vocabulary{"optional", "optionals", "addon", "addons", "variant", "variants", "alternative", "alternatives", "alternate"}
	// shelfWords make up the names of folders that hold options.
	shelfWords = slices.Concat(optionWords, relpath.Vocabulary{
		"options", "presets", "extras", "extra", "support", "patches", "compatibility", "compat", "colors", "colours", "flavors", "flavours", "editions", "files", "downloads", "mods",
	})
	// sideWords make up the names of folders that hold options only if those are laid out as downloads.
	sideWords = relpath.Vocabulary{"translations", "languages", "localization", "localisation", "misc", "miscellaneous", "files"}
	// takeOneWords make up the names of folders from which a player takes one.
	takeOneWords = relpath.Vocabulary{"variants", "alternatives", "colors", "colours", "flavors", "flavours", "editions"}
	// plainWords make up the names of the variant that most players want.
	plainWords = relpath.Vocabulary{"default", "standard", "normal", "main", "regular", "vanilla", "original", "version"}
)

// isLoadable reports whether the game or a framework loads a file by itself.
func isLoadable(p *game.Listing, file string) bool {
	isTweak := relpath.HasExtension(file, ".yaml", ".yml") && !relpath.IsHidden(file) && p.HoldsText(file, tweakSyntax)
	return isTweak || relpath.HasExtension(file, ".reds", ".archive", ".xl") || relpath.IsNamed(file, "init.lua")
}

// namedOptions finds the options that their folders' names tell of.
func (s *survey) namedOptions() (options []option) {
	var seen []string
	for _, folder := range s.Folders {
		name := path.Base(folder)
		isShelf := (shelfWords.Covers(name) || sideWords.Covers(name) && s.holdsWholeMods(folder)) && !relpath.Vocabulary{"files", "mods", "downloads"}.Covers(name)
		isInSeen := slices.ContainsFunc(seen, func(outer string) bool { return relpath.Within(folder, outer) })
		if !isShelf && !optionWords.OccursIn(name) || isInSeen || !s.mayHoldOptions(folder) {
			continue
		}
		seen = append(seen, folder)
		found := []option{{entries: []string{folder}, title: name}}
		if isShelf {
			found = s.optionsOn(folder)
		}
		for _, o := range found {
			o.why = "It is kept in " + folder + "."
			o.isExtra = !takeOneWords.Covers(name)
			if len(found) > 1 && (takeOneWords.Covers(name) || relpath.IsNamed(folder, "presets") || s.SaysToChoose(titlesOf(found))) {
				o.family = folder
			}
			options = append(options, o)
		}
	}
	options = append(options, s.optionalFiles(seen)...)
	return append(options, s.formsToChoose()...)
}

// optionalFiles finds the files, outside some folders, that have the word optional in their names.
// A script that declares anything may be one that the others need.
func (s *survey) optionalFiles(outside []string) (options []option) {
	for _, file := range s.Sources(".", ".archive", ".xl", ".reds", ".yaml", ".yml") {
		words := relpath.Words(shortName(file))
		isTaken := slices.ContainsFunc(outside, func(folder string) bool { return relpath.Within(file, folder) })
		if len(words) < 2 || !slices.Contains(words, "optional") || isTaken || !isLoadable(s.Listing, file) || s.isInKitSource(file) {
			continue
		}
		if !relpath.HasExtension(file, ".reds") || !s.HoldsText(file, className) && !s.HoldsText(file, moduleLine) {
			options = withFile(options, file)
			options[len(options)-1].why = "Its name says that it is optional."
		}
	}
	return options
}

// formsToChoose finds folders such as cet and redscript, if the README offers each as a version of the mod.
func (s *survey) formsToChoose() (options []option) {
	var labels []string
	for _, folder := range s.Children(".") {
		holdsMod := func() bool {
			return slices.ContainsFunc(s.FilesBelow(folder), func(file string) bool { return isLoadable(s.Listing, file) })
		}
		if s.IsFolder(folder) && kindWords.Covers(folder) && s.SaysToChoose([]string{folder + " version"}) && holdsMod() {
			labels = append(labels, folder+" version")
			options = append(options, option{entries: []string{folder}, title: folder, family: "forms", why: "The mod's own description says to take only one."})
		}
	}
	if len(labels) < 2 || !s.SaysToChoose(labels) {
		return nil
	}
	return options
}

func titlesOf(options []option) (titles []string) {
	for _, o := range options {
		titles = append(titles, o.title)
	}
	return titles
}

// mayHoldOptions rules out a folder that is installed with what is around it: one in the
// game's layout or a WolvenKit project, a Lua mod's own, and a part of a mod's scripts.
func (s *survey) mayHoldOptions(folder string) bool {
	if s.IsSetAside(folder) || s.layoutAbove(folder) != "" || s.isInKitSource(folder) || s.isUsedByLua(folder) {
		return false
	}
	for above := path.Dir(folder); above != "."; above = path.Dir(above) {
		if s.isModuleOf(folder, above) || isScriptFolder(above) || relpath.IsNamed(above, "tweaks") {
			return relpath.Vocabulary{"optional", "optionals", "variants"}.OccursIn(path.Base(folder)) || s.holdsWholeMods(folder)
		}
	}
	return true
}

// isModuleOf reports whether a folder such as src/Patches is code like that around it.
func (s *survey) isModuleOf(folder, source string) bool {
	if !relpath.IsNamed(source, "src", "source") || optionWords.OccursIn(path.Base(folder)) {
		return false
	}
	own := len(s.FilesBelow(folder, ".reds"))
	return own > 0 && len(s.FilesBelow(source, ".reds")) > own
}

// holdsWholeMods reports whether the game's layout or a WolvenKit project is below a folder.
func (s *survey) holdsWholeMods(folder string) bool {
	return len(s.FilesBelow(folder, ".cpmodproj")) > 0 || slices.ContainsFunc(s.Folders, func(inner string) bool {
		return relpath.Within(inner, folder) && s.isLayoutFolder(inner)
	})
}

func (s *survey) isInKitSource(entry string) bool {
	for folder := path.Dir(entry); folder != "."; folder = path.Dir(folder) {
		if isWolvenKitSource(s.Listing, folder) {
			return true
		}
	}
	return false
}

// optionsOn lists the options in a folder such as Optional, which may be just one itself.
func (s *survey) optionsOn(shelf string) (options []option) {
	isOne := slices.ContainsFunc(s.Children(shelf), func(entry string) bool {
		return s.isLayoutFolder(entry) || isWolvenKitSource(s.Listing, entry) || relpath.IsNamed(entry, "init.lua", "base", "ep1") || relpath.HasExtension(entry, ".cpmodproj")
	})
	holdsParts := slices.ContainsFunc(s.Children(shelf), func(entry string) bool { return s.IsFolder(entry) && kindWords.Covers(path.Base(entry)) })
	if holdsParts && relpath.IsNamed(shelf, "support") {
		return nil
	}
	if isOne || holdsParts {
		return []option{{entries: []string{shelf}, title: path.Base(shelf)}}
	}
	for _, entry := range s.Children(shelf) {
		switch {
		case relpath.IsHidden(entry):
		case s.IsFolder(entry) && s.AsideKind(entry) != nil:
		case s.IsFolder(entry) && s.isShelfOfItsOwn(entry):
			options = append(options, s.optionsOn(entry)...)
		case s.IsFolder(entry):
			options = append(options, option{entries: []string{entry}, title: path.Base(entry)})
		case isLoadable(s.Listing, entry):
			options = withFile(options, entry)
		}
	}
	return options
}

// isShelfOfItsOwn reports whether a folder has only subfolders, with names of their own.
func (s *survey) isShelfOfItsOwn(folder string) bool {
	children := slices.DeleteFunc(s.Children(folder), func(entry string) bool { return !s.IsFolder(entry) && !isLoadable(s.Listing, entry) })
	isPart := func(entry string) bool {
		return !s.IsFolder(entry) || isPartName(entry) || s.isLayoutFolder(entry) || relpath.IsNamed(entry, "ep1")
	}
	holdsNothingLoadable := func(entry string) bool {
		return !slices.ContainsFunc(s.FilesBelow(entry), func(file string) bool { return isLoadable(s.Listing, file) })
	}
	return len(children) > 1 && !slices.ContainsFunc(children, isPart) && !slices.ContainsFunc(children, holdsNothingLoadable)
}

// shortName is a file's name without its extensions, so that an archive and its .xl have one.
func shortName(file string) string {
	stem := relpath.Stem(file)
	if relpath.HasExtension(stem, ".archive") {
		return relpath.Stem(stem)
	}
	return stem
}

// withFile adds a file to the option of its name, or makes one.
func withFile(options []option, file string) []option {
	title := shortName(file)
	if at := slices.IndexFunc(options, func(o option) bool { return strings.EqualFold(o.title, title) }); at >= 0 {
		options[at].entries = append(options[at].entries, file)
		return options
	}
	return append(options, option{entries: []string{file}, title: title})
}

// contentOf works out where an option's files go. It returns nil if they have no place.
func contentOf(p *game.Listing, main *game.Mod, o option) *game.Mod {
	if o.parts != nil {
		return &game.Mod{Parts: o.parts}
	}
	folder := o.entries[0]
	if !p.IsFolder(folder) {
		content := &game.Mod{}
		for _, file := range o.entries {
			content.Parts = append(content.Parts, &game.Part{What: "its own file", From: file, To: placeOfOption(p, main, file)})
		}
		return content
	}
	sub := p.Sub(folder)
	content := assemble(sub, main.ID)
	if content != nil && len(content.MainDeliveries(sub)) == 0 {
		content = nil
	}
	if content != nil {
		content.MoveInto(folder)
	}
	// A Lua mod of its own has an init.lua too, without replacing the main one.
	isOwnLuaMod := o.family == "" && len(sub.Named("init.lua")) > 0 && !repeatsLua(p, main, path.Join(folder, sub.Named("init.lua")[0]))
	isPlain := content == nil || !content.IsCertain && len(content.Parts) == 1 && !isOwnLuaMod
	if overlay := main.Overlay(p, folder); overlay != nil && isPlain {
		return &game.Mod{Parts: []*game.Part{overlay}}
	}
	if content != nil && o.family != "" && !content.IsCertain {
		nameLuaModsAlike(content, main.ID)
	}
	return content
}

// repeatsLua reports whether most of the lines of an init.lua are those of the mod's own.
func repeatsLua(p *game.Listing, main *game.Mod, file string) bool {
	linesOf := func(file string) []string {
		const shortest = 16 // any script has lines such as end
		return slices.DeleteFunc(strings.Split(p.Text(file), "\n"), func(line string) bool { return len(strings.TrimSpace(line)) < shortest })
	}
	return slices.ContainsFunc(main.MainDeliveries(p), func(d game.Delivery) bool {
		if !relpath.IsNamed(d.To, "init.lua") || d.From == file {
			return false
		}
		theirs, ours := linesOf(file), linesOf(d.From)
		return 2*len(shared(theirs, ours)) > max(len(theirs), len(ours))
	})
}

// nameLuaModsAlike gives a variant's Lua mod the mod's name in place of the variant's, so
// that one variant replaces another.
func nameLuaModsAlike(content *game.Mod, name string) {
	for _, part := range content.Parts {
		if strings.HasPrefix(part.To, cetFolder) {
			part.To = cetFolder + name + "/"
		}
	}
}

// placeOfOption returns the folder of the mod's file of the same name, or the usual one.
func placeOfOption(p *game.Listing, main *game.Mod, file string) string {
	for _, d := range main.MainDeliveries(p) {
		if d.From != file && strings.EqualFold(path.Base(d.To), path.Base(file)) {
			return path.Dir(d.To) + "/"
		}
	}
	return usualPlaces(main, file)[0]
}

// A candidate is an option whose files have a place.
type candidate struct {
	option
	content *game.Mod
	facts   facts
}

// addOptions makes variants of the options that exclude each other, and add-ons of the rest.
func addOptions(p *game.Listing, main *game.Mod, options []option) {
	main.KeepOut(p, entriesOf(options))
	var all []candidate
	for _, o := range options {
		if content := contentOf(p, main, o); content != nil {
			all = append(all, candidate{o, content, factsOf(p, content)})
		}
	}
	exclude := func(a, b int) bool {
		return all[a].family != "" && all[a].family == all[b].family || all[a].facts.clash(all[b].facts)
	}
	var addons []candidate
	for _, group := range connected(len(all), exclude) {
		var members []candidate
		for _, at := range group {
			members = append(members, all[at])
		}
		switch {
		case len(members) == 1 && members[0].family == "":
			addons = append(addons, members[0])
		case !main.HasVariants():
			addVariants(p, main, members)
		default:
			addons = append(addons, members...)
			warnOfSecondFamily(main, members)
		}
	}
	for _, addon := range addons {
		main.AddChoice(game.Addon, addon.title, addon.why, addon.content)
	}
}

// addVariants puts the plainest first, since that is the default. If the mod is whole
// without any of them, the default is a variant that adds nothing.
func addVariants(p *game.Listing, main *game.Mod, members []candidate) {
	common := factsOf(p, main)
	replacesCommon := slices.ContainsFunc(members, func(c candidate) bool { return common.clash(c.facts) })
	if at := slices.IndexFunc(members, func(c candidate) bool { return plainWords.Covers(c.title) || isSameMod(c.title, main.ID) }); at >= 0 {
		members = slices.Concat(members[at:at+1], members[:at], members[at+1:])
	} else if len(common.paths) > 0 && (members[0].isExtra || replacesCommon) {
		main.AddChoice(game.Variant, "Standard", "The mod with none of the other variants.", nil)
	}
	for _, member := range members {
		if member.family == "" {
			member.why = "It has the same files as another, or declares the same things."
		}
		main.AddChoice(game.Variant, member.title, member.why, member.content)
		main.VersionFrom = cmp.Or(main.VersionFrom, member.content.VersionFrom)
	}
}

func warnOfSecondFamily(main *game.Mod, members []candidate) {
	var titles []string
	for _, member := range members {
		titles = append(titles, member.title)
	}
	main.Report(diag.Warningf("choices-clash", "%s exclude each other, and are set up as add-ons because a mod has only one set of variants", human.Some(titles, 4)).
		In(members[0].entries[0]).WithFix("say in each one's description that a player takes only one"))
}

// The facts of a mod are what it would share with a variant of itself.
type facts struct{ paths, declared []string }

func factsOf(p *game.Listing, mod *game.Mod) (f facts) {
	for _, part := range mod.Parts {
		archive := part.Archive
		if part.Into != nil {
			archive = &game.Archive{Source: part.From}
		}
		if archive != nil && p.Archives != nil {
			for _, file := range p.FilesBelow(archive.Source) {
				f.declared = append(f.declared, resourceKeys(p.Archives.Hash(relpath.Below(file, archive.Source)))...)
			}
		}
		for _, d := range mod.Deliveries(p, part) {
			if !relpath.IsHidden(d.To) && !relpath.HasExtension(d.To, ".md", ".txt") {
				f.paths = append(f.paths, strings.ToLower(d.To))
				f.declared = append(f.declared, declarations(p, d.From)...)
			}
		}
	}
	return f
}

// clash reports whether two mods mostly have the same files, or declare the same things.
func (f facts) clash(other facts) bool {
	return mostlyShared(f.paths, other.paths) || mostlyShared(f.declared, other.declared)
}
