package game

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/human"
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

func (s *cyberpunkSurvey) addLayouts() {
	var roots []string
	for _, folder := range s.folders {
		root := path.Dir(folder)
		if slices.Contains(roots, root) || !s.isLayoutFolder(folder) || s.isClaimed(folder) || s.isSetAside(folder) {
			continue
		}
		roots = append(roots, root)
		for _, sibling := range s.children(root) {
			if s.isLayoutFolder(sibling) || s.joinsLayout(sibling) {
				s.addLayoutFolder(sibling)
			}
		}
	}
	if len(roots) > 1 {
		s.mod.warn("several folders are laid out like the game's, and all go into one download: %s; "+
			"if they are separate mods, remove r3build.toml and run r3build init in each", human.Some(roots, 4))
	}
}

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
	s.saw("folders in the game's layout")
	s.add(Part{What: "files that are laid out as in the game", From: folder, To: to + "/", Exclude: s.othersIn(folder), mayBeCopy: true})
	s.claim(folder)
}

// othersIn returns patterns for the folders inside folder that were claimed earlier.
func (s *cyberpunkSurvey) othersIn(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if entry != folder && within(entry, folder) && s.isFolder(entry) {
			patterns = append(patterns, s.anchored(entry, folder))
		}
	}
	return patterns
}
