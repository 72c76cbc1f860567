package manifest

import (
	"fmt"
	"strings"

	"github.com/r3build/r3build/diag"
)

// An Error is a mistake in a configuration file or in a request made of it.
type Error struct {
	File    string // empty if no file is at fault
	Line    int    // from 1, or 0 if no line is at fault
	Source  string // the text of that line
	Message string
	Hint    string // what to do

	unversioned *Config
}

// Unversioned returns the configuration with no version, if all that is wrong with it is the
// file that version_from names. Otherwise it returns nil.
func (e *Error) Unversioned() *Config { return e.unversioned }

// Diagnostic returns the mistake with the code "configuration" or, if no file is at
// fault, "usage".
func (e *Error) Diagnostic() diag.Diagnostic {
	d := diag.Diagnostic{Severity: diag.Error, Code: "configuration", File: e.File, Line: e.Line, Source: e.Source, Message: e.Message, Fix: e.Hint}
	if e.File == "" {
		d.Code = "usage"
	}
	return d
}

func (e *Error) Error() string {
	var b strings.Builder
	switch {
	case e.Line > 0:
		fmt.Fprintf(&b, "%s:%d: ", e.File, e.Line)
	case e.File != "":
		fmt.Fprintf(&b, "%s: ", e.File)
	}
	b.WriteString(e.Message)
	if e.Line > 0 {
		fmt.Fprintf(&b, "\n  %d | %s", e.Line, e.Source)
	}
	if e.Hint != "" {
		fmt.Fprintf(&b, "\n  %s", e.Hint)
	}
	return b.String()
}
