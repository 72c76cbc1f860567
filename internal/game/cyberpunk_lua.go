package game

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/human"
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

// otherCode matches the files in languages that Cyber Engine Tweaks cannot run.
var otherCode = []string{"*.bat", "*.cmd", "*.ps1", "*.sh", "*.py", "*.c", "*.cpp", "*.h", "*.hpp", "*.cs", "*.rs", "*.ts"}

func (s *cyberpunkSurvey) addLuaMods(folders []string, projectName string) {
	for _, folder := range folders {
		name := s.luaNameAsPublished(luaModName(folder, projectName, len(folders)))
		part := Part{What: "the Cyber Engine Tweaks mod", From: folder, To: cetFolder + name + "/"}
		part.Exclude = withoutRepeats(slices.Concat(s.besideTheMod(folder), s.claimedFrom(folder)))
		var files []string
		for _, d := range s.mod.deliveries(s.Project, &part) {
			files = append(files, d.from)
			delete(s.reasons, d.from)
		}
		part.Exclude = append(part.Exclude, matching(otherCode, files)...)
		s.saw("a Cyber Engine Tweaks mod")
		s.add(part)
	}
	if len(folders) > 1 {
		s.mod.warn("there are several Cyber Engine Tweaks mods, and all go into one download: %s; "+
			"to leave one out, remove its add from r3build.toml", human.Some(folders, 4))
	}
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
	return fileName(path.Base(folder), projectName)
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
