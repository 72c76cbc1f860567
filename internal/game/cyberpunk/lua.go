package cyberpunk

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// startsMod matches the calls that Cyber Engine Tweaks takes only from a mod's own init.lua.
var startsMod = regexp.MustCompile(`\bregisterForEvent\s*\(\s*["']onInit`)

// luaMods returns the folders that have an init.lua. One inside another is a module of that,
// unless it starts a mod and nothing loads it.
func (s *survey) luaMods() []string {
	var folders []string
	for _, file := range s.unclaimed(s.Named("init.lua")) {
		isInside := slices.ContainsFunc(folders, func(outer string) bool { return relpath.Within(file, outer) })
		if !isInside || s.HoldsText(file, startsMod) && !s.isUsedByLua(path.Dir(file)) {
			folders = append(folders, path.Dir(file))
		}
	}
	if own := slices.DeleteFunc(slices.Clone(folders), isLibrary); len(own) > 0 {
		return own
	}
	return folders
}

// isLibrary reports whether a folder of Lua is in one that is named for libraries.
func isLibrary(folder string) bool {
	return slices.ContainsFunc(strings.Split(folder, "/"), relpath.Vocabulary{"lib", "libs", "libraries", "types", "typedefs"}.Covers)
}

// otherCode matches the code that Cyber Engine Tweaks cannot run.
var otherCode = []string{"*.bat", "*.cmd", "*.ps1", "*.sh", "*.py", "*.c", "*.cpp", "*.h", "*.hpp", "*.cs", "*.rs", "*.ts", "*.dll", "*.asi", "*.exe", "*.reds"}

func (s *survey) addLuaMods(folders []string, projectName string) {
	for _, folder := range folders {
		name := luaModName(folder, projectName, len(folders))
		if len(folders) == 1 {
			name = s.luaName(folder, name)
		}
		part := game.Part{What: "the Cyber Engine Tweaks mod", From: folder, To: cetFolder + name + "/"}
		part.Exclude = relpath.Unique(slices.Concat(s.besideTheLua(folder), s.claimedFrom(folder)))
		var files []string
		for _, d := range s.mod.Deliveries(s.Listing, &part) {
			files = append(files, d.From)
			delete(s.mod.Reasons, d.From)
		}
		part.Exclude = append(part.Exclude, relpath.Matching(otherCode, files)...)
		s.saw("a Cyber Engine Tweaks mod")
		s.add(part)
	}
	if len(folders) > 1 && !s.IsOneMod {
		warnOfMerged(s.mod, folders)
	}
}

// luaGuess names a Lua mod that is the whole project. A choice has a folder of its own.
func (s *survey) luaGuess() string {
	if !s.isChoice && s.Name() != cloneName(s.Listing) && isSameMod(s.mod.ID, s.Name()) {
		return s.mod.ID
	}
	return cloneName(s.Listing)
}

// isUsedByLua reports whether a folder is in a Lua mod whose code has a path that starts there.
func (s *survey) isUsedByLua(folder string) bool {
	for _, entry := range s.Named("init.lua") {
		if top := path.Dir(entry); top != folder && relpath.Within(folder, top) {
			start := regexp.MustCompile(`(?i)["'](\./)?` + regexp.QuoteMeta(relpath.Below(folder, top)) + `([/\\]|\.\w|["']\s*(\)|\.\.))`)
			code := s.Saying(s.Sources(top, ".lua"), path.Base(folder))
			return slices.ContainsFunc(code, func(file string) bool { return s.HoldsText(file, start) })
		}
	}
	return false
}

// editorMark begins a Lua file that only tells an editor of types.
const editorMark = "---@meta"

// besideTheLua returns patterns for what is at the top of a Lua mod's folder and is no part
// of it. Whatever a folder is called, it stays if the code uses it.
func (s *survey) besideTheLua(folder string) []string {
	patterns := s.BesideTheMod(folder)
	for _, entry := range s.Children(folder) {
		pattern := s.Anchored(entry, folder)
		files := s.FilesBelow(entry)
		isOnlyPictures := len(files) > 0 && !slices.ContainsFunc(files, func(file string) bool { return !game.IsPicture(file) })
		switch {
		case s.IsFolder(entry) && (isOnlyPictures || slices.Contains(patterns, pattern)) && s.isUsedByLua(entry):
			patterns = slices.DeleteFunc(patterns, func(other string) bool { return other == pattern })
		case s.IsFolder(entry) && optionWords.Covers(path.Base(entry)) && !s.isUsedByLua(entry):
			patterns = append(patterns, pattern)
		case s.IsFolder(entry) && len(files) > 0 && len(s.Saying(files, editorMark)) == len(files):
			patterns = append(patterns, pattern)
			s.mod.LeaveOut(entry, "definitions for an editor")
		case isOnlyPictures && !s.isNamedInCode(files[0]):
			patterns = append(patterns, pattern)
			s.mod.LeaveOut(entry, "pictures that the code does not use")
		}
	}
	return patterns
}

// luaModName keeps a folder's real name, since other mods find this one by it. One of
// several mods cannot take the project's name, so it looks further up for its own.
func luaModName(folder, projectName string, mods int) string {
	for mods > 1 && folder != "." && isGenericName(folder) {
		folder = path.Dir(folder)
	}
	if isGenericName(folder) {
		return projectName
	}
	return game.FileName(path.Base(folder), projectName)
}

// claimedFrom returns patterns for what other parts took from a Lua mod's folder.
func (s *survey) claimedFrom(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if !relpath.Within(entry, folder) || entry == folder {
			continue
		}
		top, _, _ := strings.Cut(relpath.Below(entry, folder), "/")
		top = path.Join(folder, top)
		switch {
		case s.IsFolder(top) && len(s.unclaimed(s.FilesBelow(top, ".lua", ".json"))) == 0:
			patterns = append(patterns, s.Anchored(top, folder))
		case relpath.HasExtension(entry, ".reds", ".archive", ".xl", ".dll"):
			patterns = append(patterns, "*"+strings.ToLower(path.Ext(entry)))
		default:
			patterns = append(patterns, s.Anchored(entry, folder))
		}
	}
	return patterns
}
