package game

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/textfile"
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
}

func recognizeCyberpunk(project *Project) *Mod {
	s := newCyberpunkSurvey(project)
	kits := findWolvenKits(project)
	redCLI := s.readRedCLI()
	redmods := s.readREDmods()
	s.identify(redCLI, kits, redmods)

	s.addWolvenKits(kits)
	s.addRedCLI(redCLI)
	s.addLayouts()
	s.mod.IsCertain = len(s.mod.Parts) > 0
	s.addREDmods(redmods)
	s.addScripts()
	s.addLooseArchives()
	luaMods := s.luaMods()
	if len(s.mod.Parts)+len(luaMods) == 0 {
		return nil
	}
	s.addTweaks(luaMods)
	if redCLI != nil {
		s.addLuaMods(luaMods, s.mod.ID) // red-cli names every part after the mod
	} else {
		s.addLuaMods(luaMods, s.Name())
	}
	return s.finish()
}

// startCyberpunk packs a folder of resources, or else begins a WolvenKit project.
func startCyberpunk(project *Project) *Mod {
	s := newCyberpunkSurvey(project)
	s.mod.ID = project.Name()
	if at := slices.IndexFunc(project.folders, func(folder string) bool { return isNamed(folder, "base", "ep1") }); at >= 0 {
		s.saw("a folder of the game's resources")
		s.addArchive(path.Dir(project.folders[at]), s.mod.ID)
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
	s.warnOfNativeCode()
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
	if len(redmods) == 1 {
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

// isGenericName reports whether a folder's name says what it holds, not whose it is.
func isGenericName(name string) bool {
	return isNamed(name, ".", "src", "source", "sources", "mod", "main", "code", "lua", "cet", "cet_mod", "cet-mod", "cyber_engine_tweaks",
		"script", "scripts", "archive", "archives", "wolvenkit", "wkit", "project", "assets", "resources")
}

// redCLIConfig is a red.config.json.
type redCLIConfig struct {
	file string

	Name        string
	Version     looseText
	Stage, Dist string
	Scripts     struct {
		Src       string // where early versions of red-cli had it
		Redscript struct{ Src string }
	}
}

func (s *cyberpunkSurvey) readRedCLI() *redCLIConfig {
	for _, file := range s.named("red.config.json") {
		config := &redCLIConfig{file: file}
		if err := textfile.ReadJSON(s.disk(file), config); err != nil {
			s.mod.warn("%s cannot be read, so its settings are not used: %v", file, err)
			continue
		}
		for _, output := range []string{config.Stage, config.Dist} {
			if output != "" && config.resolve(output) != path.Dir(file) {
				s.leaveOut(s.find(config.resolve(output)), "red-cli's output")
			}
		}
		return config
	}
	return nil
}

func (c *redCLIConfig) resolve(setting string) string {
	return path.Join(path.Dir(c.file), strings.ReplaceAll(setting, `\`, "/"))
}

func (s *cyberpunkSurvey) addRedCLI(config *redCLIConfig) {
	if config == nil {
		return
	}
	setting := cmp.Or(config.Scripts.Redscript.Src, config.Scripts.Src)
	if setting == "" {
		return
	}
	folder := s.find(config.resolve(setting))
	if folder == "" {
		s.mod.warn("%s names the folder %s, which is not in the project", config.file, setting)
		return
	}
	s.saw("a red-cli project")
	s.addScriptFolder(folder, redscriptFolder+s.mod.ID+"/")
	for _, file := range s.unclaimed(s.sources(".", ".reds")) {
		if s.layoutAbove(file) == "" {
			s.leaveOut(file, "not in the folder of scripts that red.config.json names")
		}
	}
}

// layoutFolders are the game's folders. Each has paths that prove a folder of that
// name to be the game's, and not a project's own bin or engine.
var layoutFolders = []struct {
	name   string
	proofs []string
}{
	{"archive", []string{"pc"}},
	{"bin", []string{"x64/plugins"}},
	{"engine", []string{"config", "tools"}},
	{"mods", nil}, // a REDmod in it is the proof
	{"r6", []string{"."}},
	{"red4ext", []string{"plugins"}},
}

// isLayoutFolder reports whether a folder is proven to be one of the game's.
func (s *cyberpunkSurvey) isLayoutFolder(folder string) bool {
	for _, known := range layoutFolders {
		if !isNamed(folder, known.name) {
			continue
		}
		if known.proofs == nil {
			return slices.ContainsFunc(s.children(folder), func(mod string) bool { return s.find(mod, "info.json") != "" })
		}
		return slices.ContainsFunc(known.proofs, func(proof string) bool { return s.find(folder, proof) != "" })
	}
	return false
}

// layoutAbove returns the game's folder that a file is in, or "".
func (s *cyberpunkSurvey) layoutAbove(file string) string {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if s.isLayoutFolder(folder) {
			return folder
		}
	}
	return ""
}

// joinsLayout reports whether a folder without proof of its own is taken for the
// game's, given that a folder beside it is.
func (s *cyberpunkSurvey) joinsLayout(folder string) bool {
	isPartOfLuaMod := s.find(path.Dir(folder), "init.lua") != ""
	hasCode := len(s.filesBelow(folder, ".lua", ".cpp", ".hpp", ".h", ".cs", ".rs", ".sh", ".ps1", ".py", ".bat", ".exe", ".pdb")) > 0
	isGames := isNamed(folder, "engine", "mods", "red4ext") || isNamed(folder, "bin") && s.find(folder, "x64") != ""
	return isGames && s.isFolder(folder) && !isPartOfLuaMod && !hasCode
}

func (s *cyberpunkSurvey) addLayouts() {
	var roots []string
	for _, folder := range s.folders {
		root := path.Dir(folder)
		if slices.Contains(roots, root) || !s.isLayoutFolder(folder) || s.isClaimed(folder) || s.isSetAside(folder) {
			continue
		}
		roots = append(roots, root)
		for _, sibling := range s.children(root) {
			if s.isLayoutFolder(sibling) || s.joinsLayout(sibling) {
				s.addLayoutFolder(sibling)
			}
		}
	}
	if len(roots) > 1 {
		s.mod.warn("several folders are laid out like the game's, and all go into one download: %s; "+
			"if they are separate mods, remove r3build.toml and run r3build init in each", human.Some(roots, 4))
	}
}

func (s *cyberpunkSurvey) addLayoutFolder(folder string) {
	to := strings.ToLower(path.Base(folder))
	switch {
	case to == "archive": // it may hold a WolvenKit project too
		folder, to = s.find(folder, "pc"), "archive/pc"
	case to == "bin" && len(s.children(folder)) > 1: // the rest is the project's own tools
		folder, to = s.find(folder, "x64"), "bin/x64"
	}
	if !s.isFolder(folder) || len(s.filesBelow(folder)) == 0 {
		return
	}
	s.saw("folders in the game's layout")
	s.add(Part{What: "files that are laid out as in the game", From: folder, To: to + "/", Exclude: s.othersIn(folder), mayBeCopy: true})
	s.claim(folder)
}

// othersIn returns patterns for the folders inside folder that were claimed earlier.
func (s *cyberpunkSurvey) othersIn(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if entry != folder && within(entry, folder) && s.isFolder(entry) {
			patterns = append(patterns, s.anchored(entry, folder))
		}
	}
	return patterns
}

// addScripts takes the .reds files that are outside the game's layout.
func (s *cyberpunkSurvey) addScripts() {
	files := s.unclaimed(s.sources(".", ".reds"))
	if len(files) == 0 {
		return
	}
	s.saw("redscript files")
	to := redscriptFolder + s.mod.ID + "/"
	byTopFolder := make(map[string][]string)
	var tops []string
	for _, file := range files {
		top, _, isInFolder := strings.Cut(file, "/")
		if !isInFolder {
			s.addScriptFolder(".", to)
			return
		}
		if byTopFolder[top] == nil {
			tops = append(tops, top)
		}
		byTopFolder[top] = append(byTopFolder[top], file)
	}
	for _, top := range tops {
		folder := s.scriptFolder(byTopFolder[top])
		if len(tops) == 1 {
			s.addScriptFolder(folder, to)
		} else {
			s.addScriptFolder(folder, to+top+"/")
		}
	}
}

// scriptFolder returns the folder that stands for r6/scripts/NAME. It is the one
// that is named after the mod or after scripts, so that later files are in it too.
func (s *cyberpunkSurvey) scriptFolder(files []string) string {
	common := commonFolder(files)
	for folder := common; folder != "."; folder = path.Dir(folder) {
		if isNamed(folder, strings.ToLower(s.mod.ID), "scripts", "script", "redscript", "reds", "src") {
			return folder
		}
	}
	return common
}

func (s *cyberpunkSurvey) addScriptFolder(folder, to string) {
	part := Part{What: "the scripts, for redscript", From: folder, To: to, Include: []string{"*.reds"}}
	for _, inner := range s.folders {
		if inner == folder || !within(inner, folder) || compile(part.Exclude...).Selects(relative(inner, folder)+"/file") {
			continue
		}
		kind := s.asideKind(inner)
		isAside := kind != nil && (!kind.isGuess || folder == ".")
		if (isAside || slices.Contains(s.claimed, inner)) && len(s.filesBelow(inner, ".reds")) > 0 {
			part.Exclude = append(part.Exclude, s.anchored(inner, folder))
		}
	}
	part.Optional = len(s.filesBelow(folder, ".reds")) == 0
	s.add(part)
	s.claim(s.filesBelow(folder, ".reds")...)
}

// addLooseArchives takes the archives that were packed elsewhere, and .xl files.
func (s *cyberpunkSurvey) addLooseArchives() {
	for _, kind := range []struct{ extension, what string }{{".archive", "packed archives"}, {".xl", "ArchiveXL files"}} {
		var folders []string
		for _, file := range s.unclaimed(s.sources(".", kind.extension)) {
			if !slices.Contains(folders, path.Dir(file)) {
				folders = append(folders, path.Dir(file))
				s.add(Part{What: kind.what, From: path.Dir(file), Glob: "*" + kind.extension, To: archiveFolder, mayBeCopy: true})
			}
			if len(s.mod.Archives) == 0 {
				s.saw(kind.what)
			}
			s.claim(file)
		}
	}
}

// addTweaks takes a folder called tweaks, unless it is a Lua mod's own data.
func (s *cyberpunkSurvey) addTweaks(luaMods []string) {
	for _, folder := range s.folders {
		if !isNamed(folder, "tweaks") || s.isClaimed(folder) || s.isSetAside(folder) {
			continue
		}
		files := s.unclaimed(s.filesBelow(folder, ".yaml", ".yml", ".tweak"))
		isLuaData := slices.ContainsFunc(luaMods, func(mod string) bool { return within(folder, mod) && path.Dir(folder) != mod })
		if len(files) == 0 || isLuaData {
			continue
		}
		s.saw("TweakXL files")
		s.add(Part{What: "TweakXL files", From: folder, To: tweakFolder + s.mod.ID + "/", Include: matching([]string{"*.yaml", "*.yml", "*.tweak"}, files)})
		s.claim(files...)
	}
}

// luaMods returns the folders that have an init.lua and are not inside another.
func (s *cyberpunkSurvey) luaMods() []string {
	var folders []string
	for _, file := range s.unclaimed(s.named("init.lua")) {
		if !slices.ContainsFunc(folders, func(outer string) bool { return within(file, outer) }) {
			folders = append(folders, path.Dir(file))
		}
	}
	return folders
}

func (s *cyberpunkSurvey) addLuaMods(folders []string, projectName string) {
	for _, folder := range folders {
		// Other mods find this one by its folder's name, so a real name is kept.
		name := projectName
		if !isGenericName(folder) {
			name = fileName(path.Base(folder), name)
		}
		s.saw("a Cyber Engine Tweaks mod")
		exclude := slices.Concat(s.besideTheMod(folder), s.claimedFrom(folder))
		s.add(Part{What: "the Cyber Engine Tweaks mod", From: folder, To: cetFolder + name + "/", Exclude: withoutRepeats(exclude)})
	}
}

// claimedFrom returns patterns for what other parts took from a Lua mod's folder.
func (s *cyberpunkSurvey) claimedFrom(folder string) []string {
	var patterns []string
	for _, entry := range s.claimed {
		if !within(entry, folder) || entry == folder {
			continue
		}
		top, _, _ := strings.Cut(relative(entry, folder), "/")
		top = path.Join(folder, top)
		switch {
		case s.isFolder(top) && len(s.unclaimed(s.filesBelow(top, ".lua", ".json"))) == 0:
			patterns = append(patterns, s.anchored(top, folder))
		case hasExtension(entry, ".reds", ".archive", ".xl"):
			patterns = append(patterns, "*"+strings.ToLower(path.Ext(entry)))
		default:
			patterns = append(patterns, s.anchored(entry, folder))
		}
	}
	return patterns
}

func withoutRepeats(items []string) []string {
	var unique []string
	for _, item := range items {
		if !slices.Contains(unique, item) {
			unique = append(unique, item)
		}
	}
	return unique
}

// warnOfNativeCode tells of a RED4ext plugin whose library the mod does not have.
func (s *cyberpunkSurvey) warnOfNativeCode() {
	code := s.sources(".", ".cpp", ".rs")
	hasLibrary := slices.ContainsFunc(s.mod.Parts, func(part *Part) bool {
		return slices.ContainsFunc(s.mod.deliveries(s.Project, part), func(d delivery) bool { return hasExtension(d.to, ".dll") })
	})
	if len(code) > 0 && !hasLibrary {
		s.mod.warn("%s may be the code of a RED4ext plugin, which r3build does not compile; "+
			`if the mod needs it, add its .dll to r3build.toml with to = "red4ext/plugins/%s/"`, code[0], s.mod.ID)
	}
}
