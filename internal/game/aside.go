package game

import (
	"path"
	"slices"
	"strings"
)

// An asideKind is a kind of folder that may look like a mod, and is not its source.
type asideKind struct {
	why   string
	names []string
	// isGuess is set for names that people also give to real sources. These count
	// only as long as a mod is found elsewhere.
	isGuess bool
	// isLastResort is set for names of outputs that a repository may hold with no source.
	// They are never part of another mod, and count until no mod is found elsewhere.
	isLastResort bool
	// isNeeded is set if a mod that holds such a folder may use it.
	isNeeded bool
}

var otherProjects = asideKind{
	why: "other people's code", isNeeded: true,
	names: []string{"deps", "dependencies", "vendor", "third_party", "thirdparty", "3rdparty", "extern", "external", "node_modules", "prereqs", "prerequisites", "requirements"},
}

var asideKinds = []asideKind{
	{why: earlierOutput, names: []string{"releases", "dist"}},
	{why: earlierOutput, isLastResort: true, names: []string{"packed", "release"}},
	{why: earlierOutput, isGuess: true, names: []string{"build", "builds", "_build", "out", "output", "stage", "staging", "publish", "debug", "obj", "target", "tmp", "temp"}},
	{why: "examples", names: []string{"example", "examples", "sample", "samples"}},
	{why: forDevelopment, names: []string{"tests", "docs", "doc", "screenshots"}},
	{why: forDevelopment, isGuess: true, names: []string{"test", "template", "templates"}},
	{why: "not part of the main download", isGuess: true, names: []string{"old", "backup", "backups", "deprecated", "unused", "optional", "optionals"}},
	otherProjects,
}

// Leniently returns a view of the project in which a folder such as build or test
// may be a source. It is for a second look, when the first found nothing.
func (p *Project) Leniently() *Project {
	lenient := *p
	lenient.isLenient = true
	return &lenient
}

// asideKind judges a folder by its own name.
func (p *Project) asideKind(folder string) *asideKind {
	if slices.Contains(p.submodules, folder) && !p.isLenient {
		return &otherProjects
	}
	if newer, ok := p.newerVersion[folder]; ok {
		return &asideKind{why: "an earlier version of what is in " + newer}
	}
	for i := range asideKinds {
		kind := &asideKinds[i]
		isWaived := p.isLenient && (kind.isGuess || kind.isLastResort)
		if isNamed(folder, kind.names...) && !isWaived {
			return kind
		}
	}
	return nil
}

// isSetAside reports whether a path is below a folder in which no mod is looked for.
func (p *Project) isSetAside(entry string) bool {
	for folder := path.Dir(entry); folder != "."; folder = path.Dir(folder) {
		isRaw := isNamed(folder, "raw") && isNamed(path.Dir(folder), "source")
		if isRaw || p.asideKind(folder) != nil {
			return true
		}
	}
	return false
}

// alwaysExcluded is in every configuration, since such files appear later too.
var alwaysExcluded = []string{".*", "!.keep", "!.gitkeep", "*.log", "db.sqlite3"}

// developmentFiles are no part of a mod, wherever they are.
var developmentFiles = []string{
	"*.psd", "*.xcf", "*.kra", "*.blend", "*.bak", "*.pdb", "*.log.[0-9]", "db.sqlite3-*", "__folder_managed_by_vortex", "node_modules/", "__pycache__/",
	"*.sln", "*.slnx", "*.csproj", "*.vcxproj", "*.user", "*.code-workspace", "*.cpmodproj", "*.rockspec", "*.sublime-*",
	"Makefile", "justfile", "CMakeLists.txt", "xmake.lua", "premake5.lua", "red.config.json", "redscript.toml", "stylua.toml", "selene.toml",
}

// topDevelopmentFiles are no part of a mod if they are at the top of its folder.
var topDevelopmentFiles = []string{
	"/*.zip", "/*.7z", "/*.rar", "/*.bat", "/*.cmd", "/*.ps1", "/*.sh", "/*.py", "/r3build", "/r3build.exe",
	"/package.json", "/package-lock.json", "/Cargo.toml", "/Cargo.lock", "/CONTRIBUTING.md", "/TODO*", "/install_log.xml",
	"/yarn.lock", "/pnpm-lock.yaml", "/tsconfig.json", "/pyproject.toml", "/requirements.txt", "/vcpkg.json", "/global.json", "/nuget.config",
	"/Directory.Build.*", "/Dockerfile", "/Taskfile.*", "/cliff.toml", "/crowdin.yml", "/mkdocs.yml", "/renovate.json", "/CODE_OF_CONDUCT.md",
}

var anyDevelopmentFile = compile(slices.Concat(alwaysExcluded, developmentFiles, topDevelopmentFiles)...)

func isDevelopmentFile(entry string, isFolder bool) bool {
	rule := anyDevelopmentFile.Match("", strings.ToLower(path.Base(entry)), isFolder)
	return rule != nil && !rule.Negated
}

// matching returns the patterns that match one of the paths, which keeps the
// configuration as short as the project allows.
func matching(patterns, paths []string) []string {
	return slices.DeleteFunc(slices.Clone(patterns), func(text string) bool {
		return !slices.ContainsFunc(paths, compile(text).Selects)
	})
}

func (m *Mod) developmentPatterns(p *Project) []string {
	var paths []string
	for _, part := range m.Parts {
		for _, d := range m.deliveries(p, part) {
			paths = append(paths, d.from)
		}
		if modules := p.find(part.From, "node_modules"); modules != "" && part.Archive == nil {
			paths = append(paths, modules+"/file") // its content is never listed
		}
	}
	return matching(developmentFiles, paths)
}

// besideTheMod returns patterns for what is at the top of a mod's own folder and is
// no part of it: scripts, downloads, and folders that are set aside.
func (p *Project) besideTheMod(folder string) []string {
	var patterns, files []string
	for _, entry := range p.children(folder) {
		if !p.isFolder(entry) {
			files = append(files, path.Base(entry))
		} else if p.isBesideTheMod(entry) {
			patterns = append(patterns, p.anchored(entry, folder))
		}
	}
	return append(patterns, matching(topDevelopmentFiles, files)...)
}

var buildFiles = compile("CMakeLists.txt", "xmake.lua", "premake5.lua", "Cargo.toml", "*.sln", "*.csproj", "*.vcxproj")

// isCodeProject reports whether a folder is the source of a program or a library. One
// that has Lua is not, since a mod may load that as it is.
func (p *Project) isCodeProject(folder string) bool {
	isBuildFile := func(entry string) bool { return buildFiles.Selects(path.Base(entry)) }
	return slices.ContainsFunc(p.children(folder), isBuildFile) && len(slices.DeleteFunc(p.sources(folder, ".lua"), isBuildFile)) == 0
}

func (p *Project) isBesideTheMod(folder string) bool {
	if p.isCodeProject(folder) {
		return true
	}
	kind := p.asideKind(folder)
	if kind == nil || kind.isNeeded {
		return false
	}
	// A folder such as build or templates may be the mod's own code or data.
	return !kind.isGuess || slices.ContainsFunc(p.filesBelow(folder), func(file string) bool {
		return isNamed(file, "init.lua", "modconfig.json") || hasExtension(file, ".archive", ".reds", ".dll", ".zip", ".mix", ".ldd")
	})
}
