package game

import (
	"path"
	"slices"
)

// addLooseArchives takes the archives that were packed elsewhere, and .xl files.
func (s *cyberpunkSurvey) addLooseArchives() {
	for _, kind := range []struct{ extension, what string }{{".archive", "packed archives"}, {".xl", "ArchiveXL files"}} {
		var folders []string
		for _, file := range s.unclaimed(s.sources(".", kind.extension)) {
			if !slices.Contains(folders, path.Dir(file)) {
				folders = append(folders, path.Dir(file))
				s.add(Part{What: kind.what, From: path.Dir(file), Glob: "*" + kind.extension, To: archiveFolder, mayBeCopy: true})
			}
			if len(s.mod.Archives) == 0 {
				s.saw(kind.what)
			}
			s.claim(file)
		}
	}
}

// addTweaks takes a folder called tweaks, unless it is a Lua mod's own data.
func (s *cyberpunkSurvey) addTweaks(luaMods []string) {
	for _, folder := range s.folders {
		if !isNamed(folder, "tweaks") || s.isClaimed(folder) || s.isSetAside(folder) {
			continue
		}
		files := s.unclaimed(s.filesBelow(folder, ".yaml", ".yml", ".tweak"))
		isLuaData := slices.ContainsFunc(luaMods, func(mod string) bool { return within(folder, mod) && path.Dir(folder) != mod })
		if len(files) == 0 || isLuaData {
			continue
		}
		s.saw("TweakXL files")
		s.add(Part{What: "TweakXL files", From: folder, To: tweakFolder + s.mod.ID + "/", Include: matching([]string{"*.yaml", "*.yml", "*.tweak"}, files)})
		s.claim(files...)
	}
}
