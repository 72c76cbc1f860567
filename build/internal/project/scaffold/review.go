package scaffold

// Init writes the configuration once, and the project goes on changing. A release
// therefore looks at the project as init would today, and tells of the differences.

import (
	"fmt"
	"path"
	"slices"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// Resurvey looks at a project that is set up already. It returns nil if the project names
// no game, or that game finds no mod in it.
func Resurvey(config *manifest.Config) *Plan {
	g := games.Named(config.Game)
	if g == nil || g.Recognize == nil {
		return nil
	}
	if found := recognizeAmong(listFolder(config.Dir()), []*game.Game{g}); len(found) > 0 {
		return found[0]
	}
	return nil
}

// Undecided warns of the files that the configuration neither packs nor leaves out on
// purpose. Its function says whether it does either for a path in the project.
func (p *Plan) Undecided(isDecided func(file string) bool) (warnings []diag.Diagnostic) {
	isSettled := func(file string) bool { return p.listing.IsInOwnProject(file) || isDecided(file) }
	unpacked := slices.DeleteFunc(p.Game.ExpectedFiles(p.listing, p.Mod), func(file game.ExpectedFile) bool { return isSettled(file.From) })
	if len(unpacked) > 0 {
		warnings = append(warnings, unpackedWarning(unpacked))
	}
	unplaced := slices.DeleteFunc(slices.Clone(p.Unplaced), func(u game.Unplaced) bool {
		return !slices.ContainsFunc(u.Files, func(file string) bool { return !isSettled(file) })
	})
	if len(unplaced) > 0 {
		warnings = append(warnings, unplacedWarning(unplaced))
	}
	var others []string
	for _, other := range p.Others {
		// The usual excludes settle a few files of any folder.
		files := p.listing.FilesBelow(other.Folder)
		if all := len(files); 2*len(slices.DeleteFunc(files, isSettled)) > all {
			others = append(others, other.Folder)
		}
	}
	if len(others) > 0 {
		d := diag.Warningf("several-mods", "the release lacks what looks like a separate mod: %s", human.Some(others, 3)).
			WithFix("to release that too, run r3build init in its folder; to stop this warning, put %q in a target's exclude", p.listing.Anchored(others[0], "."))
		d.Paths = others
		warnings = append(warnings, d)
	}
	return warnings
}

func unpackedWarning(unpacked []game.ExpectedFile) diag.Diagnostic {
	var paths []string
	for _, file := range unpacked {
		paths = append(paths, file.From)
	}
	fix := "add it to " + manifest.FileName
	if first := unpacked[0]; first.To != "" {
		fix = fmt.Sprintf("end %s with a [[target.NAME.add]] table that has from = %q and to = %q", manifest.FileName, path.Dir(first.From), path.Dir(first.To)+"/")
	}
	d := diag.Warningf("not-packed", "the release lacks what looks like a part of the mod: %s", human.Some(paths, 3)).
		WithFix("to pack it, %s; to leave it out, name it in a target's exclude", fix)
	d.Paths = paths
	return d
}

// MadeUpVersion returns a note if a project still has the version that init makes up. The
// plan, which may be nil, can tell where the mod's own is.
func MadeUpVersion(config *manifest.Config, p *Plan) (diag.Diagnostic, bool) {
	if config.Package.Version != version.First {
		return diag.Diagnostic{}, false
	}
	if config.VersionFrom != "" {
		if own, _ := games.ReadVersion(config.VersionFrom); own != "" { // loading the configuration has read it once
			return diag.Diagnostic{}, false
		}
	}
	d := diag.Notef("version-made-up", "the version %s is made up, since r3build found none in the mod's own files", version.First).
		WithFix("set version in %s, or run r3build release --version 1.0.0", manifest.FileName)
	if p != nil {
		if own, _ := p.ownVersion(); own != "" { // one that cannot be read is no better
			d.Message = fmt.Sprintf("the version %s is made up, and %s gives %s", version.First, p.VersionFrom, own)
			d.Fix = fmt.Sprintf("to follow that file, put version_from = %q under [package] in %s", p.VersionFrom, manifest.FileName)
			return d, own != version.First
		}
	}
	return d, true
}
