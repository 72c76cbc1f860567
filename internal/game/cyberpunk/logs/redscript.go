package logs

import (
	"path"
	"regexp"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

func redscriptLogs(mod *game.Installed) []game.Log {
	if len(mod.Matching("*.reds")) == 0 {
		return nil
	}
	return []game.Log{{
		Program: "redscript", IsHeading: redscriptHeading.MatchString,
		Files: []game.LogFile{{Root: mod.Folder, Folder: "r6/logs", Pattern: "redscript_rcurrent.log", Read: readRedscript}},
	}}
}

var (
	redscriptHeading = regexp.MustCompile(`^\[(ERROR|WARN|INFO|DEBUG|TRACE)(?: - [^\]]*)?\] `)
	redscriptPlace   = regexp.MustCompile(`^(?:\[\w+\] )?At (.+?):(\d+):(\d+):?$`)
)

// causeIsKnown is the topic once an error with a place has been read. The compiler's
// summary then adds nothing.
const causeIsKnown = "failed"

func readRedscript(j *game.Journal, entry string) {
	heading := redscriptHeading.FindStringSubmatch(entry)
	text := entry[len(heading[0]):]
	severity := map[string]diag.Severity{"ERROR": diag.Error, "WARN": diag.Warning}[heading[1]]
	if severity == "" {
		if strings.HasPrefix(text, "Compiling ") {
			j.Restart()
		}
		return
	}
	lines := strings.Split(text, "\n")
	place := redscriptPlace.FindStringSubmatch(lines[0])
	if place == nil {
		if severity == diag.Error && j.Topic != causeIsKnown {
			j.Report(diag.Warningf("log-redscript", "redscript: %s", text))
		}
		return
	}
	if severity == diag.Error {
		j.Topic = causeIsKnown
	}
	file, isOurs := j.Mod.At(place[1])
	if !isOurs {
		if severity == diag.Error {
			j.Report(otherModsScript(place[1]))
		}
		return
	}
	d := diag.Diagnostic{Severity: severity, Code: "log-redscript", File: file.Source, Line: number(place[2]), Column: number(place[3])}
	// The source line and a line of carets come before the message.
	message := lines[1:]
	if len(message) > 2 && strings.Trim(message[1], " ^") == "" {
		d.Source, message = message[0], message[2:]
	}
	d.Message = "redscript: " + strings.Join(message, "\n")
	j.Report(d)
}

var scriptOwner = regexp.MustCompile(`(?i)(?:^|/)((?:r6/scripts|red4ext/plugins)/[^/]+)`)

// otherModsScript names only the mod, so that all its errors make one diagnostic.
func otherModsScript(written string) diag.Diagnostic {
	written = relpath.WithSlashes(written)
	owner := path.Base(written)
	if m := scriptOwner.FindStringSubmatch(written); m != nil {
		owner = m[1]
	}
	return diag.Warningf("log-other-mod", "redscript: %s, which is no part of this mod, has errors, and those stop this mod's scripts too", owner).
		WithFix("update it, install what it needs, or take it out of the game while you test")
}
