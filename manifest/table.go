package manifest

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/tomltext"
)

// A table reads typed values. A mistake is recorded in the document and reading
// goes on with the default, so that callers check for errors once.
type table struct {
	doc    *document
	path   string
	values map[string]any
}

func (d *document) root() table { return table{doc: d, values: d.values} }

func (t table) has(key string) bool { return t.values[key] != nil }

// fail records a mistake at the line of a key, or of the table if key is empty.
func (t table) fail(key, hint, format string, args ...any) {
	t.doc.fail(t.doc.errorAt(t.line(key), fmt.Sprintf(format, args...), hint))
}

func (t table) line(key string) int {
	return t.doc.find(strings.TrimSuffix(tomltext.Join(t.path, key), ".")).Line
}

// keys returns the table's keys in the file's order.
func (t table) keys() []string {
	return sorting.Collect(maps.Keys(t.values), func(a, b string) int {
		return cmp.Or(t.line(a)-t.line(b), strings.Compare(a, b))
	})
}

// allow refuses any key but those given.
func (t table) allow(known ...string) table {
	for _, key := range t.keys() {
		if !slices.Contains(known, key) {
			t.fail(key, human.Suggest(key, known), "unknown key %q%s", key, t.where())
		}
	}
	return t
}

func (t table) where() string {
	if t.path == "" {
		return ""
	}
	path, _, _ := strings.Cut(t.path, "[")
	return " in [" + path + "]"
}

func value[T any](t table, key string, fallback T, kind, example string) T {
	if !t.has(key) {
		return fallback
	}
	v, ok := t.values[key].(T)
	if !ok {
		t.fail(key, "for example: "+example, "%s must be %s", key, kind)
		return fallback
	}
	return v
}

func (t table) table(key string) table {
	path := tomltext.Join(t.path, key)
	return table{t.doc, path, value[map[string]any](t, key, nil, "a table", "["+path+"]")}
}

func (t table) tables(key string) []table {
	path := tomltext.Join(t.path, key)
	rows, ok := t.values[key].([]map[string]any)
	if !ok {
		for _, item := range value[[]any](t, key, nil, "a list of tables, in double brackets", "[["+path+"]]") {
			row, ok := item.(map[string]any)
			if !ok {
				t.fail(key, "for example: [["+path+"]]", "%s must be a list of tables", key)
			}
			rows = append(rows, row)
		}
	}
	tables := make([]table, len(rows))
	for i, row := range rows {
		tables[i] = table{t.doc, fmt.Sprintf("%s[%d]", path, i), row}
	}
	return tables
}

func (t table) flag(key string, fallback bool) bool {
	return value(t, key, fallback, "true or false, without quotes", key+" = true")
}

func (t table) number(key string, fallback, least, most int) int {
	n := value(t, key, int64(fallback), "a whole number, without quotes", fmt.Sprintf("%s = %d", key, fallback))
	if n < int64(least) || n > int64(most) {
		t.fail(key, fmt.Sprintf("use a number from %d to %d", least, most), "%s = %d is out of range", key, n)
	}
	return int(n)
}

// prose reads text that may hold anything.
func (t table) prose(key string) string {
	return value(t, key, "", "text in quotes", key+` = "..."`)
}

// text reads a name or a path.
func (t table) text(key, fallback string) string {
	if !t.has(key) {
		return fallback
	}
	s := t.prose(key)
	if s == "" {
		t.fail(key, "give it a value, or remove the line", "%s is empty", key)
	}
	t.refuseEscapes(key, s)
	return s
}

// refuseEscapes catches "mod\textures", which is valid TOML and holds a tab.
func (t table) refuseEscapes(key, s string) {
	if !strings.ContainsFunc(s, unicode.IsControl) {
		return
	}
	at := t.doc.find(tomltext.Join(t.path, key))
	before, _, found := strings.Cut(t.doc.text[at.Start:at.End], `\`)
	if !found {
		t.fail(key, "remove it", "%s holds a tab or a line break", key)
		return
	}
	t.doc.fail(t.doc.backslashError(at.Line + strings.Count(before, "\n")))
}

func (t table) choice(key, fallback string, choices ...string) string {
	s := t.text(key, fallback)
	for _, choice := range choices {
		if strings.EqualFold(strings.TrimSpace(s), choice) {
			return choice
		}
	}
	t.fail(key, human.Suggest(s, choices), "unknown %s %q", key, s)
	return fallback
}

func asStrings(v any) ([]string, bool) {
	items, ok := v.([]any)
	texts := make([]string, len(items))
	for i, item := range items {
		text, isText := item.(string)
		if !isText {
			return texts, false
		}
		texts[i] = text
	}
	return texts, ok
}

// list reads a list of paths or patterns. A single item needs no brackets.
func (t table) list(key string) []string {
	if _, single := t.values[key].(string); single {
		return []string{t.text(key, "")}
	}
	texts, ok := asStrings(t.values[key])
	if t.has(key) && !ok {
		t.fail(key, "for example: "+key+` = ["one", "two"]`, "%s must be a list of texts in quotes", key)
	}
	for _, s := range texts {
		t.refuseEscapes(key, s)
	}
	return texts
}

// mangledPath matches a path in which a backslash became a control character. It
// does not match an inline script, where a tab or a line break may be meant.
var mangledPath = regexp.MustCompile(`^[^ ]*[\pL\d.:}][\x00-\x1f][\pL\d][^ ]*$`)

func (t table) command(key string, v any, example string) []string {
	args, ok := asStrings(v)
	if !ok || len(args) == 0 || args[0] == "" {
		t.fail(key, "for example: "+key+" = "+example, "a command in %s must be a list, with the program and each argument in its own quotes", key)
		return nil
	}
	for i, arg := range args {
		if i == 0 || mangledPath.MatchString(arg) {
			t.refuseEscapes(key, arg)
		}
	}
	return args
}

func (t table) commands(key string) (commands [][]string) {
	const example = `[["cargo", "build"]]`
	items := value[[]any](t, key, nil, "a list of commands, each a list", key+" = "+example)
	if args, single := asStrings(items); single && len(args) > 0 {
		items = []any{items}
	}
	for _, item := range items {
		commands = append(commands, t.command(key, item, example))
	}
	return commands
}

// size reads a number of bytes.
func (t table) size(key string, fallback int64) int64 {
	switch v := t.values[key].(type) {
	case nil:
		return fallback
	case int64:
		if v >= 0 {
			return v
		}
	case string:
		if n, ok := human.ParseBytes(v); ok {
			return n
		}
	}
	t.fail(key, "for example: "+key+` = "16MiB"`, "%s must be a size in B, KiB, MiB or GiB", key)
	return fallback
}
