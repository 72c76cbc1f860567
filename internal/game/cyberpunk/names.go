package cyberpunk

// A mod's folder and archive must keep the names that its code and its players know, and
// a clone is often called something else. So those names are looked for in what the
// project says.

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

const gameWords = `cyberpunk[ _-]?(?:2077)?|cp[ _-]?(?:20)?77`

var (
	gameAtEnds = regexp.MustCompile(`(?i)^(?:` + gameWords + `)(?:[ _-]mod)?[ _.-]+|[ _.-]+(?:` + gameWords + `)(?:[ _-]?mod)?[ _.-]*$`)
	fillers    = regexp.MustCompile(`^(?:` + gameWords + `|cp |cet |mod )|(?:` + gameWords + `| cet| mod)$`)
)

// essence is what two spellings of one mod's name have in common.
func essence(name string) string {
	words := strings.Join(relpath.Words(name), " ")
	return strings.ReplaceAll(fillers.ReplaceAllString(words, ""), " ", "")
}

// isSameMod takes cp2077-red-coat and RedCoat for names of one mod.
func isSameMod(a, b string) bool { return essence(a) != "" && essence(a) == essence(b) }

// isAlike reports whether one name is a good part of the other.
func isAlike(a, b string) bool {
	const shortest = 4
	a, b = essence(a), essence(b)
	return min(len(a), len(b)) >= shortest && (strings.Contains(a, b) || strings.Contains(b, a))
}

// cloneName is the name of the project's folder without the game's, which a repository has
// and a mod does not. A folder that is in the game already has its right name.
func cloneName(p *game.Listing) string {
	if strings.HasSuffix(strings.ToLower(filepath.ToSlash(filepath.Dir(p.Dir)))+"/", cetFolder) {
		return p.Name()
	}
	name := gameAtEnds.ReplaceAllString(p.Name(), "")
	if isGenericName(name) || collectionWords.Covers(name) {
		return p.Name()
	}
	return game.FileName(name, p.Name())
}

// A spelling is one place where the project names a folder or a file in the game.
type spelling struct {
	name string
	// inside is the next name in that path, if it goes on.
	inside string
	file   string
	// isShipped is set if the file packs the mod, or is an earlier download.
	isShipped bool
}

// nameInPath matches one name. It may have spaces only if a slash or a quote ends it.
const nameInPath = `(?:([\w!#&+()\[\] .-]+?)(?:[\\/]+([\w.-]*)|["'` + "`" + `])|([\w!#+.-]+))`

// spellings finds the names that follow a folder of the game, such as r6/scripts/.
func (s *survey) spellings(parent string) []spelling {
	if found, isKnown := s.spelled[parent]; isKnown {
		return found
	}
	steps := strings.Split(strings.TrimPrefix(path.Clean(parent), asiFolder), "/")
	form := regexp.MustCompile(`(?i)` + strings.Join(steps, `[\\/]+`) + `[\\/]+` + nameInPath)
	var found []spelling
	search := func(file, text string, isShipped bool) {
		for _, match := range form.FindAllStringSubmatch(text, -1) {
			name := strings.TrimRight(cmp.Or(match[1], match[3]), ". ")
			if name != "" && name[0] != ' ' && name == game.FileName(name, "") {
				found = append(found, spelling{name: name, inside: strings.TrimRight(match[2], "."), file: file, isShipped: isShipped})
			}
		}
	}
	for _, file := range s.Saying(slices.Concat(s.code(), s.Manuals()), steps[0]) {
		search(file, s.Text(file), false)
	}
	for _, file := range s.Manuals() {
		search(file, quoted(relpath.Drawn(s.Text(file))), false)
	}
	for _, file := range s.Saying(s.BuildScripts(), steps[0]) {
		search(file, s.Text(file), true)
	}
	if zip, files := s.EarlierZip(isDownload); zip != "" {
		search(zip, quoted(files), true)
	}
	for _, file := range s.Files {
		if s.isInEarlierOutput(file) && !s.IsOtherPeoples(file) {
			search(file, file+`"`, true)
		}
	}
	s.spelled[parent] = found
	return found
}

// quoted ends each path with a quote, which lets its last name have spaces.
func quoted(paths []string) string { return strings.Join(paths, "\"\n") + `"` }

// code returns the mod's own scripts.
func (s *survey) code() []string {
	if s.ownCode == nil {
		s.ownCode = slices.DeleteFunc(s.Sources(".", ".lua", ".reds", ".cpp", ".hpp", ".rs"), func(file string) bool { return relpath.IsNamed(file, "xmake.lua") })
	}
	return s.ownCode
}

// usesMod reports whether the code asks Cyber Engine Tweaks for a mod of that name.
func (s *survey) usesMod(name string) bool {
	return len(s.Saying(s.code(), `GetMod("`+name+`")`))+len(s.Saying(s.code(), `GetMod('`+name+`')`)) > 0
}

// The strengths of the evidence that a spelling is of this mod's own folder.
const (
	unrelated = iota
	alike
	shipped
	leadsInside
	sameName
)

func (s *survey) strength(found spelling, folder, guess string, all []spelling) int {
	isOnlyShipped := found.isShipped && !slices.ContainsFunc(all, func(other spelling) bool {
		return other.isShipped && !strings.EqualFold(other.name, found.name)
	})
	switch {
	case isSameMod(found.name, guess):
		return sameName
	case s.usesMod(found.name) || isGenericName(found.name):
		return unrelated
	case found.inside != "" && s.Find(folder, found.inside) != "" && !isCommonInside(found, guess):
		return leadsInside
	case isOnlyShipped:
		return shipped
	case found.inside == "" && isAlike(found.name, guess):
		return alike
	}
	return unrelated
}

