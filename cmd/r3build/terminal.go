package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/term"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// A terminal is where all output goes: results to standard output, the rest to
// standard error. Nothing passes it with a control code or a URL's secrets.
type terminal struct {
	json, quiet bool
	form        form
	here        string // paths below it are shown without it

	out      *bufio.Writer
	progress progress

	// With --json, these are printed as one object at the end.
	result      []byte
	warnings    []string
	diagnostics []diag.Diagnostic
}

func newTerminal() *terminal {
	return &terminal{form: defaultForm(), out: bufio.NewWriter(os.Stdout), warnings: []string{}}
}

// A style is the terminal's code for a colour.
type style string

const (
	faint  style = "2"
	red    style = "1;31"
	green  style = "32"
	yellow style = "33"
)

func isTerminal(f *os.File) bool {
	return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" && enableCodes(f)
}

func paint(f *os.File, s style, text string) string {
	if os.Getenv("NO_COLOR") != "" || !isTerminal(f) {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

// tidy makes one line fit to show.
func (t *terminal) tidy(line string) string {
	if t.here != filepath.Dir(t.here) && t.here != "" {
		here := t.here + string(filepath.Separator)
		line = strings.ReplaceAll(" "+line, " "+here, " ")[1:]
	}
	return human.Printable(human.Redact(line))
}

// print writes a line that was asked for.
func (t *terminal) print(format string, args ...any) {
	if !t.json {
		t.progress.end()
		fmt.Fprintln(t.out, t.tidy(fmt.Sprintf(format, args...)))
	}
}

// say writes a line about what was done.
func (t *terminal) say(format string, args ...any) {
	if !t.quiet {
		t.print(format, args...)
		t.out.Flush()
	}
}

// tell writes a message, which may have several lines, to standard error.
func (t *terminal) tell(label, message string) {
	t.progress.end()
	t.out.Flush()
	var text strings.Builder
	for line := range strings.Lines(strings.TrimSpace(message)) {
		line = strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    ")
		if text.Len() == 0 || !strings.HasPrefix(line, " ") && line != "" {
			text.WriteString(label + " ")
		}
		text.WriteString(t.tidy(line) + "\n")
	}
	fmt.Fprint(os.Stderr, text.String())
}

func (t *terminal) event(e build.Event) {
	switch e.Kind {
	case build.Checked:
		for _, d := range e.New {
			t.record(d)
			t.printDiagnostic(os.Stderr, d)
		}
	case build.Warning, build.Note:
		t.recordAs(*e.Diagnostic, e.Message)
		t.remark(*e.Diagnostic)
	case build.Progress:
		if !t.quiet {
			t.progress.show(strings.TrimSpace(t.tidy(e.Target)+" "+e.Stage), e.Done, e.Total)
		}
	}
}

// remark tells of a warning or a note. For people it is a plain sentence, which names its file.
func (t *terminal) remark(d diag.Diagnostic) {
	switch {
	case t.form != textForm:
		t.printDiagnostic(os.Stderr, d)
	case d.Severity != diag.Note:
		t.tell(paint(os.Stderr, yellow, "warning:"), d.Text())
	case !t.quiet:
		t.tell(paint(os.Stderr, faint, "note:"), d.Text())
	}
}

// fail tells of an error, after a label if that is for people.
func (t *terminal) fail(label string, err error) {
	if t.form == textForm {
		t.tell(paint(os.Stderr, red, label), human.Redact(explain(err)))
		return
	}
	d := build.Diagnose(err)
	if d.File == "" {
		d.Message, d.Fix = explain(err), ""
	}
	t.printDiagnostic(os.Stderr, d)
}

// unescaped is what JSON allows as it is, but a terminal would act on.
var unescaped = regexp.MustCompile(`[\x{7f}-\x{9f}\x{61c}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2066}-\x{2069}]`)

func marshal[T any](value T) []byte {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // every result encodes
	if !bytes.ContainsFunc(b.Bytes(), func(r rune) bool { return r >= 0x7f }) {
		return b.Bytes()
	}
	return unescaped.ReplaceAllFunc(b.Bytes(), func(c []byte) []byte { return fmt.Appendf(nil, `\u%04x`, bytes.Runes(c)[0]) })
}

// keep sets the struct whose fields --json prints.
func keep[T any](t *terminal, result T) {
	if t.json {
		t.result = marshal(result)
	}
}

// finish reports how the command ended, and whether the output was written.
func (t *terminal) finish(err error) bool {
	t.progress.end()
	end := struct {
		Warnings    []string          `json:"warnings"`
		Diagnostics []diag.Diagnostic `json:"diagnostics,omitzero"`
		Error       string            `json:"error,omitempty"`
	}{Warnings: t.warnings, Diagnostics: t.diagnostics}
	if err != nil {
		end.Error = human.Redact(explain(err))
		t.fail("error:", err)
	}
	if t.json && (err != nil || t.result != nil) {
		object := marshal(end)
		if fields, ok := bytes.CutSuffix(t.result, []byte("}\n")); ok && len(fields) > 1 {
			object = append(append(fields, ','), object[1:]...)
		}
		_, _ = t.out.Write(object) // Flush reports a failure
	}
	if err := t.out.Flush(); err != nil {
		t.tell("error:", explain(err))
		return false
	}
	return true
}
