// Package tomltext finds where things are in the text of a TOML file, which the TOML
// library does not say. Errors can then show their line, and a value can be changed
// with every comment left in its place.
package tomltext

import (
	"fmt"
	"regexp"
	"strings"
)

// A Statement is a table's header, or a key with its value.
type Statement struct {
	Key        string // in full, such as target.mod.add[0].from
	Line       int
	Start, End int // of the value in the text; equal for a header

	// These are offsets too: of its first word, of its key's last name, and of the line
	// that follows it.
	first, lastName, lineEnd int
}

// IsHeader reports whether the statement has no value.
func (s Statement) IsHeader() bool { return s.Start == s.End }

var token = regexp.MustCompile(`(?s)"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\[^\n]|[^"\\\n])*"|'[^'\n]*'|#[^\n]*|[\w-]+|[^ \t\r]`)

// Tokens returns the spans of a text's strings, comments, words, marks and line breaks.
func Tokens(text string) [][]int { return token.FindAllStringIndex(text, -1) }

// Scan finds the statements of a text. It takes any text, valid or not.
func Scan(text string) []Statement {
	var (
		statements []Statement
		table      string
		counts     = make(map[string]int) // of each array of tables so far
		tokens     [][]int                // of the statement being read
		depth      int
		line       = 1
		lineStart  int // where the first token of the latest statement is
	)
	text += "\n"
	for _, span := range Tokens(text) {
		switch text[span[0]] {
		case '#':
			continue
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
		if text[span[0]] != '\n' {
			tokens = append(tokens, span)
			continue
		}
		if depth > 0 || len(tokens) == 0 {
			continue
		}
		line += strings.Count(text[lineStart:tokens[0][0]], "\n")
		lineStart = tokens[0][0]
		key, value := splitKey(text, tokens)
		s := Statement{Key: Join(table, key), Line: line, first: lineStart, lineEnd: min(span[1], len(text)-1)}
		switch {
		case strings.HasPrefix(text[lineStart:], "[["):
			table = fmt.Sprintf("%s[%d]", key, counts[key])
			counts[key]++
			s.Key = table
		case text[lineStart] == '[':
			table = key
			s.Key = key
		case len(value) > 0:
			s.Start, s.End = value[0][0], value[len(value)-1][1]
			s.lastName = tokens[max(0, len(tokens)-len(value)-2)][0]
		}
		statements = append(statements, s)
		tokens = nil
	}
	return statements
}

// splitKey returns a statement's dotted key, and the tokens after its "=".
func splitKey(text string, tokens [][]int) (key string, value [][]int) {
	for i, span := range tokens {
		switch word := text[span[0]:span[1]]; word {
		case "=":
			return key, tokens[i+1:]
		case "[", "]", ".":
		default:
			key = Join(key, strings.Trim(word, `"'`))
		}
	}
	return key, nil
}

// Join returns the full key of one in a table.
func Join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}
