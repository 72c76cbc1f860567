package game

// People who do not use Git keep each version of a mod in a folder of its own.

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/version"
)

// endsInVersion matches v2, 1.0 and Coat v1.1-beta. A bare number, as in Color 2, is no version.
var endsInVersion = regexp.MustCompile(`(?i)^(|.*?[ _-])(?:(?:v|version)[ ._]?(\d+(?:\.\d+)*)|(\d+(?:\.\d+)+))([a-z]|-(?:alpha|beta|rc)[.\d]*)?$`)

// A versionFolder is a folder whose name ends in a version.
type versionFolder struct{ path, title, version string }

func parseVersionFolder(folder string) (versionFolder, bool) {
	match := endsInVersion.FindStringSubmatch(path.Base(folder))
	if match == nil {
		return versionFolder{}, false
	}
	return versionFolder{path: folder, title: match[1], version: match[2] + match[3] + match[4]}, true
}

// IsOnlyAVersion reports whether a folder's name is a version and nothing else.
func IsOnlyAVersion(folder string) bool {
	parsed, ok := parseVersionFolder(folder)
	return ok && parsed.title == ""
}

// modStarters are the files that make the folders beside them part of one mod, which may
// well use both its v1 and its v2.
var modStarters = relpath.Compile("*.lua", "*.reds", "*.ldd", "*.lsd", "*.cpmodproj", "*.csproj", "ModConfig.json", "package.toml", "info.json")

// findEarlierVersions maps each folder that holds an earlier version of the mod to the
// folder of the newest. It looks at the top of the project, and in a folder called versions.
func (p *Listing) findEarlierVersions() map[string]string {
	if slices.ContainsFunc(p.Files, func(file string) bool { return relpath.Depth(file) == 0 && modStarters.Selects(file) }) {
		return nil
	}
	var folders []versionFolder
	for _, folder := range p.Folders {
		isNearTop := relpath.Depth(folder) == 0 || strings.EqualFold(path.Dir(folder), "versions")
		if parsed, ok := parseVersionFolder(folder); ok && isNearTop && !p.isForGameVersion(parsed) {
			folders = append(folders, parsed)
		}
	}
	sorting.Stable(folders, func(a, b versionFolder) int { return version.Compare(b.version, a.version) })
	newest := make(map[string]string)
	for i, older := range folders {
		at := slices.IndexFunc(folders[:i], func(newer versionFolder) bool { return p.holdSameMod(older, newer) })
		if at < 0 {
			continue
		}
		newest[older.path] = folders[at].path
		if later, ok := newest[folders[at].path]; ok {
			newest[older.path] = later
		}
	}
	return newest
}

var gameVersionWords = relpath.Vocabulary{"game", "patch", "for"}

// isForGameVersion reports whether a folder's number is the game's version and not the
// mod's, by its name or by what the README calls that number.
func (p *Listing) isForGameVersion(folder versionFolder) bool {
	words := relpath.Words(folder.title)
	if len(words) > 0 && slices.Contains(gameVersionWords, words[len(words)-1]) {
		return true
	}
	ofTheGame := regexp.MustCompile(`(?i)\b(game|patch)( version)? v?` + regexp.QuoteMeta(folder.version) + `\b`)
	return slices.ContainsFunc(p.Manuals(), func(file string) bool { return p.HoldsText(file, ofTheGame) })
}

// holdSameMod reports whether at least half of the smaller folder's files are in the other.
func (p *Listing) holdSameMod(a, b versionFolder) bool {
	if !relpath.IsSameName(a.title, b.title) {
		return false
	}
	inA, inB := p.unversionedPaths(a), p.unversionedPaths(b)
	shared := 0
	for file := range inA {
		if inB[file] {
			shared++
		}
	}
	return shared > 0 && 2*shared >= min(len(inA), len(inB))
}

// unversionedPaths returns the paths in a folder, without the version that they may repeat.
func (p *Listing) unversionedPaths(folder versionFolder) map[string]bool {
	paths := make(map[string]bool)
	for _, file := range p.FilesBelow(folder.path) {
		if name := relpath.Below(file, folder.path); !relpath.IsHidden(name) && !isPaperwork(name) {
			paths[names.Fold(strings.ReplaceAll(name, folder.version, ""))] = true
		}
	}
	return paths
}
