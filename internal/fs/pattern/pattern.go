// Package pattern matches paths by the rules of .gitignore, character classes
// included. It refuses a pattern that git would silently never match because of
// an unclosed bracket or an unknown class.
//
// It differs from git where Windows users would be surprised, and does so on
// every system: case is ignored, a backslash outside brackets is a slash unless it
// escapes one of "[]!# ", a pattern may start with "./", and "?" or a class takes
// a whole character where git takes one byte.
package pattern

import (
	"fmt"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
)

// A Rule is one pattern.
type Rule struct {
	Text    string // as written
	Negated bool

	glob       glob
	anchored   bool // it matches the whole path, not the last name
	folderOnly bool
	// Nearly every rule is a name with at most a star at either end. Matching
	// those as plain text keeps a scan as fast as the disk.
	shape   shape
	literal string
	// A name that matches has this first and last byte, where they are not zero.
	first, last byte
}

type shape uint8

const (
	general shape = iota
	exact
	prefix
	suffix
)

// A List is rules in order. The last that matches decides.
type List []Rule

// Compile checks patterns. It skips blank ones and comments.
func Compile(patterns []string) (List, error) {
	var list List
	for _, text := range patterns {
		trimmed := trimSpaces(text)
		if trimmed == "" || trimmed[0] == '#' {
			continue
		}
		r := Rule{Text: text}
		trimmed, r.Negated = strings.CutPrefix(trimmed, "!")
		var err error
		r.glob, r.anchored, r.folderOnly, err = parseGlob(trimmed)
		if err != nil {
			return nil, fmt.Errorf("the pattern %q %w", text, err)
		}
		r.shape, r.literal = r.findShape()
		r.first, r.last = r.findEnds()
		list = append(list, r)
	}
	return list, nil
}

// trimSpaces removes the spaces at the end, but for one that is escaped.
func trimSpaces(text string) string {
	trimmed := strings.TrimRight(text, " ")
	if strings.HasSuffix(trimmed, `\`) && trimmed != text {
		return trimmed + " "
	}
	return trimmed
}

func (r *Rule) findShape() (shape, string) {
	if r.anchored {
		return general, ""
	}
	plain := func(tokens []token) bool {
		return !slices.ContainsFunc(tokens, func(t token) bool { return t.kind != letter })
	}
	text := r.glob[0].text
	tokens := r.glob[0].tokens
	last := len(tokens) - 1
	switch {
	case plain(tokens):
		return exact, text
	case tokens[0].kind == star && plain(tokens[1:]):
		return suffix, text[1:]
	case tokens[last].kind == star && plain(tokens[:last]):
		return prefix, text[:len(text)-1]
	}
	return general, ""
}

func (r *Rule) findEnds() (first, last byte) {
	if r.literal != "" && r.shape != suffix {
		first = r.literal[0]
	}
	if r.literal != "" && r.shape != prefix {
		last = r.literal[len(r.literal)-1]
	}
	return first, last
}

// Match returns the last rule that matches a path itself, or nil. Folder ends
// in a slash unless it is empty, and both it and name come from names.Fold.
func (l List) Match(folder, name string, isFolder bool) *Rule {
	var first, last byte
	if name != "" {
		first, last = name[0], name[len(name)-1]
	}
	for i := len(l) - 1; i >= 0; i-- {
		r := &l[i]
		var matches bool
		switch {
		case r.folderOnly && !isFolder:
		case r.first != 0 && r.first != first, r.last != 0 && r.last != last:
		case r.shape == exact:
			matches = name == r.literal
		case r.shape == prefix:
			matches = strings.HasPrefix(name, r.literal)
		case r.shape == suffix:
			matches = strings.HasSuffix(name, r.literal)
		case r.anchored:
			matches = r.glob.match(folder + name)
		default:
			matches = r.glob.match(name)
		}
		if matches {
			return r
		}
	}
	return nil
}

// Selects reports whether the list picks a file, itself or through a folder. A
// negated rule can take a file back out of a folder that was picked.
func (l List) Selects(path string) bool {
	path = names.Fold(path)
	selected := false
	for start := 0; ; {
		name, _, isFolder := strings.Cut(path[start:], "/")
		if r := l.Match(path[:start], name, isFolder); r != nil {
			selected = !r.Negated
		}
		if !isFolder {
			return selected
		}
		start += len(name) + 1
	}
}

// Naming returns a rule for each name that this list spells out and that other
// matches. If other is the default rules, "docs/Thumbs.db" asks for such a file by
// name, while "*" and "docs/" do not.
func (l List) Naming(other List) List {
	var named List
	for _, r := range l {
		for i, segment := range r.glob {
			if !r.Negated && other.Match("", segment.text, true) != nil {
				named = append(named, Rule{Text: r.Text, glob: r.glob[:i+1], anchored: r.anchored})
			}
		}
	}
	return named
}
