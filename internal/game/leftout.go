package game

import (
	"path"
	"slices"
)

// The usual reasons for leaving something out.
const (
	earlierOutput  = "the output of an earlier build"
	forDevelopment = "for development"
	ownSettings    = "the project's own settings"
	notLoaded      = "not something that r3build knows a place for"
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

// sharedReason returns the reason that all that is in a folder has, or "".
func (p *Project) sharedReason(folder string, reasons map[string]string) (shared string) {
	for _, file := range slices.DeleteFunc(p.filesBelow(folder), isHidden) {
		entry := file
		for reasons[entry] == "" && entry != folder {
			entry = path.Dir(entry)
		}
		if reasons[entry] == "" || shared != "" && shared != reasons[entry] {
			return ""
		}
		shared = reasons[entry]
	}
	return shared
}

func (p *Project) whyLeftOut(entry string, reasons map[string]string) string {
	if why, ok := reasons[entry]; ok {
		return why
	}
	if isNamed(entry, "red.config.json") || hasExtension(entry, ".cpmodproj") {
		return ownSettings
	}
	if !p.isFolder(entry) {
		return whyFileIsLeftOut(entry)
	}
	if kind := p.asideKind(entry); kind != nil {
		return kind.why
	}
	if why := p.sharedReason(entry, reasons); why != "" {
		return why
	}
	if isDevelopmentFile(entry, true) || p.isCodeProject(entry) {
		return forDevelopment
	}
	return notLoaded
}

func whyFileIsLeftOut(file string) string {
	if isDevelopmentFile(file, false) {
		return forDevelopment
	}
	return notLoaded
}
