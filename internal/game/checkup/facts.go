package checkup

import (
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/diag"
)

// A Fact is one thing that a file says, such as a path that it names. It depends on the
// file's content alone, and so can be remembered by the file's hash.
type Fact struct {
	// Kind is the reader's own word for it, or a problem's code.
	Kind   string
	Text   string
	Number uint64
	// Detail is nil for most facts of binary files, of which there are very many.
	*Detail
}

// Detail says where in a text a fact is, and for a problem how to mend it.
type Detail struct {
	Place
	// Severity is set if the fact is a problem, whose message is the fact's text.
	Severity diag.Severity
	Fix      string
}

// A Place is a position in a text, with the text of its line.
type Place struct {
	Line, Column int
	Source       string
}

// Problem returns a fact for a mistake that a file has, whatever is around it.
func Problem(at Place, d diag.Diagnostic) Fact {
	return Fact{Kind: d.Code, Text: d.Message, Detail: &Detail{at, d.Severity, d.Fix}}
}

// Mention returns a fact that has a place.
func Mention(at Place, kind, text string) Fact {
	return Fact{Kind: kind, Text: text, Detail: &Detail{Place: at}}
}

// Locate returns a diagnostic with the fact's place, if it has one.
func (f Fact) Locate(d diag.Diagnostic) diag.Diagnostic {
	if f.Detail != nil {
		d.Line, d.Column, d.Source = f.Line, f.Column, f.Source
	}
	return d
}

// Diagnostic returns a fact that is a problem as one.
func (f Fact) Diagnostic() diag.Diagnostic {
	return f.Locate(diag.Diagnostic{Severity: f.Severity, Code: f.Kind, Message: f.Text, Fix: f.Fix})
}

// ReportProblems reports those of a file's facts that are problems. The same message in
// several places is told once, unless it is an error: each of those must be mended.
func (m *Mod) ReportProblems(file *File, facts []Fact) {
	for _, f := range facts {
		if f.Detail == nil || f.Severity == "" {
			continue
		}
		d := f.Diagnostic()
		if d.Severity == diag.Error {
			m.Report(file, d)
		} else {
			m.ReportCause(d.Message, file, d)
		}
	}
}

// Lines are those of a text.
type Lines []string

// SplitLines cuts a text at its line feeds.
func SplitLines(text string) Lines { return strings.Split(text, "\n") }

// At returns the place at a line and a column, which count from 1. A column of 0 is unknown.
func (l Lines) At(line, column int) Place {
	const longest = 200
	if line < 1 || len(l) == 0 {
		return Place{}
	}
	line = min(line, len(l))
	source := strings.TrimRight(l[line-1], " \r")
	if len(source) > longest {
		source = strings.ToValidUTF8(source[:longest], "") + "..."
	}
	return Place{line, column, strings.Clone(source)}
}

// AtOffset returns the place of one of the text's bytes.
func (l Lines) AtOffset(offset int) Place {
	for i, line := range l {
		if offset <= len(line) || i == len(l)-1 {
			return l.At(i+1, utf8.RuneCountInString(line[:max(0, min(offset, len(line)))])+1)
		}
		offset -= len(line) + 1
	}
	return Place{}
}
