package game

import (
	"path"
	"slices"
)

// leftOut lists what is not among the taken files. A folder from which nothing is
// taken stands for all that is in it.
func (p *Project) leftOut(taken []string, reasons map[string]string) []LeftOut {
	used := map[string]bool{".": true}
	for _, entry := range taken {
		for ; !used[entry]; entry = path.Dir(entry) {
			used[entry] = true
		}
	}
	var left []LeftOut
	for _, entry := range slices.Sorted(slices.Values(slices.Concat(p.folders, p.files))) {
		if used[entry] || !used[path.Dir(entry)] || isNamed(entry, ".git", "r3build.local.toml") {
			continue
		}
		shown := entry
		if p.isFolder(entry) {
			shown += "/"
		}
		if !p.isFolder(entry) || len(p.children(entry)) > 0 {
			left = append(left, LeftOut{Path: shown, Why: p.whyLeftOut(entry, reasons)})
		}
	}
	return left
}

func (p *Project) whyLeftOut(entry string, reasons map[string]string) string {
	if why, ok := reasons[entry]; ok {
		return why
	}
	if isNamed(entry, "red.config.json") || hasExtension(entry, ".cpmodproj") {
		return "the project's own settings"
	}
	if kind := p.asideKind(entry); kind != nil && p.isFolder(entry) {
		return kind.why
	}
	if isDevelopmentFile(entry, p.isFolder(entry)) {
		return "for development"
	}
	return "not something that the game loads"
}
