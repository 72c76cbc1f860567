package game

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/human"
)

// layoutFolders are the game's folders. Each has paths that prove a folder of that
// name to be the game's, and not a project's own bin or engine.
var layoutFolders = []struct {
	name   string
	proofs []string
}{
	{"archive", []string{"pc"}},
	{"bin", []string{"x64/plugins"}},
	{"engine", []string{"config", "tools"}},
	{"mods", nil}, // a REDmod in it is the proof
	{"r6", []string{"."}},
	{"red4ext", []string{"plugins"}},
}

// isLayoutFolder reports whether a folder is proven to be one of the game's.
func (s *cyberpunkSurvey) isLayoutFolder(folder string) bool {
	for _, known := range layoutFolders {
		if !isNamed(folder, known.name) {
			continue
		}
		if known.proofs == nil {
			return slices.ContainsFunc(s.children(folder), func(mod string) bool { return s.find(mod, "info.json") != "" })
		}
		return slices.ContainsFunc(known.proofs, func(proof string) bool { return s.find(folder, proof) != "" })
	}
	return false
}

// layoutAbove returns the game's folder that a file is in, or "".
func (s *cyberpunkSurvey) layoutAbove(file string) string {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if s.isLayoutFolder(folder) {
			return folder
		}
	}
	return ""
}

// joinsLayout reports whether a folder without proof of its own is taken for the
// game's, given that a folder beside it is.
func (s *cyberpunkSurvey) joinsLayout(folder string) bool {
	isPartOfLuaMod := s.find(path.Dir(folder), "init.lua") != ""
	hasCode := len(s.filesBelow(folder, ".lua", ".cpp", ".hpp", ".h", ".cs", ".rs", ".sh", ".ps1", ".py", ".bat", ".exe", ".pdb")) > 0
	isGames := isNamed(folder, "engine", "mods", "red4ext") || isNamed(folder, "bin") && s.find(folder, "x64") != ""
	return isGames && s.isFolder(folder) && !isPartOfLuaMod && !hasCode
}

// layoutRoots returns the folders that have one of the game's directly in them.
func (s *cyberpunkSurvey) layoutRoots() []string {
	var found []string
	for _, folder := range s.folders {
		if s.isLayoutFolder(folder) && !s.isSetAside(folder) {
			found = append(found, folder)
		}
	}
	return foldersOf(s.unclaimed(found))
}

// layoutIn returns the game's folders in a root that no other part has taken.
func (s *cyberpunkSurvey) layoutIn(root string) []string {
	return slices.DeleteFunc(s.unclaimed(s.children(root)), func(folder string) bool {
		return !s.isLayoutFolder(folder) && !s.joinsLayout(folder)
	})
}

// isStaged reports whether the game's folders in a root were put together by the
// project's own build script, whatever the root is called. Git then ignores them, or
// most of their scripts have the names of scripts that are kept elsewhere.
func (s *cyberpunkSurvey) isStaged(root string) bool {
	if root == "." || s.isLenient {
		return false
	}
	isKept := func(file string) bool { return !s.gitIgnored.Selects(file) }
	if files := s.filesBelow(root); len(files) > 0 && !slices.ContainsFunc(files, isKept) {
		return true
	}
	var staged []string
	elsewhere := make(map[string]bool)
	for _, file := range s.sources(".", ".reds", ".lua") {
		switch layout := s.layoutAbove(file); {
		case isNamed(file, "init.lua"): // every Lua mod has one
		case layout == "":
			elsewhere[path.Base(file)] = true
		case path.Dir(layout) == root:
			staged = append(staged, path.Base(file))
		}
	}
	all := len(staged)
	unique := len(slices.DeleteFunc(staged, func(name string) bool { return elsewhere[name] }))
	return 2*unique < all
}

func (s *cyberpunkSurvey) addLayouts() {
	for _, root := range s.layoutRoots() {
		folders := s.layoutIn(root)
		if s.isStaged(root) {
			for _, folder := range folders {
				s.leaveOut(folder, earlierOutput)
			}
			continue
		}
		for _, folder := range folders {
			s.addLayoutFolder(folder)
		}
		if len(folders) > 0 {
			s.roots = append(s.roots, root)
		}
	}
}

// warnOfSeveralLayouts runs once the mod is settled, since a folder whose files all come
// from another is by then no part of the download.
func (s *cyberpunkSurvey) warnOfSeveralLayouts() {
	if len(s.roots) < 2 {
		return
	}
	var packed, repeated []string
	for _, root := range s.roots {
		if slices.ContainsFunc(s.mod.Parts, func(part *Part) bool { return part.mayBeCopy && within(part.From, root) }) {
			packed = append(packed, root)
		} else {
			repeated = append(repeated, root)
		}
	}
	const advice = "if they are separate mods, remove r3build.toml and run r3build init in each"
	if len(packed) > 1 {
		s.mod.warn("several folders are laid out like the game's, and all go into one download: %s; %s", human.Some(packed, 4), advice)
	}
	if len(repeated) > 0 {
		s.mod.warn("the download leaves out %s, because it gets files of the same names from another folder; %s", human.Some(repeated, 4), advice)
	}
}

const writtenByTheGame = "the game writes it"

func (s *cyberpunkSurvey) addLayoutFolder(folder string) {
	to := strings.ToLower(path.Base(folder))
	switch {
	case to == "archive": // it may hold a WolvenKit project too
		folder, to = s.find(folder, "pc"), "archive/pc"
	case to == "bin" && len(s.children(folder)) > 1: // the rest is the project's own tools
		folder, to = s.find(folder, "x64"), "bin/x64"
	}
	if !s.isFolder(folder) || len(s.filesBelow(folder)) == 0 {
		return
	}
	if to == "r6" || to == "red4ext" {
		s.leaveOut(s.find(folder, "cache"), writtenByTheGame)
		s.leaveOut(s.find(folder, "logs"), writtenByTheGame)
	}
	s.saw("folders in the game's layout")
	s.add(Part{What: "files that are laid out as in the game", From: folder, To: to + "/", Exclude: s.othersIn(folder), mayBeCopy: true})
	s.claim(folder)
}

// othersIn returns patterns for what was claimed earlier inside folder.
func (s *cyberpunkSurvey) othersIn(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if entry != folder && within(entry, folder) && (s.isFolder(entry) || s.reasons[entry] != "") {
			patterns = append(patterns, s.anchored(entry, folder))
		}
	}
	return patterns
}
