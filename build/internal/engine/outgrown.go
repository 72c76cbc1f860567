package engine

// Init writes the configuration once, and the project goes on changing. A release
// therefore looks at the project as init would today, and tells of the differences.

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/project/scaffold"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// warnIfOutgrown tells where the configuration has fallen behind a project that names its game.
func (s *Session) warnIfOutgrown() {
	g := games.Named(s.Config.Game)
	if g == nil || g.Recognize == nil {
		return
	}
	project := game.List(s.Config.Dir())
	project.IsPackedFrom = scaffold.IsPackedFrom
	if mod := g.Recognize(project); mod != nil {
		s.warnOfUnpacked(g.ExpectedFiles(project, mod, manifest.FileName))
		s.warnOfRenamed(g, mod.Archives)
	}
}

func (s *Session) inProject(file string) string {
	return filepath.Join(s.Config.Dir(), filepath.FromSlash(file))
}

// warnOfUnpacked tells of the files that no target packs, and none leaves out on purpose.
func (s *Session) warnOfUnpacked(expected []game.ExpectedFile) {
	views, places := s.Views(), s.placesInUse()
	var excludes []pattern.List
	for _, t := range s.all {
		exclude, _ := pattern.Compile(t.Exclude) // it was checked when the configuration was read
		excludes = append(excludes, exclude)
	}
	var unpacked []game.ExpectedFile
	var paths []string
	for _, file := range expected {
		disk := s.inProject(file.From)
		isSettled := slices.ContainsFunc(views, func(view scan.View) bool { return decides(view, disk) }) ||
			slices.ContainsFunc(places, func(place string) bool { return names.Within(names.Fold(disk), place) }) ||
			slices.ContainsFunc(excludes, func(exclude pattern.List) bool { return exclude.Selects(file.From) })
		if !isSettled && !scan.IsLitter(filepath.Base(disk), false) {
			unpacked = append(unpacked, file)
			paths = append(paths, file.From)
		}
	}
	if len(unpacked) == 0 {
		return
	}
	fix := "add it to " + manifest.FileName
	if first := unpacked[0]; first.To != "" {
		fix = fmt.Sprintf("end %s with a [[target.NAME.add]] table that has from = %q and to = %q", manifest.FileName, path.Dir(first.From), path.Dir(first.To)+"/")
	}
	s.task.Report(diag.Warningf("not-packed", "the release lacks what looks like a part of the mod: %s", human.Some(paths, 3)).
		WithFix("to pack it, %s; to leave it out, name it in a target's exclude", fix))
}

// decides reports whether a view takes a file, or has a rule that keeps it out. Not being
// included is no such rule, since init writes an include for the files that it saw.
func decides(view scan.View, disk string) bool {
	taken, reason := view.Explain(disk)
	return taken || strings.HasPrefix(reason, "exclude") || strings.HasPrefix(reason, "ignored")
}

// placesInUse returns the folded paths of what r3build writes, or reads without packing it.
func (s *Session) placesInUse() (places []string) {
	for _, place := range append(s.OtherPlaces(), s.Config.Out, s.Config.Releases, s.Config.Cache) {
		place = names.Fold(place)
		if place != "" && !names.Within(names.Fold(s.Config.Dir()), place) {
			places = append(places, place)
		}
	}
	return places
}

// warnOfRenamed tells of an archive that the mod's own project file calls something else.
func (s *Session) warnOfRenamed(g *game.Game, archives []game.Archive) {
	for _, archive := range archives {
		var packers []*Target
		for _, t := range s.Targets {
			if t.Format.Name == g.ArchiveFormat && game.SameFolder(t.Source, s.inProject(archive.Source)) {
				packers = append(packers, t)
			}
		}
		// Several archives of one folder cannot all have its name.
		if archive.NamedBy == "" || len(packers) != 1 {
			continue
		}
		if name := path.Base(packers[0].outputName); name != archive.Output {
			s.task.Report(diag.Warningf("archive-renamed", "the archive is called %s, and %s calls it %s", name, archive.NamedBy, archive.Output).
				WithFix("to rename it, set output = %q in [target.%s] of %s; to keep its name, change ModName to match", archive.Output, packers[0].Name, manifest.FileName))
		}
	}
}
