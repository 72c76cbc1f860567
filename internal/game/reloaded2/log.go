package reloaded2

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

func logs(m *game.Installed) []game.Log {
	mod, err := readInstalled(m)
	folders := settingsFolders(m.Folder)
	if err != nil || mod.ModID == "" || len(folders) == 0 {
		return nil
	}
	root := folders[max(0, slices.IndexFunc(folders, game.IsDir))]
	return []game.Log{{
		Program: "Reloaded-II", IsHeading: hasTime,
		Files: []game.LogFile{{Root: root, Folder: "Logs", Pattern: "????-??-?? ??.??.?? ~ *.txt", Read: mod.readLog}},
	}}
}

const timeLength = len("[10:00:06] ")

// hasTime leaves the separators open, since they go by the player's language.
func hasTime(line string) bool {
	return len(line) >= timeLength && line[0] == '[' && line[1] >= '0' && line[1] <= '2' && line[timeLength-2] == ']'
}

var (
	// trouble matches the words by which a mod's own line tells of a problem. The log has no levels.
	trouble = regexp.MustCompile(`(?i)\b(error|err|fatal|failed|warn|warning|wrn)\b|exception\b`)
	frame   = regexp.MustCompile(`(?m)^\s+\S+ (\S+)\(.*?\)(?: in (.+):\S+ (\d+))?$`)
	// stackTrace matches where a message ends.
	stackTrace = regexp.MustCompile(`\n(?:Stack Trace:|A log is available|\s+\S+ \S+\()`)
)

// readLog has as its topic the ID of a mod that did not start. The cause comes later.
func (mod installedMod) readLog(j *game.Journal, entry string) {
	text := strings.TrimPrefix(entry[timeLength:], "[Reloaded] ")
	config := mod.file.Source
	if id, found := strings.CutPrefix(text, "Error while starting mod: "); found {
		j.Topic = id
		if strings.EqualFold(id, mod.ModID) {
			j.ReportFallback(diag.Errorf("log-reloaded", "Reloaded-II: %s", text).In(config))
		}
		return
	}
	switch {
	case strings.HasPrefix(text, "DLL Not Found!") && strings.Contains(text, "Mod ID: "+mod.ModID+"\n"):
		missing, _, _ := strings.Cut(text, "\n")
		j.Report(diag.Errorf("log-reloaded", "Reloaded-II: %s", missing).In(config).WithFix("build the library into the mod, or correct ModDll"))
	case strings.HasPrefix(text, "Failed to Load Reloaded-II") || strings.HasPrefix(text, "Unhandled Exception"):
		d, isOurs := mod.aboutException(j.Mod, diag.Error, text)
		if isOurs || strings.EqualFold(j.Topic, mod.ModID) || slices.ContainsFunc(strings.FieldsFunc(text, isNoPartOfID), mod.isID) {
			j.Report(d)
		} else {
			j.Report(diag.Warningf("log-other-mod", "%s (the log does not blame this mod)", d.Message))
		}
	case strings.HasPrefix(text, "["):
		prefix, words, _ := strings.Cut(text[1:], "]")
		if (mod.isID(prefix) || prefix != "" && prefix == mod.ModName) && trouble.MatchString(words) {
			d, _ := mod.aboutException(j.Mod, diag.Warning, strings.TrimSpace(words))
			j.Report(d)
		}
	}
}

func (mod installedMod) isID(word string) bool { return strings.EqualFold(word, mod.ModID) }

func isNoPartOfID(r rune) bool { return strings.ContainsRune(" \n\\/'\"(),:[]", r) }

// aboutException places a text at the first frame of its stack that is in the mod's code.
func (mod installedMod) aboutException(m *game.Installed, severity diag.Severity, text string) (d diag.Diagnostic, isOurs bool) {
	d = diag.Diagnostic{Severity: severity, Code: "log-reloaded", File: mod.file.Source, Message: "Reloaded-II: " + stackTrace.Split(text, 2)[0]}
	for _, f := range frame.FindAllStringSubmatch(strings.ReplaceAll(text, "Stack Trace:", ""), -1) {
		isInLibrary := mod.ModDll != "" && strings.HasPrefix(strings.ToLower(f[1]), strings.ToLower(relpath.Stem(mod.library()))+".")
		isOurs = isOurs || isInLibrary
		if source := sourceIn(m.Project, f[2], isInLibrary); source != "" {
			d.File = source
			d.Line, _ = strconv.Atoi(f[3]) // 0 stands for an unknown line
			return d, true
		}
	}
	return d, isOurs
}

// sourceIn returns the project's file for a path that a compiler recorded, or "". All mods
// have a Mod.cs, so a path that is not in the project counts only if the code is known to be ours.
func sourceIn(project, written string, isOurs bool) string {
	parts := strings.Split(relpath.WithSlashes(written), "/")
	for i := range parts {
		disk, found := game.Find(project, strings.Join(parts[i:], "/"))
		if !found || !filepath.IsLocal(filepath.Join(parts[i:]...)) || game.IsDir(disk) {
			continue
		}
		// Under Wine, the project's path has a drive in front.
		if isOurs || strings.HasSuffix(game.FoldPath(written), game.FoldPath(disk)) || strings.EqualFold(filestat.Resolve(disk), written) {
			return disk
		}
	}
	return ""
}
