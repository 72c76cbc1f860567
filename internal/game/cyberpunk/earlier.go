package cyberpunk

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/text/human"
)

// leaveOutEarlierArchives finds the packed copies of a WolvenKit project that have another
// name than its archive. Such a copy may load first, and then no save would show in the game.
func (s *survey) leaveOutEarlierArchives() {
	for _, archive := range s.mod.Archives {
		for _, file := range s.unclaimed(s.Sources(".", ".archive")) {
			if s.isMadeAnew(file) || !s.IsPackedFrom(file, archive.Source) {
				continue
			}
			s.leaveOut(file, game.EarlierOutput)
			s.mod.Report(diag.Warningf("archive-renamed", "%s is left out, because it holds the files of %s", file, archive.Source).In(file).
				WithFix("if players know the archive by that name, change the output %s in r3build.toml", archive.Output))
		}
	}
}

// isMadeAnew reports whether the mod builds an archive of a file's name.
func (s *survey) isMadeAnew(file string) bool {
	return slices.ContainsFunc(s.mod.Archives, func(archive *game.Archive) bool { return strings.EqualFold(archive.Output, path.Base(file)) })
}

// isInEarlierOutput reports whether a file is in a folder such as Release.
func (s *survey) isInEarlierOutput(file string) bool {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if kind := s.AsideKind(folder); kind != nil && kind.Why == game.EarlierOutput || s.mod.Reasons[folder] == game.EarlierOutput {
			return true
		}
	}
	return false
}

// warnOfArchivesWithNoSource tells of a mod that had archives before, and now has none.
func (s *survey) warnOfArchivesWithNoSource() {
	earlier := slices.DeleteFunc(s.FilesBelow(".", ".archive"), func(file string) bool { return !s.isInEarlierOutput(file) })
	if len(earlier) > 0 && !s.delivers(".archive") {
		s.mod.Report(diag.Warningf("archive-without-source", "an earlier build has %s, and nothing in the project makes an archive", human.Some(earlier, 3)).In(earlier[0]).
			WithFix("if the mod needs it, add it to r3build.toml with to = %q", archiveFolder))
	}
}
