package scaffold

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// maxQuestions is as many as a person will answer with care.
const maxQuestions = 8

// placeUnplaced takes the answers that the options have, asks for others, and warns of the rest.
func (p *Plan) placeUnplaced(opts Options) error {
	for _, entry := range slices.Sorted(maps.Keys(opts.Place)) {
		at := slices.IndexFunc(p.Unplaced, func(u game.Unplaced) bool { return path.Clean(u.Path) == path.Clean(entry) })
		if at < 0 {
			return work.Misuse("survey the folder again", "%s is not among the files that have no place", entry)
		}
		folder := strings.TrimLeft(relpath.WithSlashes(opts.Place[entry]), "/")
		if !fs.ValidPath(path.Clean(folder)) || strings.Contains(folder, ":") {
			return work.Misuse("give a folder such as r6/scripts", "%s cannot go in %s, which is not a folder of the download", entry, folder)
		}
		p.Place(p.listing, p.Unplaced[at], opts.Place[entry])
	}
	if opts.Choose != nil {
		for _, unplaced := range p.Unplaced[:min(len(p.Unplaced), maxQuestions)] {
			if err := p.askWhere(unplaced, opts.Choose); err != nil {
				return err
			}
		}
	}
	if len(p.Unplaced) > 0 {
		p.Report(unplacedWarning(p.Unplaced))
	}
	return nil
}

func (p *Plan) askWhere(unplaced game.Unplaced, choose Chooser) error {
	var answers []string
	for _, place := range unplaced.Places {
		answers = append(answers, "Put it in "+place)
	}
	answers = append(answers, "Leave it out, since players do not need it", "Decide later")
	answer, err := choose(fmt.Sprintf("%s could be a part of the mod, and r3build cannot tell where it goes. What should it do?", unplaced.Path), answers)
	switch {
	case err != nil:
		return err
	case answer < len(unplaced.Places):
		p.Place(p.listing, unplaced, unplaced.Places[answer])
	case answer == len(unplaced.Places):
		p.Place(p.listing, unplaced, "")
	}
	return nil
}

// unplacedWarning is given by init, and by each release until the configuration decides.
func unplacedWarning(all []game.Unplaced) diag.Diagnostic {
	var paths []string
	for _, unplaced := range all {
		paths = append(paths, unplaced.Path)
	}
	first := all[0]
	advice := first.Advice
	if advice == "" {
		advice = fmt.Sprintf("to pack it, end %s with a [[target.mod.add]] table that has from = %q and a folder such as to = %q", manifest.FileName, path.Clean(first.Path), first.Places[0])
	}
	d := diag.Warningf("unplaced", "what could be a part of the mod is in no download: %s", human.Some(paths, 4)).
		WithFix("%s; to leave it out, put %q in the target's exclude", advice, "/"+relpath.Escape(first.Path))
	d.Paths = paths
	return d
}
