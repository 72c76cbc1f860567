package game

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// A cyberpunkSurvey finds the parts of a Cyberpunk mod.
//
// Each file belongs to the first rule that claims it. The rules run from the most
// specific to the least, because the later ones would match the earlier ones' files
// too: a WolvenKit project holds .reds files, and a Lua mod's folder may hold anything.
type cyberpunkSurvey struct {
	*Project
	mod     *Mod
	found   []string
	claimed []string
	reasons map[string]string
	// roots are the folders that were taken because they are laid out like the game's.
	roots []string
}

func recognizeCyberpunk(project *Project) *Mod {
	s := newCyberpunkSurvey(project)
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
	s.addLooseArchives()
	s.addResourceFolder()
	luaMods := s.luaMods()
	if len(s.mod.Parts) == 0 && len(luaMods) == 0 && len(s.looseTweaks(nil)) == 0 {
		return nil
	}
	// These names are too common to be evidence of the game by themselves.
	s.addTweakFolders(luaMods)
	s.addLooseTweaks(luaMods)
	s.addInputs()
	if redCLI != nil {
		s.addLuaMods(luaMods, s.mod.ID) // red-cli names every part after the mod
	} else {
		s.addLuaMods(luaMods, s.Name())
	}
	return s.finish()
}

// startCyberpunk takes what is too common to prove the game, now that the game is known:
// resources, tweaks, and folders such as bin. With none, it begins a WolvenKit project.
func startCyberpunk(project *Project) *Mod {
	s := newCyberpunkSurvey(project)
	s.mod.ID = project.Name()
	if at := slices.IndexFunc(project.folders, func(folder string) bool { return isNamed(folder, "base", "ep1") }); at >= 0 {
		s.saw("a folder of the game's resources")
		s.addArchive(path.Dir(project.folders[at]), s.mod.ID)
	}
	s.addTweakFolders(nil)
	for _, folder := range s.unclaimed(s.children(".")) {
		if s.joinsLayout(folder) {
			s.addLayoutFolder(folder)
		}
	}
	if len(s.mod.Parts) > 0 {
		return s.finish()
	}
	s.mod.Starter = map[string]string{"source/archive/": "", "source/resources/": ""}
	s.addWolvenKits([]wolvenKit{{folder: "."}})
	s.found = []string{project.describe()}
	s.mod.Notes = append(s.mod.Notes, "put the files to pack in source/archive, and loose files, laid out as in the game's folder, in source/resources")
	return s.finish()
}

func newCyberpunkSurvey(project *Project) *cyberpunkSurvey {
	return &cyberpunkSurvey{Project: project, mod: &Mod{Deploy: "${GAME}"}, reasons: make(map[string]string)}
}

func (s *cyberpunkSurvey) finish() *Mod {
	s.mod.Found = sentenceList(s.found)
	s.mod.settle(s.Project, s.reasons)
	s.warnOfSeveralLayouts()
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

func (s *cyberpunkSurvey) saw(what string) {
	if !slices.Contains(s.found, what) {
		s.found = append(s.found, what)
	}
}

func (s *cyberpunkSurvey) add(part Part) { s.mod.Parts = append(s.mod.Parts, &part) }

func (s *cyberpunkSurvey) claim(entries ...string) {
	for _, entry := range entries {
		if entry != "" {
			s.claimed = append(s.claimed, entry)
		}
	}
}

// leaveOut claims a path that exists for no part.
func (s *cyberpunkSurvey) leaveOut(entry, why string) {
	if entry != "" && entry != "." {
		s.claim(entry)
		s.reasons[entry] = why
	}
}

func (s *cyberpunkSurvey) isClaimed(entry string) bool {
	return slices.ContainsFunc(s.claimed, func(claimed string) bool { return within(entry, claimed) })
}

func (s *cyberpunkSurvey) unclaimed(entries []string) []string {
	return slices.DeleteFunc(entries, s.isClaimed)
}

// identify takes the mod's name, and the file that has its version, from the first
// kind of metadata that can speak for the whole project.
func (s *cyberpunkSurvey) identify(redCLI *redCLIConfig, kits []wolvenKit, redmods []redmodInfo) {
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
			s.mod.ID = fileName(m.name, "")
		}
		if s.mod.VersionFrom == "" && m.version != "" {
			s.mod.VersionFrom = m.file
		}
	}
	s.mod.ID = cmp.Or(s.mod.ID, s.Name())
	if s.mod.VersionFrom == "" && len(all) > 0 {
		s.mod.VersionFrom = all[0].file // it may be given a version later
	}
}

func (s *cyberpunkSurvey) isNamedAfterMod(folder string) bool {
	return isSameName(path.Base(folder), s.mod.ID)
}

// isGenericName reports whether a folder's name says what it holds, not whose it is.
func isGenericName(name string) bool {
	return isOnlyAVersion(name) || isNamed(name, ".", "src", "source", "sources", "mod", "main", "code", "lua", "cet", "cet_mod", "cet-mod", "cyber_engine_tweaks",
		"script", "scripts", "archive", "archives", "wolvenkit", "wkit", "project", "assets", "resources")
}

// delivers reports whether the mod has a file with an extension.
func (s *cyberpunkSurvey) delivers(extension string) bool {
	return slices.ContainsFunc(s.mod.Parts, func(part *Part) bool {
		return slices.ContainsFunc(s.mod.deliveries(s.Project, part), func(d delivery) bool { return hasExtension(d.to, extension) })
	})
}

// warnOfNativeCode tells of a RED4ext plugin whose library the mod does not have.
func (s *cyberpunkSurvey) warnOfNativeCode() {
	code := s.sources(".", ".cpp", ".rs")
	if len(code) > 0 && !s.delivers(".dll") {
		s.mod.warn("%s may be the code of a RED4ext plugin, which r3build does not compile; "+
			`if the mod needs it, add its .dll to r3build.toml with to = "red4ext/plugins/%s/"`, code[0], s.mod.ID)
	}
}
