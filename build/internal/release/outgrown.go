package release

import (
	"path"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/project/scaffold"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/manifest"
)

// warnIfOutgrown looks at the project as init would today, and tells where the
// configuration has fallen behind it.
func (r *run) warnIfOutgrown() {
	plan := scaffold.Resurvey(r.Config)
	if d, isMadeUp := scaffold.MadeUpVersion(r.Config, plan); isMadeUp && r.opts.Stamp.Version == "" && r.Config.Game != "" {
		r.task.Report(d)
	}
	if plan == nil {
		return
	}
	coverage := r.Coverage()
	for _, d := range plan.Undecided(func(file string) bool { return coverage.Explain(file).IsDeliberate() }) {
		r.task.Report(d)
	}
	r.warnOfRenamed(plan.Game, plan.Archives)
}

func (r *run) inProject(file string) string {
	return filepath.Join(r.Config.Dir(), filepath.FromSlash(file))
}

// warnOfRenamed tells of an archive that the mod's own project file calls something else.
func (r *run) warnOfRenamed(g *game.Game, archives []*game.Archive) {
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
