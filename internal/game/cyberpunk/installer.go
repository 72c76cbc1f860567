package cyberpunk

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/installer"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// sourcesOf returns every path that an installer names.
func sourcesOf(script *installer.Script) (sources []string) {
	for _, mention := range script.Mentions {
		sources = append(sources, installer.Clean(mention.Path))
	}
	return relpath.Unique(sources)
}

// recognizeInstaller sets up a project that has its own installer, or returns nil. The
// download is the installer with all that it names, and the game gets its default choices.
func recognizeInstaller(project *game.Listing) *game.Mod {
	files := slices.DeleteFunc(project.Named(path.Base(installer.ScriptPath)), func(file string) bool { return !installer.IsScript(file) })
	if len(files) != 1 || relpath.Depth(files[0]) > 2 || relpath.Depth(files[0]) > 1 && len(newSurvey(project).findUnits()) > 1 && !isPartName(path.Dir(path.Dir(files[0]))) {
		return nil
	}
	file, folder := files[0], path.Dir(files[0])
	top := path.Dir(folder)
	script, err := installer.Parse(project.Text(file))
	missing := slices.DeleteFunc(sourcesOf(script), func(source string) bool { return project.Find(top, source) != "" })
	if err != nil || len(missing) > 0 {
		return withStagedInstaller(project, file, missing, err)
	}

	s := newSurvey(project)
	s.mod.ID = game.FileName(cmp.Or(script.Name, s.ownName()), project.Name())
	s.addInstalled(top, script.Defaults())
	var delivered []string
	for _, d := range s.mod.MainDeliveries(project) {
		delivered = append(delivered, d.To)
	}
	if !isDownload(delivered) && assemble(project, "") == nil {
		return nil // mods for many games have such an installer
	}
	s.mod.IsCertain = true
	s.mod.Found = "a mod with its own FOMOD installer"
	sources := append(sourcesOf(script), path.Base(folder))
	for _, source := range sources {
		if !slices.ContainsFunc(sources, func(outer string) bool { return outer != source && relpath.Within(source, outer) }) {
			s.mod.Installer = append(s.mod.Installer, installerPart(project, project.Find(top, source), source))
		}
	}
	s.mod.Settle(project)
	s.findVersion()
	return s.mod
}

func installerPart(project *game.Listing, from, to string) *game.Part {
	part := &game.Part{What: "a part of the installer", From: from, To: to}
	if project.IsFolder(from) {
		part.To = strings.TrimPrefix(to+"/", ".")
	}
	return part
}

// addInstalled adds a part for each item. The last comes first, since it is the one that
// a mod manager lets win.
func (s *survey) addInstalled(top string, items []installer.Item) {
	for _, item := range slices.Backward(items) {
		from, to := s.Find(top, installer.Clean(item.Source)), installer.Clean(item.Source)
		if item.Destination != nil {
			to = installer.Clean(*item.Destination)
			if !s.IsFolder(from) && (to == "." || strings.HasSuffix(relpath.WithSlashes(*item.Destination), "/")) {
				to = path.Join(to, path.Base(from))
			}
		}
		part := installerPart(s.Listing, from, to)
		part.What = "what the installer chooses by default"
		part.MayBeCopy, part.GivesWay = true, true
		s.add(*part)
	}
}

// withStagedInstaller is for an installer whose paths are not the project's. If they are
// those of the download, it goes in there.
func withStagedInstaller(project *game.Listing, file string, missing []string, err error) *game.Mod {
	folder := path.Dir(file)
	mod := recognizeDownloads(project.Without([]string{folder}))
	if mod == nil {
		return nil
	}
	mod.KeepOut(project, []string{folder})
	deliveries := mod.MainDeliveries(project)
	missing = slices.DeleteFunc(missing, func(source string) bool {
		return slices.ContainsFunc(deliveries, func(d game.Delivery) bool { return relpath.Within(strings.ToLower(d.To), strings.ToLower(source)) })
	})
	const fix = "mend that, remove " + game.ConfigName + " and run r3build init again; or set fomod = true in the target, and r3build writes an installer"
	switch {
	case err != nil:
		mod.Report(diag.Warningf("installer-left-out", "the FOMOD installer is left out, because %s cannot be read: %v", file, err).In(file).WithFix(fix))
	case len(missing) > 0:
		mod.Report(diag.Warningf("installer-left-out", "the FOMOD installer is left out, because %s names %s, which the mod does not have", file, human.Some(missing, 3)).In(file).WithFix(fix))
	default:
		for _, part := range mod.Parts {
			same := *part
			mod.Installer = append(mod.Installer, &same)
		}
		mod.Installer = append(mod.Installer, installerPart(project, folder, "fomod"))
	}
	return mod
}