// isCommonInside reports whether a path leads to something that any mod may have, which
// is evidence only if the name is like the mod's too.
func isCommonInside(found spelling, guess string) bool {
	return relpath.IsNamed(found.inside, "init.lua", "config.json", "settings.json", "config", "data", "modules", databaseName) && !isAlike(found.name, guess)
}

// spelledName returns the name that the project gives its folder below one of the game's,
// or else the guess. The files in it come from folder.
func (s *survey) spelledName(parent, folder, guess string) string {
	all := slices.DeleteFunc(slices.Clone(s.spellings(parent)), func(found spelling) bool {
		return found.inside == "" && relpath.HasExtension(found.name, ".reds", ".yaml", ".yml", ".tweak", ".dll", ".log", ".lua")
	})
	best, strongest := spelling{name: guess}, unrelated
	for _, found := range all {
		if strength := s.strength(found, folder, guess, all); strength > strongest {
			best, strongest = found, strength
		}
	}
	if best.name != guess {
		s.mod.Report(diag.Notef("folder-name", "the mod's folder is %s, as %s spells it", parent+best.name, best.file))
	}
	return best.name
}

// quotedFolder matches a README's way of naming the folder to copy.
var quotedFolder = regexp.MustCompile("(?i)[`'\"*]([\\w .-]+)[`'\"*]+ (?:folder|directory)|(?:folder|directory)(?: named| called)? [`'\"*]+([\\w .-]+)[`'\"*]|GetMod\\([\"']([\\w .-]+)")

// luaName returns the folder of a Lua mod, by which other mods find it and it finds its own files.
func (s *survey) luaName(folder, guess string) string {
	if name := s.spelledName(cetFolder, folder, guess); slices.ContainsFunc(s.spellings(cetFolder), func(found spelling) bool { return found.name == name }) {
		return name
	}
	for _, file := range s.Manuals() {
		for _, match := range quotedFolder.FindAllStringSubmatch(s.Text(file), -1) {
			if name := cmp.Or(match[1:]...); isSameMod(name, guess) {
				return game.FileName(name, guess)
			}
		}
	}
	for _, found := range s.spellings(cetFolder) {
		// A library may still have the path of the mod that it came from.
		isLeftOver := relpath.HasExtension(found.file, ".lua") && found.inside == "" && path.Base(folder) == guess
		if !s.usesMod(found.name) && !isLeftOver && (found.inside == "" || found.isShipped || s.Find(folder, found.inside) != "") {
			s.mod.Report(diag.Warningf("folder-name", "the Lua mod's folder is called %s, and %s speaks of one called %s", guess, found.file, found.name).In(found.file).
				WithFix("if that is this mod, put that name in place of %s in %s, or players who update will have both", guess, game.ConfigName))
			return guess
		}
	}
	s.warnIfGuessed(guess, "the Lua mod's folder")
	return guess
}

// warnIfGuessed tells of a name that is only what is left of a repository's.
func (s *survey) warnIfGuessed(name, what string) {
	isUsed := slices.ContainsFunc(slices.Concat(s.Folders, s.Files), func(entry string) bool { return shortName(entry) == name })
	if name != s.Name() && name == cloneName(s.Listing) && !isUsed {
		s.mod.Report(diag.Warningf("name-guessed", "%s is called %s, which is a guess from the name of the project's folder", what, name).
			WithFix("if players know it by another name, change that in %s, or those who update will have both", game.ConfigName))
	}
}

// spelledArchive returns the name that the project gives an archive that has no name from
// WolvenKit, or else the guess. One that is in the project already is another archive.
func (s *survey) spelledArchive(guess string) string {
	var others []string
	for _, found := range s.spellings(archiveFolder) {
		name := strings.TrimSuffix(found.name, ".xl")
		if !relpath.HasExtension(name, ".archive") || len(s.Named(name)) > 0 {
			continue
		}
		if isSameMod(relpath.Stem(name), guess) {
			return relpath.Stem(name)
		}
		others = append(others, relpath.Stem(name))
	}
	if others = relpath.Unique(others); len(others) == 1 {
		s.mod.Report(diag.Notef("archive-name", "the archive is called %s.archive, which is the only one that the project speaks of", others[0]))
		return others[0]
	}
	s.warnIfGuessed(guess, "the archive")
	return guess
}

// ownName returns the mod's name as its files spell it, or else that of the project's folder.
func (s *survey) ownName() string {
	guess := cloneName(s.Listing)
	if collectionWords.OccursIn(guess) {
		// A collection of one has that mod's name.
		if units := s.findUnits(); len(units) == 1 && units[0].folder != "." && !holdsMods(units[0].folder) {
			return game.FileName(units[0].name(), guess)
		}
	}
	if guess == s.Name() && !strings.ContainsAny(guess, "-_") {
		return guess
	}
	var installed, candidates []string
	for _, parent := range []string{cetFolder, redscriptFolder} {
		for _, folder := range s.Folders {
			if strings.HasSuffix(strings.ToLower(path.Dir(folder))+"/", parent) && !s.IsOtherPeoples(folder) {
				installed = append(installed, path.Base(folder))
			}
		}
		for _, found := range s.spellings(parent) {
			candidates = append(candidates, found.name)
		}
	}
	for _, file := range s.Saying(s.Sources(".", ".reds"), "module") {
		if match := moduleLine.FindStringSubmatch(s.Text(file)); match != nil {
			candidates = append(candidates, match[1])
		}
	}
	candidates = slices.Concat(installed, candidates)
	if at := slices.IndexFunc(candidates, func(name string) bool { return isSameMod(name, guess) }); at >= 0 {
		return game.FileName(candidates[at], guess)
	}
	if installed = relpath.Unique(installed); len(installed) == 1 && isAlike(installed[0], guess) {
		return game.FileName(installed[0], guess)
	}
	return guess
}
