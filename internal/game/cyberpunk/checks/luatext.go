package checks

// Cyber Engine Tweaks runs LuaJIT, and the parser that checks it knows Lua 5.1. The two
// differ mostly in their words: numbers such as 1ULL, escapes, and letters beyond ASCII. So
// the words are read here, and the parser gets the same program with plain ones in their place.

import (
	"regexp"
	"slices"
	"strings"
)

// A luaWord is a name, a string, a number or an operator.
type luaWord struct {
	offset int
	text   string
}

func (w luaWord) isString() bool {
	return len(w.text) > 1 && strings.IndexByte(`"'[`, w.text[0]) >= 0
}

// A luaMistake is a word that LuaJIT refuses.
type luaMistake struct {
	offset       int
	problem, fix string
}

var (
	longBracket = regexp.MustCompile(`^\[=*\[`)
	luaNumber   = regexp.MustCompile(`(?i)^(?:(?:\d+|0x[\da-f]+|0b[01]+)(?:u?ll|llu)|(?:0b[01]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|0x(?:[\da-f]+\.?[\da-f]*|\.[\da-f]+)(?:p[+-]?\d+)?)i?)$`)
	luaEscape   = regexp.MustCompile(`^\\(?:[abfnrtv\\"']|\r\n|\n\r|[\r\n]|z\s*|x[[:xdigit:]]{2}|u\{[[:xdigit:]]+\}|\d)`)
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c byte) bool { return c == '_' || c >= 0x80 || 'a' <= c|0x20 && c|0x20 <= 'z' }

// luaWords cuts a script into words, without its comments.
func luaWords(text string) (words []luaWord, _ *luaMistake) {
	at := 0
	if strings.HasPrefix(text, "#") {
		at = lineLength(text)
	}
	for at < len(text) {
		rest := text[at:]
		length, mistake := luaWordLength(rest)
		if mistake != nil {
			mistake.offset += at
			return nil, mistake
		}
		if rest[0] > ' ' && !strings.HasPrefix(rest, "--") {
			words = append(words, luaWord{at, rest[:length]})
		}
		at += length
	}
	return words, nil
}

func lineLength(text string) int {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		return end
	}
	return len(text)
}

// luaWordLength measures the word, comment or space that starts a text.
func luaWordLength(text string) (int, *luaMistake) {
	switch c := text[0]; {
	case strings.HasPrefix(text, "--[") && longBracket.MatchString(text[2:]):
		length, mistake := longLength(text[2:])
		return 2 + length, mistake
	case strings.HasPrefix(text, "--"):
		return lineLength(text), nil
	case c == '[' && longBracket.MatchString(text):
		return longLength(text)
	case c == '"' || c == '\'':
		return quotedLength(text)
	case strings.HasPrefix(text, "..."):
		return 3, nil
	case len(text) > 1 && slices.Contains([]string{"..", "==", "~=", "<=", ">=", "::"}, text[:2]):
		return 2, nil
	case isDigit(c) || c == '.' && len(text) > 1 && isDigit(text[1]):
		return numberLength(text)
	case isLetter(c):
		return nameLength(text), nil
	}
	return 1, nil
}

func nameLength(text string) (n int) {
	for n < len(text) && (isLetter(text[n]) || isDigit(text[n])) {
		n++
	}
	return n
}

func longLength(text string) (int, *luaMistake) {
	opener := longBracket.FindString(text)
	closer := strings.ReplaceAll(opener, "[", "]")
	end := strings.Index(text, closer)
	if end < 0 {
		return 0, &luaMistake{0, "this " + opener + " is never closed", "add " + closer + " where it ends"}
	}
	return end + len(closer), nil
}

func quotedLength(text string) (int, *luaMistake) {
	for at := 1; at < len(text) && text[at] != '\n' && text[at] != '\r'; at++ {
		switch text[at] {
		case text[0]:
			return at + 1, nil
		case '\\':
			escape := luaEscape.FindString(text[at:])
			if escape == "" {
				return 0, &luaMistake{at, "in quotes a backslash starts an escape, and this is none", `write each backslash twice, as in "base\\coat"`}
			}
			at += len(escape) - 1
		}
	}
	return 0, &luaMistake{0, "this quote is not closed on its line", "add the closing " + text[:1]}
}

func numberLength(text string) (int, *luaMistake) {
	exponent := byte('e')
	if len(text) > 1 && text[1]|0x20 == 'x' {
		exponent = 'p'
	}
	n := 1
	for n < len(text) && (isLetter(text[n]) || isDigit(text[n]) || text[n] == '.' || (text[n] == '+' || text[n] == '-') && text[n-1]|0x20 == exponent) {
		n++
	}
	if strings.Trim(text[:n], "0123456789") != "" && !luaNumber.MatchString(text[:n]) {
		return 0, &luaMistake{0, text[:n] + " is not a number", "if it is two things, put a space between them"}
	}
	return n, nil
}

// plainLua returns a program of Lua 5.1 with one word on each line, which is sound just if
// the words make a sound program for LuaJIT. The line of an error is then its word's number.
func plainLua(words []luaWord) string {
	var plain strings.Builder
	for i, w := range words {
		text := w.text
		isLast := i == len(words)-1
		switch {
		case w.isString():
			text = `""`
		case isDigit(text[0]) || len(text) > 1 && text[0] == '.' && isDigit(text[1]):
			text = "0"
		case text == "break": // which need not end its block
			text = "do end"
		case text == "(": // the parser refuses one that starts a line, unless a comment is before it
			text = "--[[]]("
		case text == "goto" && (isLast || !isLetter(words[i+1].text[0])), strings.ContainsFunc(text, func(r rune) bool { return r >= 0x80 }):
			text = "name"
		}
		plain.WriteString(text)
		if !isLast {
			plain.WriteByte('\n')
		}
	}
	return plain.String()
}
