package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// A form is a way to write diagnostics, and the value of --diagnostics.
type form string

const (
	textForm    form = "text"
	msbuildForm form = "msbuild"
	githubForm  form = "github"
)

var forms = []string{string(textForm), string(msbuildForm), string(githubForm)}

func defaultForm() form {
	if os.Getenv("GITHUB_ACTIONS") == "true" {
		return githubForm
	}
	return textForm
}

func (f *form) String() string { return string(*f) }
func (f *form) Type() string   { return "FORM" }

func (f *form) Set(value string) error {
	if !slices.Contains(forms, value) {
		return fmt.Errorf("use %s", human.Either(forms))
	}
	*f = form(value)
	return nil
}

// record keeps a diagnostic for --json.
func (t *terminal) record(d diag.Diagnostic) { t.recordAs(d, t.sentence(d)) }

// recordAs takes the text for the list of warnings too.
func (t *terminal) recordAs(d diag.Diagnostic, text string) {
	d.Message, d.Fix, d.Source = human.Redact(d.Message), human.Redact(d.Fix), human.Redact(d.Source)
	t.diagnostics = append(t.diagnostics, d)
	if d.Severity != diag.Note {
		t.warnings = append(t.warnings, human.Redact(text))
	}
}

// sentence returns the text of a diagnostic that does not name its own file.
func (t *terminal) sentence(d diag.Diagnostic) string {
	if d.File == "" {
		return d.Text()
	}
	return t.place(d) + ": " + d.Text()
}

// printDiagnostic writes a diagnostic to standard output or standard error, in the form
// that was asked for.
func (t *terminal) printDiagnostic(to *os.File, d diag.Diagnostic) {
	if t.quiet && d.Severity == diag.Note {
		return
	}
	t.progress.end()
	t.out.Flush()
	// A message may start with its file's name, for where the place is not shown.
	d.Message = strings.TrimPrefix(d.Message, filepath.Base(d.File)+": ")
	switch t.form {
	case msbuildForm:
		fmt.Fprintln(to, t.forMSBuild(d))
	case githubForm:
		fmt.Fprintln(to, t.forGitHub(d))
	default:
		fmt.Fprintln(to, t.forPeople(to, d))
	}
}

func (t *terminal) place(d diag.Diagnostic) string { return t.tidy(d.Place()) }

// oneLine makes text fit to show, and joins its lines.
func (t *terminal) oneLine(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, t.tidy(strings.TrimSpace(line)))
	}
	return strings.Join(lines, " ")
}

// forPeople gives the form that compilers use, and that editors therefore read.
func (t *terminal) forPeople(to *os.File, d diag.Diagnostic) string {
	colour := map[diag.Severity]style{diag.Error: red, diag.Warning: yellow, diag.Note: faint}[d.Severity]
	text := fmt.Sprintf("%s %s [%s]", paint(to, colour, string(d.Severity)+":"), t.oneLine(d.Message), d.Code)
	if d.File != "" {
		text = t.place(d) + ": " + text
	}
	if source := strings.TrimSpace(d.Source); source != "" {
		text += "\n    " + human.Printable(human.Redact(strings.ReplaceAll(source, "\t", " ")))
	}
	for line := range strings.Lines(d.Fix) {
		text += "\n      " + t.tidy(strings.TrimSpace(line))
	}
	return text
}

// forMSBuild gives the canonical form, which is one line. The path is whole, since MSBuild
// would take any other as relative to its own project. It has no notes, and passes over them.
func (t *terminal) forMSBuild(d diag.Diagnostic) string {
	origin := cmp.Or(human.Printable(d.File), "r3build")
	switch {
	case d.Line > 0 && d.Column > 0:
		origin += fmt.Sprintf("(%d,%d)", d.Line, d.Column)
	case d.Line > 0:
		origin += fmt.Sprintf("(%d)", d.Line)
	}
	return fmt.Sprintf("%s: %s %s: %s", origin, d.Severity, d.Code, t.oneLine(d.Text()))
}

var (
	githubData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	githubProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// forGitHub gives a workflow command. Its file is relative to the checkout, or GitHub
// could not show it beside the line. The log shows only the text, so that has the place too.
func (t *terminal) forGitHub(d diag.Diagnostic) string {
	command := string(d.Severity)
	if d.Severity == diag.Note {
		command = "notice"
	}
	properties, text := "", t.oneLine(d.Message)
	if d.File != "" {
		file := d.File
		if relative, err := filepath.Rel(cmp.Or(os.Getenv("GITHUB_WORKSPACE"), t.here), file); err == nil {
			file = relative
		}
		properties = "file=" + githubProperty.Replace(human.Printable(filepath.ToSlash(file))) + ","
		text = t.place(d) + ": " + text
	}
	if d.Line > 0 {
		properties += fmt.Sprintf("line=%d,", d.Line)
	}
	if d.Line > 0 && d.Column > 0 {
		properties += fmt.Sprintf("col=%d,", d.Column)
	}
	if d.Fix != "" {
		text += "\n" + t.oneLine(d.Fix)
	}
	return fmt.Sprintf("::%s %stitle=%s::%s", command, properties, githubProperty.Replace(d.Code), githubData.Replace(text))
}
