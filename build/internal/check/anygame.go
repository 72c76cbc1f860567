package check

import (
	"context"
	"path"
	"regexp"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/game/checkup"
)

// checkAnyGame makes the checks that hold for every game, and for none.
func (c *Checker) checkAnyGame(ctx context.Context, d download) {
	if !d.target.SkipRelease && !d.target.Optional && !c.IsPartial && !hasContent(d.Own) {
		d.Report(nil, diag.Errorf("empty-download", "target %s has no files, so players would download nothing", d.target.Name).
			WithFix("put the mod's files in the folders that this file names; r3build build --dry-run says what is left out, and why").
			In(c.config.Path))
	}
	checkNames(d.Mod, d.Own)
	checkInstaller(ctx, d.Mod)
	c.checkVersion(ctx, d)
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
// and pCloud put in the name of a file that was changed on two computers.
var conflictMark = regexp.MustCompile(`(?i) ?\([^()]*(?:conflicted copy|case conflict|selective sync conflict|sfconflict)[^()]*\)|` +
	`\.sync-conflict-\d{8}-\d{6}(?:-\w+)?|_conflict-\d{8}-\d{6}|_[^_/]+_[a-z]{3}-\d+-\d{6}-\d{4}_(?:case)?conflict|` +
	` [(\[]conflicted(?: \d+)?[)\]]`)

// A litterKind is a kind of file that players have no use for, and that the default rules
// pack all the same, since leaving a file out without a word could lose something.
type litterKind struct {
	what  string
	names pattern.List
}

var litterKinds = []litterKind{
	{"a copy of r3build itself", mustCompile("r3build", "r3build*.exe")},
	{"a download that was never finished", mustCompile("*.crdownload", "*.opdownload")},
	{"a Windows shortcut, which works only on your computer", mustCompile("*.lnk")},
	{"a crash dump", mustCompile("*.dmp", "*.mdmp", "*.stackdump")},
	{"a backup that an editor or a merge has left", mustCompile("*.bak", "*.orig", "*.rej")},
}

func mustCompile(patterns ...string) pattern.List {
	list, err := pattern.Compile(patterns)
	if err != nil {
		panic(err)
	}
	return list
}

func checkNames(mod *checkup.Mod, files []*checkup.File) {
	for _, f := range files {
		if f.IsArchive {
			checkNames(mod, f.Inside)
			continue
		}
		lower := strings.ToLower(f.Path)
		if strings.Contains(lower, "onflict") && conflictMark.MatchString(f.Path) {
			mod.ReportCause("copies", f, diag.Warningf("conflict-copy", "this is a sync program's conflict copy, and it is in the mod").
				WithFix("compare it with %s, keep the right one under that name, and delete the other", path.Base(conflictMark.ReplaceAllString(f.Path, ""))))
		}
		name := lower[strings.LastIndexByte(lower, '/')+1:]
		for _, kind := range litterKinds {
			if kind.names.Match("", name, false) != nil {
				mod.ReportCause(kind.what, f, diag.Warningf("litter", "%s is %s, and it is in the mod", f.Name(), kind.what).
					WithFix("move it out of the mod, or add its name to exclude in r3build.toml"))
			}
		}
	}
}
