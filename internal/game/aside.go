package game

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game/relpath"
)

// An AsideKind is a kind of folder that may look like a mod, and is not its source.
type AsideKind struct {
	Why   string
	names []string
	// IsGuess is set for names that people also give to real sources. If no mod is found
	// outside such folders, a second look takes them for sources.
	IsGuess bool
	// isLastResort is set for names of outputs that a repository may hold with no source.
	// The second look takes them too, but they never go into a mod that is around them.
	isLastResort bool
	// isNeeded is set if a mod that holds such a folder may use it.
	isNeeded bool
}

var otherProjects = AsideKind{
	Why: "other people's code", isNeeded: true,
	names: []string{"deps", "dependencies", "vendor", "third_party", "thirdparty", "3rdparty", "extern", "external", "node_modules", "prereqs", "prerequisites", "requirements"},
}

var asideKinds = []AsideKind{
	{Why: EarlierOutput, names: []string{"releases", "dist"}},
	{Why: EarlierOutput, isLastResort: true, names: []string{"packed", "release"}},
	{Why: EarlierOutput, IsGuess: true, names: []string{"build", "builds", "_build", "out", "output", "stage", "staging", "publish", "debug", "obj", "target", "tmp", "temp"}},
	{Why: examples, names: []string{"example", "examples", "sample", "samples"}},
	{Why: forDevelopment, names: []string{"tests", "docs", "doc", "screenshots"}},
	{Why: forDevelopment, IsGuess: true, names: []string{"test", "testing", "tools", "template", "templates", "experiments", "wip", "scratch", "drafts", "sandbox"}},
	{Why: "no longer in use", IsGuess: true, names: []string{"old", "_old", "old files", "old versions", "old_versions", "old-versions", "archived", "backup", "backups", "deprecated", "unused", "outdated", "_outdated", "obsolete"}},
	{Why: NoKnownPlace, IsGuess: true, names: []string{"optional", "optionals"}},
	otherProjects,
}

// Leniently returns a view of the project in which a folder such as build or test
// may be a source. It is for a second look, when the first found nothing.
func (p *Listing) Leniently() *Listing {
	lenient := *p
	lenient.IsLenient = true
	return &lenient
}

// AsideKind judges a folder by its own name.
func (p *Listing) AsideKind(folder string) *AsideKind {
	if slices.Contains(p.submodules, folder) && !p.IsLenient {
		return &otherProjects
	}
	if newer, ok := p.newerVersion[folder]; ok {
		return &AsideKind{Why: "an earlier version of what is in " + newer}
	}
	for i := range asideKinds {
		kind := &asideKinds[i]
		isWaived := p.IsLenient && (kind.IsGuess || kind.isLastResort)
		if relpath.IsNamed(folder, kind.names...) && !isWaived {
			return kind
		}
	}
	return nil
}

// IsSetAside reports whether a path is below a folder in which no mod is looked for.
func (p *Listing) IsSetAside(entry string) bool {
	for folder := path.Dir(entry); folder != "."; folder = path.Dir(folder) {
		isRaw := relpath.IsNamed(folder, "raw") && relpath.IsNamed(path.Dir(folder), "source")
		if isRaw || p.AsideKind(folder) != nil {
			return true
		}
	}
	return false
}

// IsOtherPeoples reports whether a path is below a folder of libraries or examples.
func (p *Listing) IsOtherPeoples(entry string) bool {
	for folder := path.Dir(entry); folder != "."; folder = path.Dir(folder) {
		if kind := p.AsideKind(folder); kind == &otherProjects || kind != nil && kind.Why == examples {
			return true
		}
	}
	return false
}

// alwaysExcluded is in every configuration, since such files appear later too.
var alwaysExcluded = []string{".*", "!.keep", "!.gitkeep", "*.log", "db.sqlite3"}

// DevelopmentFiles are no part of a mod, wherever they are.
var DevelopmentFiles = []string{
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
	"/AGENTS.md", "/CLAUDE.md", "/DEVELOPMENT.md", "/compile_commands.json",
}

var anyDevelopmentFile = relpath.Compile(slices.Concat(alwaysExcluded, DevelopmentFiles, topDevelopmentFiles)...)

func isDevelopmentFile(entry string, isFolder bool) bool {
	rule := anyDevelopmentFile.Match("", strings.ToLower(path.Base(entry)), isFolder)
	return rule != nil && !rule.Negated
}

func (m *Mod) developmentPatterns(p *Listing) []string {
	var paths []string
	for _, part := range m.allParts() {
		for _, d := range m.Deliveries(p, part) {
			paths = append(paths, d.From)
		}
		if modules := p.Find(part.From, "node_modules"); modules != "" && part.Archive == nil {
			paths = append(paths, modules+"/file") // its content is never listed
		}
	}
	return relpath.Matching(DevelopmentFiles, paths)
}

// BesideTheMod returns patterns for what is at the top of a mod's own folder and is
// no part of it: scripts, downloads, and folders that are set aside.
func (p *Listing) BesideTheMod(folder string) []string {
	var patterns, files []string
	for _, entry := range p.Children(folder) {
		if !p.IsFolder(entry) {
			files = append(files, path.Base(entry))
		} else if p.isBesideTheMod(entry) {
			patterns = append(patterns, p.Anchored(entry, folder))
		}
	}
	return append(patterns, relpath.Matching(topDevelopmentFiles, files)...)
}

var buildFiles = relpath.Compile("CMakeLists.txt", "xmake.lua", "premake5.lua", "Cargo.toml", "*.sln", "*.csproj", "*.vcxproj")

// isCodeProject reports whether a folder is the source of a program or a library. One
// that has Lua is not, since a mod may load that as it is.
func (p *Listing) isCodeProject(folder string) bool {
	isBuildFile := func(entry string) bool { return buildFiles.Selects(path.Base(entry)) }
	return slices.ContainsFunc(p.Children(folder), isBuildFile) && len(slices.DeleteFunc(p.Sources(folder, ".lua"), isBuildFile)) == 0
}

func (p *Listing) isBesideTheMod(folder string) bool {
	if p.isCodeProject(folder) {
		return true
	}
	kind := p.AsideKind(folder)
	if kind == nil || kind.isNeeded {
		return false
	}
	// A folder such as build or templates may be the mod's own code or data.
	return !kind.IsGuess || slices.ContainsFunc(p.FilesBelow(folder), func(file string) bool {
		return relpath.IsNamed(file, "init.lua", "modconfig.json") || relpath.HasExtension(file, ".archive", ".reds", ".dll", ".zip", ".mix", ".ldd")
	})
}
