package game

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/textfile"
)

// redmodInfo is a REDmod's info.json.
type redmodInfo struct {
	file string

	Name         string
	Version      looseText
	CustomSounds []struct{ File string }
	// Factorio's mods have an info.json with a name and a version too.
	Factorio looseText `json:"factorio_version"`
}

func (s *cyberpunkSurvey) readREDmods() []redmodInfo {
	var infos []redmodInfo
	for _, file := range s.unclaimed(s.named("info.json")) {
		info := redmodInfo{file: file}
		err := textfile.ReadJSON(s.disk(file), &info)
		if err == nil && info.Name != "" && info.Version != "" && info.Factorio == "" && !s.isLuaData(info) {
			infos = append(infos, info)
		}
	}
	return infos
}

// isLuaData reports whether an info.json is a Lua mod's own file.
func (s *cyberpunkSurvey) isLuaData(info redmodInfo) bool {
	folder := path.Dir(info.file)
	isInLuaMod := slices.ContainsFunc(s.named("init.lua"), func(script string) bool { return within(folder, path.Dir(script)) })
	return isInLuaMod && len(info.CustomSounds) == 0 && len(s.redmodContent(folder)) == 0
}

// redmodContent returns patterns for what a REDmod's folder has for the game.
func (s *cyberpunkSurvey) redmodContent(folder string) []string {
	var files []string
	for _, file := range s.filesBelow(folder) {
		files = append(files, relative(file, folder))
	}
	return matching([]string{"/archives/", "/tweaks/**/*.tweak", "/scripts/**/*.script", "/scripts/**/*.ws", "/customSounds/"}, files)
}

func (s *cyberpunkSurvey) addREDmods(infos []redmodInfo) {
	for _, info := range infos {
		folder := path.Dir(info.file)
		content := s.redmodContent(folder)
		// WolvenKit's sound editor leaves an info.json in any project, which makes a
		// REDmod only if there is something that nothing else can load.
		isWolvenKits := isNamed(folder, "resources") && isNamed(path.Dir(folder), "source")
		if isWolvenKits && len(content)+len(info.CustomSounds) == 0 || !isWolvenKits && s.isClaimed(info.file) {
			continue
		}
		s.saw("a REDmod")
		to := redmodFolder + fileName(info.Name, s.mod.ID) + "/"
		part := Part{What: "the REDmod", From: folder, To: to, Include: append([]string{"/info.json"}, content...)}
		s.add(part)
		for _, d := range s.mod.deliveries(s.Project, &part) {
			s.claim(d.from)
		}
		if !slices.Contains(content, "/customSounds/") {
			s.addSounds(info, to+"customSounds/")
		}
		s.mod.Notes = append(s.mod.Notes, redmodReminder)
	}
}

// addSounds looks for the folder that has the sounds which info.json lists.
func (s *cyberpunkSurvey) addSounds(info redmodInfo, to string) {
	var folder string
	var missing []string
	waves := s.sources(".", ".wav")
	for _, sound := range info.CustomSounds {
		if sound.File == "" {
			continue
		}
		ending := "/" + strings.ToLower(path.Clean(strings.ReplaceAll(sound.File, `\`, "/")))
		at := slices.IndexFunc(waves, func(wave string) bool { return strings.HasSuffix("/"+strings.ToLower(wave), ending) })
		switch {
		case at < 0:
			missing = append(missing, sound.File)
		case folder == "":
			folder = waves[at]
			for range depth(ending) {
				folder = path.Dir(folder)
			}
		}
	}
	if len(missing) > 0 {
		s.mod.warn("%s lists sounds that are not in the project: %s", info.file, human.Some(missing, 3))
	}
	if folder != "" {
		s.add(Part{What: "the REDmod's sounds", From: folder, To: to, Include: []string{"*.wav"}})
		s.claim(s.filesBelow(folder, ".wav")...)
	}
}
