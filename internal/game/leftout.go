package game

import (
	"cmp"
	"path"
	"slices"

	"github.com/r3build/r3build/internal/game/relpath"
)

// The usual reasons for leaving something out.
const (
	EarlierOutput  = "the output of an earlier build"
	forDevelopment = "for development"
	examples       = "examples"
	OwnSettings    = "the project's own settings"
	NoKnownPlace   = "not something that r3build knows a place for"
)

// leftOut lists what is not among the taken files. A folder from which nothing is
// taken stands for all that is in it.
func (p *Listing) leftOut(taken []string, reasons map[string]string) []LeftOut {
	used := map[string]bool{".": true}
	for _, entry := range taken {
		for ; !used[entry]; entry = path.Dir(entry) {
			used[entry] = true
		}
	}
	// Each other mod is named by itself, and not as the folder that holds them all.
	for entry, why := range reasons {
		for folder := path.Dir(entry); why == AnotherMod && !used[folder]; folder = path.Dir(folder) {
			used[folder] = true
		}
	}
	var left []LeftOut
	for _, entry := range slices.Sorted(slices.Values(slices.Concat(p.Folders, p.Files))) {
		if used[entry] || !used[path.Dir(entry)] || relpath.IsNamed(entry, ".git", "r3build.local.toml") {
			continue
		}
		shown := entry
		if p.IsFolder(entry) {
			shown += "/"
		}
		if !p.IsFolder(entry) || len(p.Children(entry)) > 0 {
			left = append(left, LeftOut{Path: shown, Why: p.whyLeftOut(entry, reasons)})
		}
	}
	return left
}

// sharedReason returns the first reason in a folder if all of its files have one, and otherwise "".
func (p *Listing) sharedReason(folder string, reasons map[string]string) (shared string) {
	for _, file := range slices.DeleteFunc(p.FilesBelow(folder), relpath.IsHidden) {
		entry := file
		for reasons[entry] == "" && entry != folder {
			entry = path.Dir(entry)
		}
		if reasons[entry] == "" {
			return ""
		}
		shared = cmp.Or(shared, reasons[entry])
	}
	return shared
}

func (p *Listing) whyLeftOut(entry string, reasons map[string]string) string {
	if why, ok := reasons[entry]; ok {
		return why
	}
	if relpath.IsNamed(entry, "red.config.json") || relpath.HasExtension(entry, ".cpmodproj") {
		return OwnSettings
	}
	if !p.IsFolder(entry) {
		return whyFileIsLeftOut(entry)
	}
	if kind := p.AsideKind(entry); kind != nil {
		return kind.Why
	}
	if why := p.sharedReason(entry, reasons); why != "" {
		return why
	}
	if isDevelopmentFile(entry, true) || p.isCodeProject(entry) {
		return forDevelopment
	}
	return NoKnownPlace
}

func whyFileIsLeftOut(file string) string {
	if isDevelopmentFile(file, false) {
		return forDevelopment
	}
	return NoKnownPlace
}
