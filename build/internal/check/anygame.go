package check

import (
	"context"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/version"
)

// checkAnyGame makes the checks that hold for every game, and for none.
func (c *Checker) checkAnyGame(ctx context.Context, d download) {
	if !d.target.SkipRelease && !d.target.Optional && !c.IsPartial && !hasContent(d.Own) {
		d.Report(nil, diag.Errorf("empty-download", "target %s has no files, so players would download nothing", d.target.Name).
			WithFix("put the mod's files in the folders that this file names; r3build build --dry-run says what is left out, and why").
			In(c.config.Path))
	}
	// Most saves change no name, and a large mod has many.
	last, isKnown := c.named[d.Name]
	if !isKnown || !sameNames(last.files, d.Own) {
		before := len(d.Findings)
		c.checkNames(d.Mod, d.Own)
		last.findings = slices.Clone(d.Findings[before:])
	} else {
		d.Findings = append(d.Findings, last.findings...)
	}
	c.named[d.Name] = namesChecked{d.Own, last.findings}
	checkInstaller(ctx, d.Mod)
	// A project that still has the version which init made up is released with --version.
	if d.IsReleased && d.inputs.Package.Version != version.First {
		for _, lower := range c.CheckVersion(ctx, d.inputs.Package.Version) {
			d.Report(nil, lower)
		}
	}
}

// namesChecked is what checkNames last found among a download's files.
type namesChecked struct {
	files    []*checkup.File
	findings []checkup.Finding
}

func sameNames(a, b []*checkup.File) bool {
	return slices.EqualFunc(a, b, func(a, b *checkup.File) bool {
		isSameSource := a.Content == b.Content || a.Source() == b.Source()
		return a.Path == b.Path && isSameSource && sameNames(a.Inside, b.Inside)
	})
}

func hasContent(files []*checkup.File) bool {
	for _, f := range files {
		if !f.IsArchive || hasContent(f.Inside) {
			return true
		}
	}
	return false
}

// conflictMark matches what Dropbox, Nextcloud, ownCloud, Syncthing, Seafile, Synology Drive
// and pCloud put in the name of a file that was changed on two computers. OneDrive adds the
// computer's name, which can be told only if it is the one that Windows made up.
var conflictMark = regexp.MustCompile(`(?i) ?\([^()]*(?:conflicted copy|case conflict|selective sync conflict|sfconflict)[^()]*\)|` +
	`\.sync-conflict-\d{8}-\d{6}(?:-\w+)?|_conflict-\d{8}-\d{6}|_[^_/]+_[a-z]{3}-\d+-\d{6}-\d{4}_(?:case)?conflict|` +
	` [(\[]conflicted(?: \d+)?[)\]]|(?-i:-(?:DESKTOP|LAPTOP)-[A-Z0-9]{7,8}\b)`)

// litterKind says what a file is if players have no use for it, and otherwise returns "".
// The default rules pack these all the same, since leaving one out unasked could lose something.
func litterKind(name string) string {
	extension := strings.ToLower(path.Ext(name))
	switch extension {
	case "", ".exe":
		if name = strings.ToLower(name); name == "r3build" || extension != "" && strings.HasPrefix(name, "r3build") {
			return "a copy of r3build itself"
		}
	case ".crdownload", ".opdownload":
		return "a download that was never finished"
	case ".lnk":
		return "a Windows shortcut, which works only on your computer"
	case ".dmp", ".mdmp", ".stackdump":
		return "a crash dump"
	case ".bak", ".orig", ".rej":
		return "a backup that an editor or a merge has left"
	}
	return ""
}

func (c *Checker) checkNames(mod *checkup.Mod, files []*checkup.File) {
	for _, f := range files {
		if f.IsArchive {
			c.checkNames(mod, f.Inside)
			continue
		}
		// Every build comes through here with every file, so the pattern is tried last.
		if (strings.Contains(f.Path, "onflict") || strings.Contains(f.Path, "TOP-")) && conflictMark.MatchString(f.Path) {
			mod.ReportCause("copies", f, diag.Warningf("conflict-copy", "this is a sync program's conflict copy, and it is in the mod").
				WithFix("compare it with %s, keep the right one under that name, and delete the other", path.Base(conflictMark.ReplaceAllString(f.Path, ""))))
		}
		kind := litterKind(f.Name())
		// Init excludes only the kinds that it finds, so those that come later are packed.
		if kind == "" && c.game != nil && mod.IsReleased && game.IsForDevelopment(f.Name(), func() bool { return filepath.Dir(f.Source()) == mod.Project }) {
			kind = "a file for development, which players have no use for"
		}
		if kind != "" {
			mod.ReportCause(kind, f, diag.Warningf("litter", "%s is %s, and it is in the mod", f.Name(), kind).
				WithFix("move it out of the mod, or add its name to exclude in r3build.toml"))
		}
	}
}
