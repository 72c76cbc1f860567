package game

import (
	"path"
	"slices"
	"strings"
)

// luaMods returns the folders that have an init.lua and are not inside another.
func (s *cyberpunkSurvey) luaMods() []string {
	var folders []string
	for _, file := range s.unclaimed(s.named("init.lua")) {
		if !slices.ContainsFunc(folders, func(outer string) bool { return within(file, outer) }) {
			folders = append(folders, path.Dir(file))
		}
	}
	return folders
}

func (s *cyberpunkSurvey) addLuaMods(folders []string, projectName string) {
	for _, folder := range folders {
		// Other mods find this one by its folder's name, so a real name is kept.
		name := projectName
		if !isGenericName(folder) {
			name = fileName(path.Base(folder), name)
		}
		s.saw("a Cyber Engine Tweaks mod")
		exclude := slices.Concat(s.besideTheMod(folder), s.claimedFrom(folder))
		s.add(Part{What: "the Cyber Engine Tweaks mod", From: folder, To: cetFolder + name + "/", Exclude: withoutRepeats(exclude)})
	}
}

// claimedFrom returns patterns for what other parts took from a Lua mod's folder.
func (s *cyberpunkSurvey) claimedFrom(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if !within(entry, folder) || entry == folder {
			continue
		}
		top, _, _ := strings.Cut(relative(entry, folder), "/")
		top = path.Join(folder, top)
		switch {
		case s.isFolder(top) && len(s.unclaimed(s.filesBelow(top, ".lua", ".json"))) == 0:
			patterns = append(patterns, s.anchored(top, folder))
		case hasExtension(entry, ".reds", ".archive", ".xl"):
			patterns = append(patterns, "*"+strings.ToLower(path.Ext(entry)))
		default:
			patterns = append(patterns, s.anchored(entry, folder))
		}
	}
	return patterns
}
