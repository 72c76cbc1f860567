package gamelog

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/text/human"
)

// findings returns what the log says, fit to show and with the source lines.
func (l *log) findings() []game.Finding {
	found, hasMore := l.journal.Findings()
	if hasMore {
		more := diag.Notef("log-too-long", "%s has more to say about the mod than is shown", l.program)
		found = append(found, game.Finding{Diagnostic: more.WithFix("mend these first, or read %s", l.tails[len(l.tails)-1].path)})
	}
	if l.failure != nil {
		found = append(found, game.Finding{Diagnostic: diag.Warningf("log-unreadable", "the log of %s cannot be read: %v", l.program, l.failure)})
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

func diagnostics(found []game.Finding) []diag.Diagnostic {
	list := make([]diag.Diagnostic, len(found))
	for i, f := range found {
		list[i] = f.Diagnostic
	}
	return list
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
