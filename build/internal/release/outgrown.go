package release

// Init writes the configuration once, and the project goes on changing. A release
// therefore looks at the project as init would today, and tells of the differences.

import (
	"fmt"
	"path"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/project/scaffold"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// warnIfOutgrown tells where the configuration has fallen behind a project that names its game.
func (r *run) warnIfOutgrown() {
	g := games.Named(r.Config.Game)
	if g == nil || g.Recognize == nil {
		return
	}
	project := game.List(r.Config.Dir())
	project.IsPackedFrom = scaffold.IsPackedFrom
	if mod := g.Recognize(project); mod != nil {
		r.warnOfUnpacked(g.ExpectedFiles(project, mod, manifest.FileName))
		r.warnOfRenamed(g, mod.Archives)
	}
}

func (r *run) inProject(file string) string {
	return filepath.Join(r.Config.Dir(), filepath.FromSlash(file))
}

// warnOfUnpacked tells of the files that no target packs, and none leaves out on purpose.
func (r *run) warnOfUnpacked(expected []game.ExpectedFile) {
	coverage := r.Coverage()
	var unpacked []game.ExpectedFile
	var paths []string
	for _, file := range expected {
		if !coverage.Explain(file.From).IsDeliberate() {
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
	r.task.Report(diag.Warningf("not-packed", "the release lacks what looks like a part of the mod: %s", human.Some(paths, 3)).
		WithFix("to pack it, %s; to leave it out, name it in a target's exclude", fix))
}

// warnOfRenamed tells of an archive that the mod's own project file calls something else.
func (r *run) warnOfRenamed(g *game.Game, archives []game.Archive) {
	for _, archive := range archives {
		var packers []built
		for _, t := range r.built {
			if (t.Choice == nil || t.Choice.Default) && t.Format.Name == g.ArchiveFormat && game.SameFolder(t.Source, r.inProject(archive.Source)) {
				packers = append(packers, t)
			}
		}
		// Several archives of one folder cannot all have its name.
		if archive.NamedBy == "" || len(packers) != 1 {
			continue
		}
		if name := path.Base(packers[0].artifact.Inputs.Name.Path); name != archive.Output {
			r.task.Report(diag.Warningf("archive-renamed", "the archive is called %s, and %s calls it %s", name, archive.NamedBy, archive.Output).
				WithFix("to rename it, set output = %q in [target.%s] of %s; to keep its name, change ModName to match", archive.Output, packers[0].Name, manifest.FileName))
		}
	}
}
