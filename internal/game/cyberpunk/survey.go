package cyberpunk

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// A survey finds the parts of a Cyberpunk mod.
//
// Each file belongs to the first rule that claims it. The rules run from the most
// specific to the least, because the later ones would match the earlier ones' files
// too: a WolvenKit project holds .reds files, and a Lua mod's folder may hold anything.
type survey struct {
	*game.Listing
	mod     *game.Mod
	found   []string
	claimed []string
	// isChoice is set if the folder is a variant or an add-on of another mod.
	isChoice bool
	// ownVersion is the one that the mod's metadata gives.
	ownVersion string
	// spelled keeps the results of spellings, and ownCode that of code.
	spelled map[string][]spelling
	ownCode []string
}

// assemble makes one download of all that is in a project, or returns nil. With an ID, it
// is a choice of the mod that has that ID.
func assemble(project *game.Listing, id string) *game.Mod {
	s := newSurvey(project)
	s.mod.ID, s.isChoice = id, id != ""
	kits := findWolvenKits(project)
	redCLI := s.readRedCLI()
	redmods := s.readREDmods()
	s.identify(redCLI, kits, redmods)

	s.addWolvenKits(kits)
	s.leaveOutEarlierArchives()
	s.addRedCLI(redCLI)
	s.addLayouts()
	s.mod.IsCertain = len(s.mod.Parts) > 0
	s.addREDmods(redmods)
	s.warnOfREDmodFiles(kits)
	s.addScripts()
	s.addResourceFolder()
	s.addLooseArchives()
	s.addPlugins()
	luaMods := s.luaMods()
	if len(s.mod.Parts) == 0 && len(luaMods) == 0 && len(s.looseTweaks(nil)) == 0 && !s.hasPluginCode() {
		return nil
	}
	// These names are too common to be evidence of the game by themselves.
	s.addTweakFolders(luaMods)
	s.addLooseTweaks(luaMods)
	s.addInputs()
	s.addHints()
	s.addAudioware()
	if redCLI != nil {
		s.addLuaMods(luaMods, s.mod.ID) // red-cli names every part after the mod
	} else {
		s.addLuaMods(luaMods, s.luaGuess())
	}
	if len(s.mod.Parts) == 0 && s.hasPluginCode() {
		s.add(game.Part{What: "the plugin, once you have compiled it", From: "build", Glob: "**/*.dll", To: pluginFolder + s.spelledName(pluginFolder, "build", s.mod.ID) + "/", Flatten: true, Optional: true})
	}
	return s.finish()
}

// start takes what is too common to prove the game, now that the game is known:
// resources, tweaks, and folders such as bin. With none, it begins a WolvenKit project.
func start(project *game.Listing) *game.Mod {
	s := newSurvey(project)
	s.mod.ID = cloneName(project)
	if at := slices.IndexFunc(project.Folders, func(folder string) bool { return relpath.IsNamed(folder, "base", "ep1") }); at >= 0 {
		s.saw("a folder of the game's resources")
		s.addArchive(path.Dir(project.Folders[at]), s.mod.ID)
	}
	s.addTweakFolders(nil)
	for _, folder := range s.unclaimed(s.Children(".")) {
		if s.joinsLayout(folder) {
			s.addLayoutFolder(folder)
		}
	}
	if len(s.mod.Parts) > 0 {
		return s.finish()
	}
	s.mod.Starter = map[string]string{"source/archive/": "", "source/resources/": ""}
	s.addWolvenKits([]wolvenKit{{folder: "."}})
	s.found = []string{project.Describe()}
	s.mod.Report(diag.Notef("new-project", "put the files to pack in source/archive, and loose files, laid out as in the game's folder, in source/resources"))
	return s.finish()
}

func newSurvey(project *game.Listing) *survey {
	return &survey{Listing: project, mod: &game.Mod{Deploy: "${GAME}"}, spelled: make(map[string][]spelling)}
}

func (s *survey) finish() *game.Mod {
	s.mod.Found = sentenceList(s.found)
	s.mod.Settle(s.Listing)
	s.addDatabases()
	s.findVersion()
	s.warnOfNativeCode()
	s.warnOfArchivesWithNoSource()
	return s.mod
}

func sentenceList(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

func (s *survey) saw(what string) {
	if !slices.Contains(s.found, what) {
		s.found = append(s.found, what)
	}
}

func (s *survey) add(part game.Part) { s.mod.Parts = append(s.mod.Parts, &part) }

func (s *survey) claim(entries ...string) {
	for _, entry := range entries {
		if entry != "" {
			s.claimed = append(s.claimed, entry)
		}
	}
}

// leaveOut keeps a path from the later rules, and records why it is not in the mod.
func (s *survey) leaveOut(entry, why string) {
	if entry != "" && entry != "." {
		s.claim(entry)
		s.mod.LeaveOut(entry, why)
	}
}

func (s *survey) isClaimed(entry string) bool {
	return slices.ContainsFunc(s.claimed, func(claimed string) bool { return relpath.Within(entry, claimed) })
}

func (s *survey) unclaimed(entries []string) []string {
	return slices.DeleteFunc(entries, s.isClaimed)
}

// identify takes the mod's name, and the file that has its version, from the first
// kind of metadata that can speak for the whole project.
func (s *survey) identify(redCLI *redCLIConfig, kits []wolvenKit, redmods []redmodInfo) {
	type metadata struct{ file, name, version string }
	var all []metadata
	if redCLI != nil {
		all = append(all, metadata{redCLI.file, redCLI.Name, string(redCLI.Version)})
	}
	if len(kits) == 1 || len(kits) > 1 && kits[0].folder == "." {
		all = append(all, metadata{kits[0].file, cmp.Or(kits[0].Name, kits[0].nameOnDisk), kits[0].Version})
	}
	if len(redmods) == 1 && !redmods[0].isDamaged {
		all = append(all, metadata{redmods[0].file, redmods[0].Name, string(redmods[0].Version)})
	}
	for _, kit := range kits {
		all = append(all, metadata{file: kit.file, version: kit.Version})
	}
	for _, m := range all {
		if s.mod.ID == "" && !isGenericName(m.name) {
			s.mod.ID = game.FileName(m.name, "")
		}
		if s.mod.VersionFrom == "" && m.version != "" {
			s.mod.VersionFrom, s.ownVersion = m.file, m.version
		}
	}
	if s.mod.ID == "" {
		s.mod.ID = s.ownName()
	}
	if s.mod.VersionFrom == "" && len(all) > 0 {
		s.mod.VersionFrom = all[0].file // it may be given a version later
	}
}

func (s *survey) isNamedAfterMod(folder string) bool {
	return relpath.IsSameName(path.Base(folder), s.mod.ID)
}

// isGenericName reports whether a folder's name says what it holds, not whose it is.
func isGenericName(name string) bool {
	return game.IsOnlyAVersion(name) || relpath.IsNamed(name, ".", "src", "source", "sources", "mod", "main", "code", "lua", "cet", "cet_mod", "cet-mod", "cyber_engine_tweaks",
		"script", "scripts", "archive", "archives", "wolvenkit", "wkit", "project", "assets", "resources")
}

// delivers reports whether the mod has a file with an extension.
func (s *survey) delivers(extension string) bool {
	return slices.ContainsFunc(s.mod.AllDeliveries(s.Listing), func(d game.Delivery) bool { return relpath.HasExtension(d.To, extension) })
}
