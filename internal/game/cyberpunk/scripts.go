package cyberpunk

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// addScripts takes the .reds files that are outside the game's layout.
func (s *survey) addScripts() {
	files := s.unclaimed(s.Sources(".", ".reds"))
	files = s.withoutStrays(files)
	if len(files) == 0 {
		return
	}
	s.saw("redscript files")
	if s.addScriptsAsSpelled(relpath.CommonFolder(files)) {
		return
	}
	to := redscriptFolder + s.spelledName(redscriptFolder, s.scriptFolder(files), s.mod.ID) + "/"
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
		if len(tops) == 1 || relpath.IsNamed(top, "scripts") {
			s.addScriptFolder(folder, to)
		} else {
			s.addScriptFolder(folder, to+top+"/")
		}
	}
}

// addScriptsAsSpelled takes the folder of all the scripts, or one around it, if the project
// spells out a place for it inside a folder of r6/scripts. That may be another mod's.
func (s *survey) addScriptsAsSpelled(folder string) bool {
	for ; folder != "."; folder = path.Dir(folder) {
		for _, found := range s.spellings(redscriptFolder) {
			if found.inside == path.Base(folder) && !isPartName(folder) && !s.isNamedAfterMod(folder) {
				to := redscriptFolder + found.name + "/" + found.inside
				s.mod.Report(diag.Notef("folder-name", "the mod's folder is %s, as %s spells it", to, found.file))
				s.addScriptFolder(folder, to+"/")
				return true
			}
		}
	}
	return false
}

func isScriptFolder(folder string) bool {
	return relpath.IsNamed(folder, "scripts", "script", "redscript", "redscripts", "reds")
}

// withoutStrays drops the scripts that are outside the folder which the project keeps for
// scripts, if it has one. A stray script is compiled like any other, and may be a trial or a
// tool that no player should get.
func (s *survey) withoutStrays(files []string) []string {
	isStray := func(file string) bool {
		for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
			if isScriptFolder(folder) || s.isNamedAfterMod(folder) {
				return false
			}
		}
		top, _, isInFolder := strings.Cut(file, "/")
		return isInFolder && !isPartName(top)
	}
	hasHome := s.delivers(".reds") || slices.ContainsFunc(files, func(file string) bool {
		return slices.ContainsFunc(strings.Split(path.Dir(file), "/"), isScriptFolder)
	})
	if !hasHome {
		return files
	}
	return slices.DeleteFunc(files, isStray)
}

// scriptFolder returns the folder that stands for r6/scripts/NAME. It is the one
// that is named after the mod or after scripts, so that later files are in it too.
func (s *survey) scriptFolder(files []string) string {
	common := relpath.CommonFolder(files)
	for folder := common; folder != "."; folder = path.Dir(folder) {
		if s.isNamedAfterMod(folder) || isScriptFolder(folder) || relpath.IsNamed(folder, "src") {
			return folder
		}
	}
	return common
}

func (s *survey) addScriptFolder(folder, to string) {
	part := game.Part{What: "the scripts, for redscript", From: folder, To: to, Include: []string{"*.reds"}}
	for _, inner := range s.Folders {
		if inner == folder || !relpath.Within(inner, folder) || relpath.Compile(part.Exclude...).Selects(relpath.Below(inner, folder)+"/file") {
			continue
		}
		kind := s.AsideKind(inner)
		isAside := kind != nil && (!kind.IsGuess || folder == ".")
		if (isAside || slices.Contains(s.claimed, inner)) && len(s.FilesBelow(inner, ".reds")) > 0 {
			part.Exclude = append(part.Exclude, s.Anchored(inner, folder))
		}
	}
	part.Optional = len(s.FilesBelow(folder, ".reds")) == 0
	s.add(part)
	s.claim(s.FilesBelow(folder, ".reds")...)
}
