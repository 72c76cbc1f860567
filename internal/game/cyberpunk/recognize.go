package cyberpunk

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/installer"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/resourcetype"
)

// recognize works from the outside in. It sets apart other mods, variants and add-ons,
// assembles the main mod from what remains, and then accounts for every other file.
func recognize(project *game.Listing) *game.Mod {
	s := newSurvey(project)
	shortcuts := s.shortcuts()
	repeated := slices.Sorted(maps.Keys(shortcuts))
	mod := recognizeInstaller(project)
	if mod == nil {
		mod = recognizeDownloads(project.Without(repeated))
	}
	if mod == nil {
		return nil
	}
	s.mod = mod
	mod.KeepOut(project, repeated)
	for folder, installed := range shortcuts {
		mod.LeaveOut(folder, "the same folder as "+installed)
	}
	mod.ListLeftOut(project)
	mod.FindUnplaced(project, s.placesOf)
	if mod.Folder == "" {
		mod.CompareWithShipped(project, isDownload)
		s.warnOfScriptedParts()
		s.warnOfUnrelatedParts()
		s.warnOfStrangers()
		s.warnOfOtherPlaces()
		s.warnOfListedFiles()
		s.warnOfOthersFiles()
		s.warnOfFrameworks()
	}
	return mod
}

func recognizeDownloads(project *game.Listing) *game.Mod {
	named := newSurvey(project).namedOptions()
	d := newSurvey(project.Without(entriesOf(named))).divide()
	if d.main != "" {
		return recognizeOneOfSeveral(project, d, named)
	}
	return recognizeDivided(project, d, named)
}

// recognizeDivided also takes the options that are known by their folders' names.
func recognizeDivided(project *game.Listing, d division, named []option) *game.Mod {
	options := slices.Concat(d.options, named)
	others := foldersOfUnits(d.others)
	mod := assembleCommon(project, options, others)
	if mod == nil {
		// What looked optional is all that there is.
		return assemble(project, "")
	}
	mod.KeepOut(project, slices.Concat(others, entriesOf(options)))
	// A folder whose files have no place was no option, and may hold a part such as the hints.
	isEmpty := func(o option) bool { return contentOf(project, mod, o) == nil }
	if placed := slices.DeleteFunc(slices.Clone(named), isEmpty); len(placed) < len(named) {
		return recognizeDivided(project, d, placed)
	}
	options = withDisplaced(project, mod, options)
	options = append(newSurvey(project).optionsOfRivals(mod), options...)
	addOptions(project, mod, options)
	mod.DropEmptyParts(project)
	for _, other := range d.others {
		mod.AddOther(other.name(), other.folder)
	}
	warnOfMerged(mod, d.merged)
	return mod
}

// assembleCommon returns the mod that every player gets. It has no parts if variants are all
// that there is, and is nil if add-ons are.
func assembleCommon(project *game.Listing, options []option, others []string) *game.Mod {
	view := project.Without(slices.Concat(entriesOf(options), others))
	if mod := assemble(view, ""); mod != nil {
		return mod
	}
	if len(options) < 2 || assemble(view.Leniently(), "") != nil {
		return nil
	}
	s := newSurvey(project)
	s.mod.ID = s.ownName()
	s.saw("a mod with several downloads")
	s.mod.Found = sentenceList(s.found)
	s.mod.Settle(view)
	if !slices.ContainsFunc(options, func(o option) bool { return o.family != "" && contentOf(project, s.mod, o) != nil }) {
		return nil
	}
	return s.mod
}

// recognizeOneOfSeveral sets up one mod of a collection, as init would in its own folder.
func recognizeOneOfSeveral(project *game.Listing, d division, options []option) *game.Mod {
	sub := project.Sub(d.main)
	mod := recognize(sub)
	if mod == nil {
		mod = start(sub)
		mod.Starter = nil
	}
	mod.MoveInto(d.main)
	mod.Folder = d.main
	folders := foldersOfUnits(d.others)
	for _, entry := range entriesOf(options) {
		isInMod := slices.ContainsFunc(append(folders, d.main), func(folder string) bool { return relpath.Within(entry, folder) })
		if !isInMod && project.IsFolder(entry) && assemble(project.Sub(entry), "") != nil {
			folders = append(folders, entry)
		}
	}
	for _, folder := range folders {
		mod.AddOther(path.Base(folder), folder)
	}
	return mod
}

// isDownload reports whether a zip's files are laid out as in the game's folder.
func isDownload(files []string) bool {
	return slices.ContainsFunc(files, func(file string) bool {
		return slices.ContainsFunc(contentFolders, func(folder string) bool { return strings.HasPrefix(strings.ToLower(file), folder) })
	})
}

