package gamelog

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// diagnostics returns the log's findings, fit to show and with their source lines.
func (l *log) diagnostics() []diag.Diagnostic {
	found, hasMore := l.journal.Findings()
	if hasMore {
		found = append(found, diag.Notef("log-too-long", "%s has more to say about the mod than is shown", l.program).
			WithFix("mend these first, or read %s", l.tails[len(l.tails)-1].path))
	}
	if l.failure != nil {
		found = append(found, diag.Warningf("log-unreadable", "the log of %s cannot be read: %v", l.program, l.failure))
	}
	for i := range found {
		d := &found[i]
		if d.Source == "" && d.Line > 0 {
			d.Source = lineOf(l.journal.Mod.Text(d.File), d.Line)
		}
		d.Message = clean(strings.Join(strings.Fields(d.Message), " "))
		d.Source = clean(strings.ReplaceAll(d.Source, "\t", " "))
	}
	return found
}

func lineOf(text string, number int) string {
	for line := range strings.Lines(text) {
		if number--; number == 0 {
			return strings.TrimRight(line, "\r\n")
		}
	}
	return ""
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

// clean leaves a text short, and with nothing that a terminal would act on.
func clean(text string) string {
	const longest = 600
	text = human.Redact(colourCode.ReplaceAllString(text, ""))
	if len(text) > longest {
		end := longest
		for end > longest-utf8.UTFMax && !utf8.RuneStart(text[end]) {
			end--
		}
		text = text[:end] + "..."
	}
	return human.Printable(text)
}
