package manifest

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/internal/text/tomltext"
)

const byteOrderMark = "\uFEFF"

// A document is a parsed TOML file that remembers where its keys are.
type document struct {
	file       string
	text       string // UTF-8, without a byte-order mark
	statements []tomltext.Statement
	values     map[string]any
	err        error // the first mistake found in the values
}

// parse is the one place where a TOML file is decoded.
func parse(file string, data []byte) (*document, error) {
	d := &document{file: file, text: textfile.Decode(data)}
	for n, line := range strings.Split(d.text, "\n") {
		if !utf8.ValidString(line) {
			return nil, d.errorAt(n+1, "the file is not UTF-8: it was saved in a legacy code page (ANSI), which could stand for several letters",
				"save it again with the encoding UTF-8")
		}
	}
	d.statements = tomltext.Scan(d.text)
	for _, s := range d.statements {
		if value := d.text[s.Start:s.End]; strings.EqualFold(value, "true") || strings.EqualFold(value, "false") {
			d.text = d.text[:s.Start] + strings.ToLower(value) + d.text[s.End:]
		}
	}
	if _, err := toml.Decode(d.text, &d.values); err != nil {
		return nil, d.explain(err)
	}
	return d, nil
}

func (d *document) line(n int) string {
	if lines := strings.Split(d.text, "\n"); n >= 1 && n <= len(lines) {
		return strings.ReplaceAll(strings.TrimSpace(lines[n-1]), "\t", " ")
	}
	return ""
}

func (d *document) errorAt(line int, message, hint string) *Error {
	return &Error{File: d.file, Line: line, Source: d.line(line), Message: message, Hint: hint}
}

var (
	quotedBackslash = regexp.MustCompile(`"[^"]*\\`)
	bareValue       = regexp.MustCompile(`^([\w.-]+\s*=\s*)([^"'\[{\s#][^#]*?)\s*(#.*)?$`)
	straighten      = strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "‘", "'", "’", "'", "«", `"`, "»", `"`)
)

// explain turns a syntax error into its likely cause.
func (d *document) explain(err error) error {
	syntax, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return &Error{File: d.file, Message: err.Error()}
	}
	n := 1 + strings.Count(d.text[:min(len(d.text), max(0, syntax.Position.Start))], "\n")
	switch line := d.line(n); {
	case straighten.Replace(line) != line:
		return d.errorAt(n, "this line has curly quotes, as a word processor makes them, and TOML takes only straight ones", "write: "+straighten.Replace(line))
	case strings.HasPrefix(line, "```"):
		return d.errorAt(n, "these backticks came with an example that was copied from a page", "remove the line")
	case d.repeatsKey(n):
		return d.errorAt(n, syntax.Message, "remove or rename one of the two")
	case quotedBackslash.MatchString(line):
		return d.backslashError(n)
	case strings.ContainsAny(line, "\u00a0\u200b\u3000"+byteOrderMark):
		return d.errorAt(n, "this line has a non-breaking or invisible space, as text copied from a web page does", "type the line again")
	case bareValue.MatchString(line):
		return d.errorAt(n, "text must be in quotes", "write: "+strings.ReplaceAll(bareValue.ReplaceAllString(line, `$1"$2"`), `\`, "/"))
	default:
		return d.errorAt(n, "this is not valid TOML: "+syntax.Message, "look for a missing quote, bracket, comma or = here or just above")
	}
}

// repeatsKey reports whether a line sets what an earlier one has set, wholly or in part.
func (d *document) repeatsKey(line int) bool {
	at := slices.IndexFunc(d.statements, func(s tomltext.Statement) bool { return s.Line == line })
	if at < 0 {
		return false
	}
	own := d.statements[at]
	return slices.ContainsFunc(d.statements[:at], func(earlier tomltext.Statement) bool {
		isNested := isInside(earlier.Key, own.Key) || isInside(own.Key, earlier.Key)
		return earlier.Key == own.Key || isNested && !earlier.IsHeader()
	})
}

func isInside(key, outer string) bool {
	return strings.HasPrefix(key, outer+".") || strings.HasPrefix(key, outer+"[")
}

func (d *document) backslashError(line int) *Error {
	return d.errorAt(line, `a backslash inside double quotes starts an escape in TOML (\t is a tab), so this is not the path it seems`,
		"use forward slashes, or single quotes: "+strings.ReplaceAll(d.line(line), `\`, "/"))
}

// find returns the statement that sets key, or the nearest one around or in it.
func (d *document) find(key string) tomltext.Statement {
	for ; key != ""; key = key[:max(0, strings.LastIndexAny(key, ".["))] {
		for _, s := range d.statements {
			if s.Key == key {
				return s
			}
		}
		for _, s := range d.statements {
			if strings.HasPrefix(s.Key, key+".") || strings.HasPrefix(s.Key, key+"[") {
				return s
			}
		}
	}
	return tomltext.Statement{}
}

func (d *document) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}
