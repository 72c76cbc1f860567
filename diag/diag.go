// Package diag has the one type for anything that r3build tells a user about their
// mod: warnings, notes, mistakes in a configuration, and what a check finds.
//
// A program decides by a diagnostic's severity and code, which are stable. The words
// are for people, and may change.
package diag

import "fmt"

// A Severity says how much a diagnostic matters.
type Severity string

// The severities, from the most to the least serious.
const (
	// Error is for what certainly cannot work.
	Error Severity = "error"
	// Warning is for what the user may want to mend.
	Warning Severity = "warning"
	// Note is for what needs no mending.
	Note Severity = "note"
)

// A Diagnostic tells of one cause, however many files that touches. It may gain fields,
// so name the fields in its literals.
type Diagnostic struct {
	Severity Severity `json:"severity"`
	// Code names the kind of problem, in small letters and dashes, such as "missing-file".
	Code string `json:"code"`
	// File is the one that the author edits, or empty if no one file is at fault.
	File string `json:"file"`
	// Line and Column count from 1, and are 0 if they are not known.
	Line   int `json:"line,omitempty"`
	Column int `json:"column,omitempty"`
	// Source is the text of that line.
	Source  string `json:"source,omitempty"`
	Message string `json:"message"`
	// Fix says how to mend it.
	Fix string `json:"fix,omitempty"`
	// Paths lists all the files that it is about, where the message names only some.
	Paths []string `json:"paths,omitempty"`
}

// Errorf returns a diagnostic of severity [Error].
func Errorf(code, format string, args ...any) Diagnostic {
	return Diagnostic{Severity: Error, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Warningf returns a diagnostic of severity [Warning].
func Warningf(code, format string, args ...any) Diagnostic {
	return Diagnostic{Severity: Warning, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Notef returns a diagnostic of severity [Note].
func Notef(code, format string, args ...any) Diagnostic {
	return Diagnostic{Severity: Note, Code: code, Message: fmt.Sprintf(format, args...)}
}

// WithFix returns a copy that says how to mend the problem.
func (d Diagnostic) WithFix(format string, args ...any) Diagnostic {
	d.Fix = fmt.Sprintf(format, args...)
	return d
}

// In returns a copy that is about a file.
func (d Diagnostic) In(file string) Diagnostic {
	d.File = file
	return d
}

// Text returns the message and the fix as one sentence.
func (d Diagnostic) Text() string {
	if d.Fix == "" {
		return d.Message
	}
	return d.Message + "; " + d.Fix
}

// Place returns the file, line and column with colons between them, as far as they are known.
func (d Diagnostic) Place() string {
	switch {
	case d.Line > 0 && d.Column > 0:
		return fmt.Sprintf("%s:%d:%d", d.File, d.Line, d.Column)
	case d.Line > 0:
		return fmt.Sprintf("%s:%d", d.File, d.Line)
	}
	return d.File
}
