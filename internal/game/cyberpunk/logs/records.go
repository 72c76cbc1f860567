package logs

import (
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// A record is an entry at the top of a tweak. It is found by the shape of its lines and
// not by a parser, since the files that a log tells of are often broken.
type record struct {
	place
	// depth counts the parts of its name.
	depth int
	// lines start with the one that has the name.
	lines []string
	// isNew is set if the mod makes the record, rather than changes one of the game's.
	isNew bool
}

// records holds those of a mod.
type records struct {
	byName map[string][]*record
	// templates have names with a $(variable) in them.
	templates []template
}

type template struct {
	name *regexp.Regexp
	*record
}

var (
	yamlRecord   = regexp.MustCompile(`^["']?([\w$][^\s"':]*)["']?\s*:`)
	tweakRecord  = regexp.MustCompile(`^(\w+)\s*(:\s*[\w.]+)?\s*(?:\{.*)?$`)
	tweakPackage = regexp.MustCompile(`^package\s+([\w.]+)`)
	newRecord    = regexp.MustCompile(`^\s+\$(?:base|type)\s*:`)
	variable     = regexp.MustCompile(`\$[({]\w+[)}]`)
	// inlineSuffix is what TweakXL adds to name a record that is written inside another.
	inlineSuffix = regexp.MustCompile(`(?:\$[0-9A-Fa-f]{8}|_inline\d+)+`)
	valueWord    = regexp.MustCompile(`(?:[\w.]|\$[({]\w+[)}])+`)
)

func readRecords(mod *game.Installed) *records {
	all := &records{byName: make(map[string][]*record)}
	for _, file := range mod.Matching(tweakFiles...) {
		heading, prefix := yamlRecord, ""
		if relpath.HasExtension(file.Path, ".tweak") {
			heading = tweakRecord
		}
		var current *record
		for i, line := range strings.Split(mod.Text(file.Source), "\n") {
			line = strings.TrimRight(line, "\r ")
			if m := tweakPackage.FindStringSubmatch(line); m != nil {
				prefix = m[1] + "."
			} else if m := heading.FindStringSubmatch(line); m != nil {
				current = &record{place: place{file, i + 1}, isNew: len(m) > 2 && m[2] != ""}
				all.add(prefix+m[1], current)
			}
			if current != nil {
				current.lines = append(current.lines, line)
				current.isNew = current.isNew || newRecord.MatchString(line) && current.isAtTop(line)
			}
		}
	}
	return all
}

// isAtTop reports whether a line is indented as the record's first property is.
func (r *record) isAtTop(line string) bool {
	first := slices.IndexFunc(r.lines[1:], func(line string) bool {
		text := strings.TrimSpace(line)
		return text != "" && text[0] != '#'
	})
	indent := func(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }
	return first >= 0 && indent(r.lines[1+first]) == indent(line)
}

func (all *records) add(name string, r *record) {
	r.depth = strings.Count(name, ".") + 1
	if variable.MatchString(name) {
		all.templates = append(all.templates, template{namePattern(name), r})
	} else {
		all.byName[name] = append(all.byName[name], r)
	}
}

// namePattern matches what a name with variables can become.
func namePattern(name string) *regexp.Regexp {
	parts := variable.Split(strings.ToValidUTF8(name, "?"), -1)
	for i, part := range parts {
		parts[i] = regexp.QuoteMeta(part)
	}
	return regexp.MustCompile("^" + strings.Join(parts, `[^.]*`) + "$")
}

// defining returns the records that a name is, or is part of, with the closest first.
func (all *records) defining(name string) (found []*record) {
	name = inlineSuffix.ReplaceAllString(name, "")
	for {
		found = append(found, all.byName[name]...)
		for _, t := range all.templates {
			if t.name.MatchString(name) && t.hasInstance(name) {
				found = append(found, t.record)
			}
		}
		dot := strings.LastIndexByte(name, '.')
		if dot < 0 {
			return found
		}
		name = name[:dot]
	}
}

// hasInstance keeps a name that is little but a variable, as Items.$(name) is, from
// claiming the records of every mod.
func (t template) hasInstance(name string) bool {
	prefix, _ := t.name.LiteralPrefix()
	if !strings.HasSuffix(prefix, ".") && prefix != "" {
		return true
	}
	start := name[len(prefix):]
	start, _, _ = strings.Cut(strings.ReplaceAll(start, ".", "_"), "_")
	return slices.ContainsFunc(t.lines[1:], func(line string) bool { return strings.Contains(line, start) })
}

// lineOf returns the line of the deepest part of a name that the record spells out, and
// whether it has the first of them.
func (r *record) lineOf(name string) (line int, isSet bool) {
	parts := strings.Split(inlineSuffix.ReplaceAllString(name, ""), ".")
	parts = parts[min(r.depth, len(parts)):]
	at := 0
	for _, part := range parts {
		next := slices.IndexFunc(r.lines[at:], func(line string) bool {
			rest, found := strings.CutPrefix(strings.TrimLeft(line, " \t-"), part)
			return found && rest != "" && strings.ContainsRune(": =+", rune(rest[0]))
		})
		at += max(next, 0)
	}
	return r.line + at, at > 0 || len(parts) == 0
}

// lineMentioning returns the line that has a name as a value, or 0.
func (r *record) lineMentioning(name string) int {
	for i, line := range r.lines {
		line, _, _ = strings.Cut(line, "#")
		for _, word := range valueWord.FindAllString(line, -1) {
			if word == name || strings.Contains(word, ".") && variable.MatchString(word) && namePattern(word).MatchString(name) {
				return r.line + i
			}
		}
	}
	return 0
}
