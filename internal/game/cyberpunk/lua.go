package cyberpunk

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// luaMods returns the folders that have an init.lua and are not inside another.
func (s *survey) luaMods() []string {
	var folders []string
	for _, file := range s.unclaimed(s.Named("init.lua")) {
		if !slices.ContainsFunc(folders, func(outer string) bool { return relpath.Within(file, outer) }) {
			folders = append(folders, path.Dir(file))
		}
	}
	return folders
}

// otherCode matches the files in languages that Cyber Engine Tweaks cannot run.
var otherCode = []string{"*.bat", "*.cmd", "*.ps1", "*.sh", "*.py", "*.c", "*.cpp", "*.h", "*.hpp", "*.cs", "*.rs", "*.ts"}

func (s *survey) addLuaMods(folders []string, projectName string) {
	for _, folder := range folders {
		name := s.luaNameAsPublished(luaModName(folder, projectName, len(folders)))
		part := game.Part{What: "the Cyber Engine Tweaks mod", From: folder, To: cetFolder + name + "/"}
		part.Exclude = relpath.Unique(slices.Concat(s.BesideTheMod(folder), s.claimedFrom(folder)))
		var files []string
		for _, d := range s.mod.Deliveries(s.Listing, &part) {
			files = append(files, d.From)
			delete(s.reasons, d.From)
		}
		part.Exclude = append(part.Exclude, relpath.Matching(otherCode, files)...)
		s.saw("a Cyber Engine Tweaks mod")
		s.add(part)
	}
	if len(folders) > 1 {
		s.mod.Report(diag.Warningf("parts-merged", "there are several Cyber Engine Tweaks mods, and all go into one download: %s", human.Some(folders, 4)).
			WithFix("to leave one out, remove its add from r3build.toml"))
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
		case relpath.HasExtension(entry, ".reds", ".archive", ".xl"):
			patterns = append(patterns, "*"+strings.ToLower(path.Ext(entry)))
		default:
			patterns = append(patterns, s.Anchored(entry, folder))
		}
	}
	return patterns
}
