package manifest

import (
	"fmt"
	"regexp"
	"strings"
)

// A statement is a table's header, or a key with its value. The TOML library
// does not say where those are, and both errors and stamping need to know.
type statement struct {
	key        string // in full, such as target.mod.add[0].from
	line       int
	start, end int // of the value in the text; equal for a header
}

var token = regexp.MustCompile(`(?s)"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\[^\n]|[^"\\\n])*"|'[^'\n]*'|#[^\n]*|[\w-]+|[^ \t\r]`)

// scan finds the statements of a text. It takes any text, valid or not.
func scan(text string) []statement {
	var (
		statements []statement
		table      string
		counts     = make(map[string]int) // of each array of tables so far
		tokens     [][]int                // of the statement being read
		depth      int
		line       = 1
		lineStart  int // where the first token of the latest statement is
	)
	text += "\n"
	for _, span := range token.FindAllStringIndex(text, -1) {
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
		s := statement{key: join(table, key), line: line}
		switch {
		case strings.HasPrefix(text[lineStart:], "[["):
			table = fmt.Sprintf("%s[%d]", key, counts[key])
			counts[key]++
			s.key = table
		case text[lineStart] == '[':
			table = key
			s.key = key
		case len(value) > 0:
			s.start, s.end = value[0][0], value[len(value)-1][1]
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
			key = join(key, strings.Trim(word, `"'`))
		}
	}
	return key, nil
}

func join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}
