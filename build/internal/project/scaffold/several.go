package scaffold

import (
	"fmt"
	"path"
	"path/filepath"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// Mods lists the separate mods in the folder, with the plan's own first. It is empty if
// there is only one.
func (p *Plan) Mods() []game.OtherMod {
	if len(p.Others) == 0 {
		return nil
	}
	return append([]game.OtherMod{{Name: p.ID, Folder: path.Clean(p.Folder)}}, p.Others...)
}

// IsSetUp reports whether one of the mods has a configuration in its own folder.
func (p *Plan) IsSetUp(mod game.OtherMod) bool {
	return filestat.Exists(filepath.Join(p.listing.Disk(mod.Folder), manifest.FileName))
}

// InNoMod warns of what could be content and is in no mod's folder, such as a script that
// the mods share. Setting up each in its own folder would never see it.
func (p *Plan) InNoMod() (d diag.Diagnostic, ok bool) {
	var paths []string
	for _, unplaced := range p.Unplaced {
		if !relpath.Within(path.Clean(unplaced.Path), p.Folder) {
			paths = append(paths, unplaced.Path)
		}
	}
	d = diag.Warningf("unplaced", "what could be a part of a mod is in no mod's folder, and so in no download: %s", human.Some(paths, 4)).
		WithFix("if a mod needs it, end that mod's %s with a [[target.mod.add]] table for it; its from may start with ../", manifest.FileName)
	d.Paths = paths
	return d, len(paths) > 0
}

// settleSeveral decides what becomes of a folder with several mods, and returns the plan to follow.
func (p *Plan) settleSeveral(opts Options) (*Plan, error) {
	var waiting []string
	for _, other := range p.Others {
		if !p.IsSetUp(other) {
			waiting = append(waiting, other.Folder)
		}
	}
	p.IsForEach = opts.All && len(p.Others) > 0
	if p.IsForEach || len(p.Others) == 0 {
		return p, nil
	}
	if p.Folder != "" && p.IsSetUp(p.Mods()[0]) {
		return nil, fmt.Errorf("%s holds several mods, and %s is set up already; run r3build in a mod's own folder, or r3build init --all to set up any that is not", p.Dir(), p.Folder)
	}
	if len(waiting) == 0 {
		return p, nil
	}
	if opts.Choose == nil {
		d := diag.Warningf("several-mods", "this folder holds several separate mods, and only the mod %s is set up, not %s", p.ID, human.Some(waiting, 5)).
			WithFix("to set up each in its own folder, remove %s and run r3build init --all", manifest.FileName)
		if p.Game.JoinsMods {
			d.Fix += "; if they are parts of one mod, use --together instead"
		}
		d.Paths = waiting
		p.Report(d)
		return p, nil
	}
	return p.askAboutSeveral(opts, waiting)
}

func (p *Plan) askAboutSeveral(opts Options, waiting []string) (*Plan, error) {
	const each, onlyOne, together = 0, 1, 2
	answers := []string{each: "Set up each in its own folder", onlyOne: "Set up only " + p.ID}
	if p.Game.JoinsMods {
		answers = append(answers, "They are parts of one mod, so make one download")
	}
	answer, err := opts.Choose(fmt.Sprintf("This folder holds several mods: %s, %s. What should r3build do?", p.ID, human.Some(waiting, 8)), answers)
	if err != nil {
		return nil, err
	}
	switch answer {
	case each:
		p.IsForEach = true
	case onlyOne:
		for _, folder := range waiting {
			p.Dismiss(p.listing, folder)
		}
	case together:
		p.listing.IsOneMod = true
		return forGame(p.listing, p.Game), nil
	}
	return p, nil
}
