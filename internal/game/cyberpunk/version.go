package cyberpunk

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

const (
	// versionName matches version, MOD_VERSION and currentVersion, and not minVersion.
	versionName = `_*(?:(?:get|mod|current|app|script|plugin)_?)*ver(?:sion)?(?:_?(?:string|str|name|number))?_*`
	versionText = `v?(\d+(?:\.\d+)*(?:[-+ ]?[a-z][\w.]*)?)`
)

// versionForms are the ways in which scripts give a version, the surest first.
var versionForms = []*regexp.Regexp{
	// version = "1.2", Mod.version = '1.2' and let version: String = "1.2"
	regexp.MustCompile(`(?i)(?:^|[\s{,.]|\[["'])` + versionName + `(?:["']\])?\s*(?::\s*String\s*)?=\s*["']` + versionText + `["']`),
	// func Version() -> String = "1.2" and function Mod.GetVersion() return "1.2"
	regexp.MustCompile(`(?i)[\s.:]` + versionName + `\(\)\s*(?:->\s*String\s*)?(?:=|\{?\s*return)\s*["']` + versionText + `["']`),
	// version = { 1, 2, 0 } and version = { major = 1, minor = 2, patch = 0 }
	regexp.MustCompile(`(?i)(?:^|[\s{,.])` + versionName + `\s*=\s*\{\s*(?:major\s*=\s*)?(\d+)\s*,\s*(?:minor\s*=\s*)?(\d+)\s*(?:,\s*(?:patch\s*=\s*)?(\d+)\s*)?,?\s*\}`),
	// version = 1.2
	regexp.MustCompile(`(?i)(?:^|[\s{,.])` + versionName + `\s*=\s*(\d+\.\d+)\s*(?:[,;}]|$|\r?\n)`),
	// set_version("1.2") in xmake.lua
	regexp.MustCompile(`\bset_version\(\s*["']` + versionText + `["']`),
	// A file that is only return "1.2".
	regexp.MustCompile(`(?i)^\s*return\s+["']` + versionText + `["']\s*$`),
}

var (
	luaComment  = regexp.MustCompile(`(?s)--\[\[.*?\]\]|--[^\n]*`)
	redsComment = regexp.MustCompile(`(?s)/\*.*?\*/|//[^\n]*`)
	// versionRemark matches a comment such as "Mod version: 1.2" or "@version 1.2".
	versionRemark = regexp.MustCompile(`(?im)^[-/*\s\[]*@?(?:mod )?version:?[ \t]+v?(\d+(?:\.\d+)+(?:-?[a-z][\w.]*)?)[\s*/\]]*$`)
)

// headLength is how far into a script a comment still speaks for the whole of it.
const headLength = 2000

// scriptVersion reads the version from a Lua or redscript file, without running it.
func scriptVersion(file string) (string, error) {
	text, err := textfile.Read(file)
	return versionIn(file, text), err
}

// plainVersion reads a file whose first line is a version.
func plainVersion(file string) (string, error) {
	text, err := textfile.Read(file)
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return strings.TrimSpace(line), err
}

// installerVersion reads a FOMOD's info.xml.
func installerVersion(file string) (string, error) {
	text, err := textfile.Read(file)
	if err != nil {
		return "", err
	}
	var info struct{ Version string }
	err = textfile.NewXMLDecoder(text).Decode(&info)
	return strings.TrimSpace(info.Version), err
}

// versionOf returns the version in a file of the project. One that cannot be read has none.
func (s *survey) versionOf(file string) (found string) {
	switch {
	case relpath.HasExtension(file, ".lua", ".reds"):
		found = versionIn(file, s.Text(file))
	case relpath.HasExtension(file, ".json"):
		found, _ = game.JSONVersion(s.Disk(file))
	case relpath.HasExtension(file, ".xml"):
		found, _ = installerVersion(s.Disk(file))
	default:
		found, _ = plainVersion(s.Disk(file))
	}
	return found
}

