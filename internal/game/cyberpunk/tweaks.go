package cyberpunk

import (
	"path"
	"regexp"
	"slices"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

var (
	tweakExtensions = []string{".yaml", ".yml", ".tweak"}
	tweakPatterns   = []string{"*.yaml", "*.yml", "*.tweak"}

	// tweakSyntax matches what only TweakXL writes in YAML: its own keys and tags, and
	// a record's name such as Items.Coat.
	tweakSyntax = regexp.MustCompile(`(?m)^\s+\$(base|type|instances):|^\s*- !(append|prepend|remove)|^[A-Z]\w+\.[\w.$(){}]+:`)
)

// addTweakFolders takes each folder called tweaks, unless it is a Lua mod's own data.
func (s *survey) addTweakFolders(luaMods []string) {
	for _, folder := range s.Folders {
		if !relpath.IsNamed(folder, "tweaks") || s.isClaimed(folder) || s.IsSetAside(folder) || isLuaData(folder, luaMods) {
			continue
		}
		files := s.unclaimed(s.FilesBelow(folder, tweakExtensions...))
		if len(files) == 0 {
			continue
		}
		from := folder
		for inner := relpath.CommonFolder(files); inner != folder; inner = path.Dir(inner) {
			if s.isNamedAfterMod(inner) {
				from = inner
			}
		}
		s.saw("TweakXL files")
		s.add(game.Part{What: "TweakXL files", From: from, To: tweakFolder + s.spelledName(tweakFolder, from, s.mod.ID) + "/", Include: relpath.Matching(tweakPatterns, files)})
		s.claim(files...)
	}
}

// isLuaData reports whether a path is in a subfolder of a Lua mod.
func isLuaData(entry string, luaMods []string) bool {
	return slices.ContainsFunc(luaMods, func(mod string) bool { return relpath.Within(entry, mod) && path.Dir(entry) != mod })
}

// looseTweaks returns the files that are tweaks by their content, wherever they are.
func (s *survey) looseTweaks(luaMods []string) []string {
	return slices.DeleteFunc(s.unclaimed(s.Sources(".", ".yaml", ".yml")), func(file string) bool {
		return relpath.IsHidden(file) || isLuaData(file, luaMods) || !s.HoldsText(file, tweakSyntax)
	})
}

func (s *survey) addLooseTweaks(luaMods []string) {
	files := s.looseTweaks(luaMods)
	common := relpath.CommonFolder(files)
	for _, folder := range foldersOf(files) {
		part := game.Part{What: "TweakXL files", From: folder, To: path.Join(tweakFolder, s.mod.ID, relpath.Below(folder, common)) + "/"}
		for _, file := range s.Children(folder) {
			if slices.Contains(files, file) {
				part.Include = append(part.Include, s.Anchored(file, folder))
			}
		}
		s.saw("TweakXL files")
		s.add(part)
	}
	s.claim(files...)
}
