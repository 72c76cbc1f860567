package game

import (
	"path"
	"slices"
	"strings"
)

// addScripts takes the .reds files that are outside the game's layout.
func (s *cyberpunkSurvey) addScripts() {
	files := s.unclaimed(s.sources(".", ".reds"))
	if len(files) == 0 {
		return
	}
	s.saw("redscript files")
	to := redscriptFolder + s.mod.ID + "/"
	byTopFolder := make(map[string][]string)
	var tops []string
	for _, file := range files {
		top, _, isInFolder := strings.Cut(file, "/")
		if !isInFolder {
			s.addScriptFolder(".", to)
			return
		}
		if byTopFolder[top] == nil {
			tops = append(tops, top)
		}
		byTopFolder[top] = append(byTopFolder[top], file)
	}
	for _, top := range tops {
		folder := s.scriptFolder(byTopFolder[top])
		if len(tops) == 1 || isNamed(top, "scripts") {
			s.addScriptFolder(folder, to)
		} else {
			s.addScriptFolder(folder, to+top+"/")
		}
	}
}

// scriptFolder returns the folder that stands for r6/scripts/NAME. It is the one
// that is named after the mod or after scripts, so that later files are in it too.
func (s *cyberpunkSurvey) scriptFolder(files []string) string {
	common := commonFolder(files)
	for folder := common; folder != "."; folder = path.Dir(folder) {
		if s.isNamedAfterMod(folder) || isNamed(folder, "scripts", "script", "redscript", "reds", "src") {
			return folder
		}
	}
	return common
}

func (s *cyberpunkSurvey) addScriptFolder(folder, to string) {
	part := Part{What: "the scripts, for redscript", From: folder, To: to, Include: []string{"*.reds"}}
	for _, inner := range s.folders {
		if inner == folder || !within(inner, folder) || compile(part.Exclude...).Selects(relative(inner, folder)+"/file") {
			continue
		}
		kind := s.asideKind(inner)
		isAside := kind != nil && (!kind.isGuess || folder == ".")
		if (isAside || slices.Contains(s.claimed, inner)) && len(s.filesBelow(inner, ".reds")) > 0 {
			part.Exclude = append(part.Exclude, s.anchored(inner, folder))
		}
	}
	part.Optional = len(s.filesBelow(folder, ".reds")) == 0
	s.add(part)
	s.claim(s.filesBelow(folder, ".reds")...)
}
