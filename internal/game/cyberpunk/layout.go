package cyberpunk

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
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
func (s *survey) isLayoutFolder(folder string) bool {
	for _, known := range layoutFolders {
		if !relpath.IsNamed(folder, known.name) {
			continue
		}
		if known.proofs == nil {
			return slices.ContainsFunc(s.Children(folder), func(mod string) bool { return s.Find(mod, "info.json") != "" })
		}
		return slices.ContainsFunc(known.proofs, func(proof string) bool { return s.Find(folder, proof) != "" })
	}
	return false
}

// layoutAbove returns the game's folder that a file is in, or "".
func (s *survey) layoutAbove(file string) string {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if s.isLayoutFolder(folder) {
			return folder
		}
	}
	return ""
}

// joinsLayout reports whether a folder without proof of its own is taken for the
// game's, given that a folder beside it is.
func (s *survey) joinsLayout(folder string) bool {
	isPartOfLuaMod := s.Find(path.Dir(folder), "init.lua") != ""
	hasCode := len(s.FilesBelow(folder, ".lua", ".cpp", ".hpp", ".h", ".cs", ".rs", ".sh", ".ps1", ".py", ".bat", ".exe", ".pdb")) > 0
	isGames := relpath.IsNamed(folder, "engine", "mods", "red4ext") || relpath.IsNamed(folder, "bin") && s.Find(folder, "x64") != ""
	return isGames && s.IsFolder(folder) && !isPartOfLuaMod && !hasCode
}

// layoutRoots returns the folders that have one of the game's directly in them.
func (s *survey) layoutRoots() []string {
	var found []string
	for _, folder := range s.Folders {
		if s.isLayoutFolder(folder) && !s.IsSetAside(folder) {
			found = append(found, folder)
		}
	}
	return foldersOf(s.unclaimed(found))
}

// layoutIn returns the game's folders in a root that no other part has taken.
func (s *survey) layoutIn(root string) []string {
	return slices.DeleteFunc(s.unclaimed(s.Children(root)), func(folder string) bool {
		return !s.isLayoutFolder(folder) && !s.joinsLayout(folder)
	})
}

// isStaged reports whether the game's folders in a root were put together by the
// project's own build script, whatever the root is called. Git then ignores them, or
// most of their scripts have the names of scripts that are kept elsewhere.
func (s *survey) isStaged(root string) bool {
	if root == "." || s.IsLenient {
		return false
	}
	isKept := func(file string) bool { return !s.GitIgnored.Selects(file) }
	if files := s.FilesBelow(root); len(files) > 0 && !slices.ContainsFunc(files, isKept) {
		return true
	}
	var staged []string
	elsewhere := make(map[string]bool)
	for _, file := range s.Sources(".", ".reds", ".lua") {
		switch layout := s.layoutAbove(file); {
		case relpath.IsNamed(file, "init.lua"): // every Lua mod has one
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

func (s *survey) addLayouts() {
	for _, root := range s.layoutRoots() {
		folders := s.layoutIn(root)
		if s.isStaged(root) {
			for _, folder := range folders {
				s.leaveOut(folder, game.EarlierOutput)
			}
			continue
		}
		for _, folder := range folders {
			s.addLayoutFolder(folder)
		}
	}
}

const writtenByTheGame = "the game writes it"

func (s *survey) addLayoutFolder(folder string) {
	to := strings.ToLower(path.Base(folder))
	switch {
	case to == "archive": // it may hold a WolvenKit project too
		folder, to = s.Find(folder, "pc"), "archive/pc"
	case to == "bin" && len(s.Children(folder)) > 1: // the rest is the project's own tools
		folder, to = s.Find(folder, "x64"), "bin/x64"
	}
	if !s.IsFolder(folder) || len(s.FilesBelow(folder)) == 0 {
		return
	}
	if to == "r6" || to == "red4ext" {
		s.leaveOut(s.Find(folder, "cache"), writtenByTheGame)
		s.leaveOut(s.Find(folder, "logs"), writtenByTheGame)
	}
	s.saw("folders in the game's layout")
	s.add(game.Part{What: "files that are laid out as in the game", From: folder, To: to + "/", Exclude: s.othersIn(folder), MayBeCopy: true})
	s.claim(folder)
}

// othersIn returns patterns for what was claimed earlier inside folder.
func (s *survey) othersIn(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if entry != folder && relpath.Within(entry, folder) && (s.IsFolder(entry) || s.mod.Reasons[entry] != "") {
			patterns = append(patterns, s.Anchored(entry, folder))
		}
	}
	return patterns
}

// shortcuts maps each folder outside the game's layout to the mod's folder in the layout that
// it is, by a link in either direction. Taking both would install the mod twice.
func (s *survey) shortcuts() map[string]string {
	found := make(map[string]string)
	isInstalled := func(folder string) bool {
		parent := "/" + strings.ToLower(path.Dir(folder)) + "/"
		return slices.ContainsFunc(contentFolders, func(known string) bool { return strings.HasSuffix(parent, "/"+known) }) && s.layoutAbove(folder) != ""
	}
	for _, link := range s.Links {
		for _, folder := range s.Folders {
			inside, outside := link, folder
			if !isInstalled(inside) {
				inside, outside = folder, link
			}
			if isInstalled(inside) && !s.IsSetAside(inside) && s.layoutAbove(outside) == "" && game.SameFolder(s.Disk(inside), s.Disk(outside)) {
				found[outside] = inside
			}
		}
	}
	return found
}
