package pattern

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/internal/fs/names"
)

// A glob is a pattern cut at its slashes.
type glob []segment

// A segment matches one name of a path or, if it is "**", any number of them.
type segment struct {
	text     string // folded, and without escapes
	tokens   []token
	anyDepth bool
}

// A token matches one character of a name or, if it is a star, any number of them.
type token struct {
	kind   tokenKind
	letter rune // folded
	class  *class
}

type tokenKind uint8

const (
	letter tokenKind = iota
	anyLetter
	inClass
	star
)

// escapable is what a backslash escapes outside a class. Before anything else it
// is the separator that Windows users type.
const escapable = "[]!# "

// parseGlob also reports whether the text has a slash before its end, and whether
// it ends in one.
func parseGlob(text string) (g glob, anchored, folderOnly bool, err error) {
	g = glob{{}}
	for rest := text; rest != ""; {
		current := &g[len(g)-1]
		r, size := utf8.DecodeRuneInString(rest)
		source := rest[:size]
		rest = rest[size:]
		var t token
		switch {
		case r == '\\' && rest != "" && strings.IndexByte(escapable, rest[0]) >= 0:
			source = rest[:1]
			rest = rest[1:]
			t.letter = rune(source[0])
		case r == '\\' || r == '/':
			g = append(g, segment{})
			continue
		case r == '*':
			t.kind = star
		case r == '?':
			t.kind = anyLetter
		case r == '[':
			c, length, err := parseClass(rest)
			if err != nil {
				return nil, false, false, err
			}
			t = token{kind: inClass, class: c}
			source += rest[:length]
			rest = rest[length:]
			anchored = anchored || strings.Contains(source, "/")
		default:
			t.letter, _ = utf8.DecodeRuneInString(names.Fold(source))
		}
		current.tokens = append(current.tokens, t)
		current.text += names.Fold(source)
	}
	if last := len(g) - 1; last > 0 && g[last].text == "" {
		g = g[:last]
		folderOnly = true
	}
	anchored = anchored || len(g) > 1
	if len(g) > 1 && (g[0].text == "" || g[0].text == ".") {
		g = g[1:]
	}
	if anchored {
		g = markAnyDepth(g)
	}
	return g, anchored, folderOnly, nil
}

var errUnclosed = errors.New(`has a [ that is not closed; write \[ for the bracket itself`)

func markAnyDepth(g glob) glob {
	for i := range g {
		g[i].anyDepth = len(g[i].text) >= 2 && strings.Trim(g[i].text, "*") == ""
	}
	if g[len(g)-1].anyDepth {
		// At the end it means what is inside the folder, and not the folder itself.
		g = append(g, segment{text: "*", tokens: []token{{kind: star}}})
	}
	return g
}

// match takes a folded path.
//
// Both it and the matching of a name go back only to the latest wildcard when they
// fail. That is enough, and it keeps the time polynomial for any pattern.
func (g glob) match(path string) bool {
	const none = -1
	next, at := 0, 0
	retryNext, retryAt := none, 0
	for at <= len(path) {
		if next < len(g) && g[next].anyDepth {
			next++
			retryNext, retryAt = next, at
			continue
		}
		name, _, _ := strings.Cut(path[at:], "/")
		if next < len(g) && g[next].match(name) {
			next++
			at += len(name) + 1
			continue
		}
		if retryNext == none {
			return false
		}
		skipped, _, _ := strings.Cut(path[retryAt:], "/")
		retryAt += len(skipped) + 1
		next, at = retryNext, retryAt
	}
	return !slices.ContainsFunc(g[next:], func(s segment) bool { return !s.anyDepth })
}

func (s *segment) match(name string) bool {
	const none = -1
	next, at := 0, 0
	retryNext, retryAt := none, 0
	for at < len(name) {
		if next < len(s.tokens) && s.tokens[next].kind == star {
			next++
			retryNext, retryAt = next, at
			continue
		}
		r, size := utf8.DecodeRuneInString(name[at:])
		if next < len(s.tokens) && s.tokens[next].match(r) {
			next++
			at += size
			continue
		}
		if retryNext == none {
			return false
		}
		_, size = utf8.DecodeRuneInString(name[retryAt:])
		retryAt += size
		next, at = retryNext, retryAt
	}
	return !slices.ContainsFunc(s.tokens[next:], func(t token) bool { return t.kind != star })
}

func (t *token) match(r rune) bool {
	switch t.kind {
	case letter:
		return r == t.letter
	case inClass:
		return t.class.match(r)
	}
	return true
}
