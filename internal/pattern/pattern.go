// Package pattern matches paths by the rules of .gitignore, with two changes
// for Windows that hold on every system: case is ignored, and a backslash is a
// slash unless it escapes one of "[]!# ".
package pattern

import (
	"fmt"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/r3build/r3build/internal/names"
)

// A Rule is one pattern.
type Rule struct {
	Text    string // as written
	Negated bool

	glob       string
	anchored   bool // it matches the whole path, not the last name
	folderOnly bool
	// Nearly every rule is a name with at most a star at either end. Matching
	// those as text is what keeps a scan as fast as the disk.
	shape   shape
	literal string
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
		glob := strings.TrimRight(text, " ")
		if strings.HasSuffix(glob, `\`) && glob != text {
			glob += " "
		}
		if glob == "" || glob[0] == '#' {
			continue
		}
		r := Rule{Text: text}
		glob, r.Negated = strings.CutPrefix(glob, "!")
		glob, r.folderOnly = strings.CutSuffix(normalize(glob), "/")
		r.anchored = strings.Contains(glob, "/")
		r.glob = strings.TrimPrefix(strings.TrimPrefix(glob, "./"), "/")
		if strings.HasSuffix(r.glob, "/**") {
			r.glob += "/*" // what is inside the folder, and not the folder
		}
		if !doublestar.ValidatePattern(r.glob) {
			return nil, fmt.Errorf("the pattern %q has a [ that is not closed", text)
		}
		r.findShape()
		list = append(list, r)
	}
	return list, nil
}

func normalize(glob string) string {
	var b strings.Builder
	for i := 0; i < len(glob); i++ {
		switch c := glob[i]; {
		case c == '\\' && i+1 < len(glob) && strings.IndexByte("[]!# ", glob[i+1]) >= 0:
			b.WriteString(glob[i : i+2])
			i++
		case c == '\\':
			b.WriteByte('/')
		case c == '{' || c == '}':
			b.WriteString(`\` + string(c)) // git has no alternatives
		default:
			b.WriteByte(c)
		}
	}
	return names.Fold(b.String())
}

func (r *Rule) findShape() {
	plain := func(s string) bool { return !strings.ContainsAny(s, `*?[\`) }
	switch last := len(r.glob) - 1; {
	case plain(r.glob):
		r.shape, r.literal = exact, r.glob
	case r.anchored:
	case r.glob[0] == '*' && plain(r.glob[1:]):
		r.shape, r.literal = suffix, r.glob[1:]
	case r.glob[last] == '*' && plain(r.glob[:last]):
		r.shape, r.literal = prefix, r.glob[:last]
	}
}

// Match returns the last rule that matches a path itself, or nil. Folder ends
// in a slash unless it is empty, and both it and name come from names.Fold.
func (l List) Match(folder, name string, isFolder bool) *Rule {
	for i := len(l) - 1; i >= 0; i-- {
		r, subject := &l[i], name
		if r.folderOnly && !isFolder {
			continue
		}
		if r.anchored {
			subject = folder + name
		}
		var matches bool
		switch r.shape {
		case exact:
			matches = subject == r.literal
		case prefix:
			matches = strings.HasPrefix(subject, r.literal)
		case suffix:
			matches = strings.HasSuffix(subject, r.literal)
		case general:
			matches = doublestar.MatchUnvalidated(r.glob, subject)
		}
		if matches {
			return r
		}
	}
	return nil
}

// Selects reports whether the list picks a file, itself or through a folder.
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

// Naming returns rules for whatever this list spells out that other would
// match: "docs/Thumbs.db" names that litter, while "*" and "docs/" do not.
func (l List) Naming(other List) List {
	var named List
	for _, r := range l {
		parts := strings.Split(r.glob, "/")
		for i, part := range parts {
			if !r.Negated && other.Match("", part, true) != nil {
				named = append(named, Rule{Text: r.Text, glob: strings.Join(parts[:i+1], "/"), anchored: r.anchored})
			}
		}
	}
	return named
}