func versionIn(file, text string) string {
	code := aroundVersions(withoutComments(file, text))
	for _, form := range versionForms {
		matches := form.FindAllStringSubmatch(code, -1)
		if len(matches) == 0 {
			continue
		}
		// A bare number before the real version is more often that of a file's format.
		at := max(0, slices.IndexFunc(matches, func(match []string) bool { return strings.Contains(match[1], ".") }))
		return strings.TrimRight(strings.Join(matches[at][1:], "."), ".")
	}
	if match := versionRemark.FindStringSubmatch(text[:min(len(text), headLength)]); match != nil {
		return match[1]
	}
	return ""
}

// aroundVersions cuts a long script down to the lines that may give a version, since it is
// read again at each save and the expressions are slow.
func aroundVersions(code string) string {
	const linesInATable = 6
	if len(code) <= headLength {
		return code
	}
	var kept strings.Builder
	wanted := 0
	for line := range strings.Lines(code) {
		if lower := strings.ToLower(line); strings.Contains(lower, "version") || strings.Contains(strings.ReplaceAll(lower, " ", ""), "ver=") {
			wanted = linesInATable
		}
		if wanted > 0 {
			kept.WriteString(line)
			wanted--
		}
	}
	return kept.String()
}

func withoutComments(file, text string) string {
	if relpath.HasExtension(file, ".lua") {
		return luaComment.ReplaceAllString(text, "")
	}
	return redsComment.ReplaceAllString(text, "")
}

// findVersion looks in the mod's scripts if its metadata has no version, or only the one
// that WolvenKit gives every new project.
func (s *survey) findVersion() {
	if s.ownVersion != "" && (!relpath.HasExtension(s.mod.VersionFrom, ".cpmodproj") || s.ownVersion != "1.0.0" && s.ownVersion != "1.0") {
		return
	}
	for _, file := range s.versionFiles() {
		found := s.versionOf(file)
		// A release script fills in a placeholder such as 0.0.0-dev.
		if strings.Contains(found, ".") && !strings.HasPrefix(found, "0.0.0") && strings.ContainsAny(found[:1], "v0123456789") {
			s.mod.VersionFrom = file
			return
		}
	}
}

var aboutTheMod = relpath.Vocabulary{"version", "about", "info", "meta", "metadata", "manifest", "mod", "main", "app", "package", "release", "constants", "globals"}

// versionFiles returns the files that can speak for the whole mod, the likeliest first.
// Any other Lua file may be a library, which has a version of its own.
func (s *survey) versionFiles() []string {
	var entries, named, scripts, data []string
	for _, d := range s.mod.MainDeliveries(s.Listing) {
		stem := relpath.Stem(d.From)
		isNamed := aboutTheMod.Covers(stem) || isSameMod(stem, s.mod.ID)
		switch {
		case s.IsOtherPeoples(d.From):
		case relpath.IsNamed(d.To, "init.lua") && strings.EqualFold(path.Dir(path.Dir(d.To))+"/", cetFolder):
			entries = append(entries, d.From)
		case isNamed && relpath.HasExtension(d.From, ".lua", ".reds"):
			named = append(named, d.From)
		case relpath.HasExtension(d.From, ".reds"):
			scripts = append(scripts, d.From)
		case isNamed && relpath.HasExtension(d.From, ".json"):
			data = append(data, d.From)
		}
	}
	for _, file := range s.Children(".") {
		if relpath.IsNamed(file, "xmake.lua") || relpath.HasExtension(file, ".json") && (aboutTheMod.Covers(relpath.Stem(file)) || isSameMod(relpath.Stem(file), s.mod.ID)) {
			data = append(data, file)
		}
	}
	for _, name := range []string{"version", "version.txt", "fomod/info.xml"} {
		if file := s.Find(name); file != "" && !s.IsFolder(file) {
			data = append(data, file)
		}
	}
	scripts = s.Saying(scripts, "version")
	inCode := slices.DeleteFunc(slices.Clone(scripts), func(file string) bool { return versionIn(file, withoutComments(file, s.Text(file))) == "" })
	return slices.Concat(entries, named, s.ifAgreed(inCode), data, s.ifAgreed(scripts))
}

// ifAgreed returns the scripts, unless they give different versions.
func (s *survey) ifAgreed(scripts []string) []string {
	var versions []string
	for _, file := range scripts {
		if found := versionIn(file, s.Text(file)); found != "" {
			versions = append(versions, found)
		}
	}
	if len(relpath.Unique(versions)) > 1 {
		return nil
	}
	return scripts
}
