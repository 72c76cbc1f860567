package game

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/human"
)

// leaveOutEarlierArchives finds the packed copies of a WolvenKit project that have another
// name than its archive. Such a copy may load first, and then no save would show in the game.
func (s *cyberpunkSurvey) leaveOutEarlierArchives() {
	if s.IsPackedFrom == nil {
		return
	}
	for _, archive := range s.mod.Archives {
		var members []string
		for _, file := range s.filesBelow(archive.Source) {
			members = append(members, relative(file, archive.Source))
		}
		for _, file := range s.unclaimed(s.sources(".", ".archive")) {
			if s.isMadeAnew(file) || !s.IsPackedFrom(s.disk(file), members) {
				continue
			}
			s.leaveOut(file, earlierOutput)
			s.mod.warn("%s is left out, because it holds the files of %s; if players know the archive by that name, change the output %s in r3build.toml",
				file, archive.Source, archive.Output)
		}
	}
}

// isMadeAnew reports whether the mod builds an archive of a file's name.
func (s *cyberpunkSurvey) isMadeAnew(file string) bool {
	return slices.ContainsFunc(s.mod.Archives, func(archive Archive) bool { return strings.EqualFold(archive.Output, path.Base(file)) })
}

// isInEarlierOutput reports whether a file is in a folder such as Release.
func (s *cyberpunkSurvey) isInEarlierOutput(file string) bool {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if kind := s.asideKind(folder); kind != nil && kind.why == earlierOutput || s.reasons[folder] == earlierOutput {
			return true
		}
	}
	return false
}

// warnOfArchivesWithNoSource tells of a mod that had archives before, and now has none.
func (s *cyberpunkSurvey) warnOfArchivesWithNoSource() {
	earlier := slices.DeleteFunc(s.filesBelow(".", ".archive"), func(file string) bool { return !s.isInEarlierOutput(file) })
	if len(earlier) > 0 && !s.delivers(".archive") {
		s.mod.warn("an earlier build has %s, and nothing in the project makes an archive; if the mod needs it, add it to r3build.toml with to = %q",
			human.Some(earlier, 3), archiveFolder)
	}
}

// luaNameAsPublished spells a Lua mod's name as an earlier build did, since other mods
// find it by its exact name and a repository's name often differs in its case or dashes.
func (s *cyberpunkSurvey) luaNameAsPublished(name string) string {
	var others []string
	for _, file := range s.filesBelow(".", ".lua") {
		folder := path.Dir(file)
		isInstalled := strings.HasSuffix(strings.ToLower(path.Dir(folder))+"/", cetFolder)
		if !isNamed(file, "init.lua") || !isInstalled || !s.isInEarlierOutput(file) {
			continue
		}
		if isSameName(path.Base(folder), name) {
			return fileName(path.Base(folder), name)
		}
		others = append(others, path.Base(folder))
	}
	others = withoutRepeats(others)
	if len(others) == 1 {
		s.mod.Notes = append(s.mod.Notes, fmt.Sprintf("an earlier build has a Cyber Engine Tweaks mod called %s; if that is this one, "+
			"put that name in place of %s in r3build.toml, or players who update will have both", others[0], name))
	}
	return name
}
