package doctor

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/project/conflict"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/text/human"
)

// pathsInGame returns the paths in the game's folder that the mod's files go to.
func (e *exam) pathsInGame(deployed []engine.Rehearsal) (paths []string) {
	for _, r := range deployed {
		prefix, ok := output.PathInGame(e.game, r.Deploy)
		if !ok && r.Folder != "" {
			prefix, ok = names.Below(r.Folder, filepath.Clean(e.folder))
		}
		if !ok {
			continue
		}
		for _, f := range r.Files {
			paths = append(paths, path.Join(prefix, f.Path))
		}
	}
	return paths
}

func (e *exam) checkPlaces(paths []string) {
	for _, unused := range e.game.FindUnused("", paths) {
		e.add(diag.Diagnostic{
			Code: layoutCheck, Severity: diag.Error, Paths: unused.Paths,
			Message: fmt.Sprintf("the game will not use %s: %s", human.Some(unused.Paths, 3), unused.Why),
			Fix:     "move the files in your project, or change where r3build.toml puts them",
		})
	}
}

func (e *exam) checkFrameworks(paths []string) {
	for _, framework := range e.game.Frameworks {
		file := framework.NeededBy(paths)
		switch {
		case file == "":
		case !game.Has(e.folder, framework.Proof):
			e.add(diag.Diagnostic{
				Code: frameworkCheck, Severity: diag.Error, Paths: []string{file},
				Message: fmt.Sprintf("%s needs %s, which is not installed", file, framework.Name),
				Fix:     fmt.Sprintf("install %s, so that the game's folder has %s", framework.Name, filepath.FromSlash(framework.Proof)),
			})
		case framework.Reminder != "":
			e.pass(frameworkCheck, framework.Name+" is installed; "+framework.Reminder)
		default:
			e.pass(frameworkCheck, framework.Name+" is installed")
		}
	}
}

// checkOverrides compares the mod's deployed archives with all others in the game.
func (e *exam) checkOverrides(paths []string) {
	if e.game.LoadOrder == nil {
		return
	}
	own := make(map[string]bool)
	for _, path := range paths {
		own[names.Fold(filepath.Join(e.folder, filepath.FromSlash(path)))] = true
	}
	isOwn := func(disk string) bool { return own[names.Fold(disk)] }
	providers := e.game.LoadOrder(e.folder).Providers
	if !slices.ContainsFunc(providers, func(p game.Provider) bool { return isOwn(p.Path) }) {
		return
	}
	report, err := conflict.Find(e.ctx, providers, e.game.ArchiveFormat, e.jobs)
	if err != nil {
		e.fail(overridesCheck, "", err, "")
		return
	}
	show := func(disk string) string {
		path, _ := names.Below(disk, e.folder)
		return cmp.Or(path, disk)
	}
	for _, skipped := range report.Skipped {
		fix := "install that mod again, or remove it"
		if slices.ContainsFunc(providers, func(p game.Provider) bool { return p.IsStock && p.Path == skipped.Path }) {
			fix = "it is one of the game's own files, so keep it; if the game does not start, repair or reinstall the game"
		}
		e.add(diag.Diagnostic{
			Code: overridesCheck, Severity: diag.Warning, Fix: fix,
			Message: fmt.Sprintf("%s is skipped: %v", show(skipped.Path), skipped.Err),
		})
	}
	var winners []string
	lost := make(map[string][]string)
	for _, c := range report.Conflicts {
		winner := c.Providers[0]
		if isOwn(winner) || !slices.ContainsFunc(c.Providers, isOwn) {
			continue
		}
		if lost[winner] == nil {
			winners = append(winners, winner)
		}
		lost[winner] = append(lost[winner], c.Path)
	}
	for _, winner := range winners {
		e.add(diag.Diagnostic{
			Code: overridesCheck, Severity: diag.Error, Paths: lost[winner], Fix: e.game.HowToWin,
			Message: fmt.Sprintf("%s overrides %s of this mod: %s", show(winner), human.Count(len(lost[winner]), "file"), human.Some(lost[winner], 5)),
		})
	}
	if len(winners) == 0 {
		e.pass(overridesCheck, "nothing overrides a file of this mod, among "+human.Count(len(report.Archives), "archive"))
	}
}