var contentFolders = []string{archiveFolder, cetFolder, redscriptFolder, tweakFolder, inputFolder, hintFolder, audioFolder, pluginFolder, redmodFolder, "engine/"}

// usualPlaces returns the folders in which a kind of file is most often shipped. It returns
// none for a kind that projects also keep for other purposes.
func usualPlaces(mod *game.Mod, file string) []string {
	named := func(parent string) string {
		for _, part := range mod.Parts {
			if strings.HasPrefix(part.To, parent) {
				return part.To
			}
		}
		return parent + mod.ID + "/"
	}
	switch strings.ToLower(path.Ext(file)) {
	case ".reds":
		return []string{named(redscriptFolder)}
	case ".archive", ".xl":
		return []string{archiveFolder}
	case ".tweak", ".yaml", ".yml":
		return []string{named(tweakFolder)}
	case ".dll", ".bank":
		return []string{named(pluginFolder), asiFolder}
	case ".asi":
		return []string{asiFolder}
	case ".lua":
		return []string{named(cetFolder)}
	case ".ini":
		return []string{"engine/config/platform/pc/", named(pluginFolder)}
	case ".wav", ".ogg", ".mp3", ".flac":
		return []string{named(audioFolder), named(cetFolder)}
	case ".xml":
		return []string{inputFolder, "r6/config/"}
	}
	return []string{"r6/storages/" + mod.ID + "/", "r6/config/", named(cetFolder)}
}

// placesOf guesses at a file that is left out.
func (s *survey) placesOf(file string) game.Guess {
	// WolvenKit exports a resource as NAME.TYPE.json, which must be imported again.
	isExport := relpath.HasExtension(file, ".json") && resourcetype.Known(relpath.Stem(file))
	switch {
	case isResource(file) || isCooked(s.Listing, file) || isExport && !s.delivers(".archive"):
		return game.Guess{Advice: "the game reads such files only from an archive, so import or move them into the folder that is packed, which in a WolvenKit project is source/archive"}
	case installer.IsScript(file) && !s.mod.Has("installer-left-out"):
		return game.Guess{Advice: "to ship that installer, put its fomod folder beside the folders that it names; or set fomod = true in the target, and r3build writes one"}
	case relpath.HasExtension(file, ".toml") && s.HoldsText(file, hintTable):
		return game.Guess{Places: []string{hintFolder}}
	case s.couldBeContent(file):
		return game.Guess{Places: usualPlaces(s.mod, file)}
	}
	return game.Guess{}
}

func (s *survey) couldBeContent(file string) bool {
	switch strings.ToLower(path.Ext(file)) {
	case ".reds", ".archive", ".xl", ".tweak", ".dll", ".asi", ".bank", ".wav", ".ogg", ".mp3", ".flac":
		return true
	case ".lua", ".ini":
		return !relpath.IsNamed(file, "meta.ini", "desktop.ini") && !strings.Contains(s.Text(file), editorMark)
	case ".yaml", ".yml":
		return isLoadable(s.Listing, file)
	case ".xml", ".json", ".toml", ".csv", ".sqlite3", ".db":
		return s.HoldsText(file, inputBindings) || s.isNamedInCode(file) || optionWords.OccursIn(path.Dir(file))
	case ".txt":
		return s.isNamedInCode(file)
	case ".zip", ".7z", ".rar":
		return optionWords.OccursIn(path.Dir(file))
	}
	return false
}

func (s *survey) isNamedInCode(file string) bool { return len(s.Saying(s.code(), path.Base(file))) > 0 }

// warnOfScriptedParts tells of a folder of the game that the author's packaging fills, and
// that no download of ours has anything in.
func (s *survey) warnOfScriptedParts() {
	scripts := s.PackagingScripts()
	if len(scripts) == 0 {
		return
	}
	var delivered []string
	for _, d := range s.mod.AllDeliveries(s.Listing) {
		delivered = append(delivered, strings.ToLower(d.To))
	}
	for _, folder := range []string{archiveFolder, cetFolder, redscriptFolder, tweakFolder, inputFolder, audioFolder, pluginFolder} {
		if slices.ContainsFunc(delivered, func(file string) bool { return strings.HasPrefix(file, folder) }) || folder == pluginFolder && s.mod.Has("plugin-not-built") {
			continue
		}
		name := path.Clean(folder)
		if saying := slices.Concat(s.Saying(scripts, name), s.Saying(scripts, strings.ReplaceAll(name, "/", `\`))); len(saying) > 0 {
			s.mod.Report(diag.Warningf("script-does-more", "%s speaks of %s, and the download has nothing there", saying[0], name).In(saying[0]).
				WithFix("if that script makes a part of the mod, add the part to %s", game.ConfigName))
		}
	}
}
