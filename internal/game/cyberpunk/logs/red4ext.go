package logs

import (
	"regexp"
	"strings"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

const red4extFolder = "red4ext/logs"

// red4extLogs returns RED4ext's own log, whose name also tells when the game was
// started, and the one that it keeps for each of the mod's plugins.
func red4extLogs(mod *game.Installed) []game.Log {
	began := func(name string) (time.Time, error) {
		return time.ParseInLocation("2006-01-02-15-04-05.log", strings.TrimPrefix(strings.ToLower(name), "red4ext-"), time.Local)
	}
	logs := []game.Log{{
		Program: "RED4ext", IsHeading: hasDate,
		Files: []game.LogFile{{Root: mod.Folder, Folder: red4extFolder, Pattern: "red4ext" + datedName, Began: began, Read: readRED4ext}},
	}}
	for _, plugin := range mod.Matching("/red4ext/plugins/*.dll", "/red4ext/plugins/*/*.dll") {
		name := relpath.Stem(plugin.Path)
		read := func(j *game.Journal, entry string) {
			if severity, text := cutRED4ext(entry); severity != "" {
				j.Report(aboutFile(severity, "log-red4ext", name, plugin, text))
			}
		}
		logs = append(logs, game.Log{
			Program: "RED4ext", Subject: plugin.Path, IsHeading: hasDate,
			Files: []game.LogFile{{Root: mod.Folder, Folder: red4extFolder, Pattern: relpath.Escape(strings.ToLower(name)) + datedName, Read: read}},
		})
	}
	return logs
}

// cutRED4ext knows the older form, [time] [name] [level], and the newer one,
// [time] [level] [thread] [name].
func cutRED4ext(entry string) (diag.Severity, string) {
	_, rest := cutFields(entry, 1)
	second, _, _ := strings.Cut(strings.TrimPrefix(rest, "["), "]")
	if _, isLevel := levels[strings.TrimSpace(second)]; isLevel {
		return cutFields(rest, 3)
	}
	return cutFields(rest, 2)
}

var (
	pluginPath    = regexp.MustCompile(`(?i)path: '(.+\.dll)'`)
	invalidScript = regexp.MustCompile(`(?s)^(Script validation error: .*) at (.+):(\d+)$`)
)

// explained is the topic once a framework's problem is reported. More lines about it follow.
const explained = "explained"

// readRED4ext has as its topic the path of the plugin that is being loaded, since some
// warnings give only the name that the plugin calls itself.
func readRED4ext(j *game.Journal, entry string) {
	severity, text := cutRED4ext(entry)
	if severity == "" {
		if loading, isNext := between(text, "Loading plugin from '", "'..."); isNext || strings.HasSuffix(text, " loaded") {
			j.Topic = loading
		}
		return
	}
	if m := invalidScript.FindStringSubmatch(text); m != nil {
		if file, isOurs := j.Mod.At(m[2]); isOurs {
			d := aboutFile(severity, "log-red4ext", "RED4ext", file, m[1])
			d.Line = number(m[3])
			j.Report(d)
		} else {
			j.Report(otherModsScript(m[2]))
		}
		return
	}
	plugin := j.Topic
	if m := pluginPath.FindStringSubmatch(text); m != nil {
		plugin = m[1]
	}
	if file, isOurs := j.Mod.At(plugin); isOurs {
		j.Report(aboutFile(severity, "log-red4ext", "RED4ext", file, text))
		return
	}
	if plugin == "" && severity == diag.Error {
		plugin = "red4ext/RED4ext.dll"
	}
	for _, f := range j.Mod.Game.Frameworks {
		if strings.HasSuffix(game.FoldPath(plugin), game.FoldPath(f.Proof)) && len(j.Mod.Matching(f.For...)) > 0 {
			j.Topic = explained
			j.Report(diag.Warningf("log-framework", "%s, which the mod needs, has a problem: %s", f.Name, text).
				WithFix("install the version of %s that is made for your version of the game", f.Name))
		}
	}
}
