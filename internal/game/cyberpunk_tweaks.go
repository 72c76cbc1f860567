package game

import (
	"path"
	"regexp"
	"slices"
)

var (
	tweakExtensions = []string{".yaml", ".yml", ".tweak"}
	tweakPatterns   = []string{"*.yaml", "*.yml", "*.tweak"}

	// tweakSyntax matches what only TweakXL writes in YAML: its own keys and tags, and
	// a record's name such as Items.Coat.
	tweakSyntax = regexp.MustCompile(`(?m)^\s+\$(base|type|instances):|^\s*- !(append|prepend|remove)|^[A-Z]\w+\.[\w.$(){}]+:`)
)

// addTweakFolders takes each folder called tweaks, unless it is a Lua mod's own data.
func (s *cyberpunkSurvey) addTweakFolders(luaMods []string) {
	for _, folder := range s.folders {
		if !isNamed(folder, "tweaks") || s.isClaimed(folder) || s.isSetAside(folder) || isLuaData(folder, luaMods) {
			continue
		}
		files := s.unclaimed(s.filesBelow(folder, tweakExtensions...))
		if len(files) == 0 {
			continue
		}
		from := folder
		for inner := commonFolder(files); inner != folder; inner = path.Dir(inner) {
			if s.isNamedAfterMod(inner) {
				from = inner
			}
		}
		s.saw("TweakXL files")
		s.add(Part{What: "TweakXL files", From: from, To: tweakFolder + s.mod.ID + "/", Include: matching(tweakPatterns, files)})
		s.claim(files...)
	}
}

// isLuaData reports whether a path is in a subfolder of a Lua mod.
func isLuaData(entry string, luaMods []string) bool {
	return slices.ContainsFunc(luaMods, func(mod string) bool { return within(entry, mod) && path.Dir(entry) != mod })
}

// looseTweaks returns the files that are tweaks by their content, wherever they are.
func (s *cyberpunkSurvey) looseTweaks(luaMods []string) []string {
	return slices.DeleteFunc(s.unclaimed(s.sources(".", ".yaml", ".yml")), func(file string) bool {
		return isHidden(file) || isLuaData(file, luaMods) || !s.holdsText(file, tweakSyntax)
	})
}

func (s *cyberpunkSurvey) addLooseTweaks(luaMods []string) {
	files := s.looseTweaks(luaMods)
	common := commonFolder(files)
	for _, folder := range foldersOf(files) {
		part := Part{What: "TweakXL files", From: folder, To: path.Join(tweakFolder, s.mod.ID, relative(folder, common)) + "/"}
		for _, file := range s.children(folder) {
			if slices.Contains(files, file) {
				part.Include = append(part.Include, s.anchored(file, folder))
			}
		}
		s.saw("TweakXL files")
		s.add(part)
	}
	s.claim(files...)
}
