// Package logs reads what the frameworks of Cyberpunk 2077 log about a mod.
package logs

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
)

// For returns the logs that can tell of a mod.
func For(mod *game.Installed) []game.Log {
	return slices.Concat(red4extLogs(mod), redscriptLogs(mod), archiveXLLogs(mod), tweakXLLogs(mod), cetLogs(mod))
}

// datedName is the end of the name of a log that is started anew with each run.
const datedName = "-????-??-??-??-??-??.log"

// hasDate reports whether a line starts as in "[2026-03-02 ", which all but redscript's entries do.
func hasDate(line string) bool {
	return len(line) > 12 && line[0] == '[' && line[5] == '-' && line[8] == '-' && line[11] == ' '
}

// levels has spdlog's names. Those that tell of no trouble have no severity.
var levels = map[string]diag.Severity{
	"trace": "", "debug": "", "info": "", "warning": diag.Warning, "error": diag.Error, "critical": diag.Error,
}

// cutFields takes a number of fields in square brackets off an entry. Their order
// differs between programs and versions, so the level is known by its name.
func cutFields(entry string, count int) (severity diag.Severity, text string) {
	for range count {
		field, rest, found := strings.Cut(entry, "] ")
		if !found || !strings.HasPrefix(field, "[") {
			break
		}
		severity = cmp.Or(severity, levels[strings.TrimSpace(field[1:])])
		entry = rest
	}
	return severity, entry
}

// between returns what text has after a prefix and before a suffix.
func between(text, prefix, suffix string) (string, bool) {
	rest, found := strings.CutPrefix(text, prefix)
	if !found {
		return "", false
	}
	return strings.CutSuffix(rest, suffix)
}

func number(digits string) int {
	n, err := strconv.Atoi(digits)
	if err != nil {
		return 0
	}
	return n
}

// syntaxError matches how yaml-cpp, and TweakXL's reader of .tweak files, give a place.
var syntaxError = regexp.MustCompile(`^(?:yaml-cpp: error at line (\d+), column (\d+)|[^:]+\.tweak:(\d+):(\d+)): (.*)`)

// aboutFile returns a program's words about a file, at the place that they give.
func aboutFile(severity diag.Severity, code, program string, file game.InstalledFile, text string) diag.Diagnostic {
	d := diag.Diagnostic{Severity: severity, Code: code, File: file.Source}
	if m := syntaxError.FindStringSubmatch(text); m != nil {
		d.Line, d.Column, text = number(m[1]+m[3]), number(m[2]+m[4]), m[5]
	}
	d.Message = program + ": " + text
	return d
}
