package tomltext

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/r3build/r3build/internal/text/textfile"
)

// ErrShape means that the text is written in a way that an edit cannot follow, such as
// with a whole table between braces.
var ErrShape = errors.New("it is written in a way that r3build cannot change")

// An Editor changes a few values in a file, and leaves every other byte as it is. It does
// not check the result, so load that before saving it.
type Editor struct{ textfile.Draft }

// Open reads a file, which need not exist.
func Open(path string) (*Editor, error) {
	draft, err := textfile.OpenDraft(path)
	if err != nil {
		return nil, err
	}
	return &Editor{*draft}, nil
}

// A Table is the names in a table's header, such as target and mod.
type Table []string

func (t Table) key() string { return strings.Join(t, ".") }

var bareName = regexp.MustCompile(`^[\w-]+$`)

func (t Table) spelled() string {
	names := slices.Clone(t)
	for i, name := range names {
		if !bareName.MatchString(name) {
			names[i] = Quote(name)
		}
	}
	return strings.Join(names, ".")
}

// Quote spells a string in TOML.
func Quote(text string) string {
	encoded, _ := toml.Marshal(text) // any string can be encoded
	return strings.TrimSpace(string(encoded))
}

func (e *Editor) find(key string) (Statement, bool) {
	for _, s := range Scan(e.Text) {
		if s.Key == key && !s.IsHeader() {
			return s, true
		}
	}
	return Statement{}, false
}

// Row returns one of the tables with double brackets that have a name, counted from 0.
func (t Table) Row(name string, index int) Table {
	return append(slices.Clone(t), fmt.Sprintf("%s[%d]", name, index))
}

// Get returns a key's string, or "" if it has none.
func (e *Editor) Get(table Table, name string) string {
	s, ok := e.find(Join(table.key(), name))
	if !ok {
		return ""
	}
	return unquote(e.Text[s.Start:s.End])
}

// unquote returns "" for what is no string.
func unquote(word string) string {
	var decoded struct{ Item string }
	_, _ = toml.Decode("item = "+word, &decoded) // a failure leaves it empty
	return decoded.Item
}

// Set gives a key a string, and adds the key or its table if need be.
func (e *Editor) Set(table Table, name, value string) error {
	if s, ok := e.find(Join(table.key(), name)); ok {
		e.Replace(s.Start, s.End, Quote(value))
		return nil
	}
	return e.addKey(table, name, Quote(value))
}

// addKey writes a line like the table's last, which may be indented or have a dotted key.
func (e *Editor) addKey(table Table, name, value string) error {
	line := name + " = " + value
	for _, s := range slices.Backward(Scan(e.Text)) {
		own, isInside := strings.CutPrefix(s.Key, table.key()+".")
		switch {
		case s.IsHeader() && s.Key == table.key():
			e.insertLines(s.lineEnd, line)
			return nil
		case s.IsHeader():
		case isInside && !strings.ContainsAny(own, ".["):
			e.insertLines(s.lineEnd, e.Text[e.startOfLine(s.first):s.lastName]+line)
			return nil
		case strings.HasPrefix(table.key()+".", s.Key+"."):
			return ErrShape
		}
	}
	e.insertTable(len(e.Text), "["+table.spelled()+"]\n"+line)
	return nil
}

func (e *Editor) startOfLine(at int) int { return strings.LastIndexByte(e.Text[:at], '\n') + 1 }

// insertLines puts whole lines at the start of a line, or at the end of the text.
func (e *Editor) insertLines(at int, lines string) {
	if at > 0 && e.Text[at-1] != '\n' {
		e.Replace(at, at, "\n"+lines)
	} else {
		e.Replace(at, at, lines+"\n")
	}
}

func (e *Editor) insertTable(at int, lines string) {
	if at > 0 {
		lines = "\n" + lines
	}
	e.insertLines(at, lines)
}

// words returns the spans of a value's brackets, commas and strings.
func (e *Editor) words(s Statement) (spans [][]int) {
	for _, span := range Tokens(e.Text[s.Start:s.End]) {
		if first := e.Text[s.Start+span[0]]; first != '#' && first != '\n' {
			spans = append(spans, []int{s.Start + span[0], s.Start + span[1]})
		}
	}
	return spans
}

// Append adds a string to the end of a list. One string in place of a list becomes one.
func (e *Editor) Append(table Table, name, item string) error {
	s, ok := e.find(Join(table.key(), name))
	if !ok {
		return e.addKey(table, name, "["+Quote(item)+"]")
	}
	if e.Text[s.Start] != '[' {
		e.Replace(s.End, s.End, ", "+Quote(item)+"]")
		e.Replace(s.Start, s.Start, "[")
		return nil
	}
	words := e.words(s)
	if len(words) < 2 {
		return ErrShape
	}
	last, closing := words[len(words)-2], words[len(words)-1]
	isEmpty, endsInComma := len(words) == 2, e.Text[last[0]] == ','
	switch closingLine := e.startOfLine(closing[0]); {
	case closingLine > last[0]: // each item has a line, perhaps with a comment
		lastLine := e.Text[e.startOfLine(last[0]):]
		indent := lastLine[:len(lastLine)-len(strings.TrimLeft(lastLine, " \t"))]
		if isEmpty || endsInComma {
			e.insertLines(closingLine, indent+Quote(item)+",")
		} else {
			e.insertLines(closingLine, indent+Quote(item))
			e.Replace(last[1], last[1], ",")
		}
	case isEmpty:
		e.Replace(last[1], last[1], Quote(item))
	case endsInComma:
		e.Replace(last[1], last[1], " "+Quote(item)+",")
	default:
		e.Replace(last[1], last[1], ", "+Quote(item))
	}
	return nil
}

// Remove takes the last such string out of a list, and reports whether there was one.
func (e *Editor) Remove(table Table, name, item string) bool {
	s, ok := e.find(Join(table.key(), name))
	if !ok {
		return false
	}
	words := e.words(s)
	for i, word := range slices.Backward(words) {
		if item == "" || unquote(e.Text[word[0]:word[1]]) != item {
			continue
		}
		switch {
		case len(words) == 1:
			e.Replace(word[0], word[1], "[]")
		case e.Text[words[i+1][0]] == ',':
			e.cut(words[i+1][0], words[i+1][1])
			e.cut(word[0], word[1])
		case e.Text[words[i-1][0]] == ',':
			e.cut(word[0], word[1])
			e.cut(words[i-1][0], words[i-1][1])
		default:
			e.cut(word[0], word[1])
		}
		return true
	}
	return false
}

// cut removes a word with the spaces beside it, or its whole line if it is alone there.
func (e *Editor) cut(start, end int) {
	before, after := strings.TrimRight(e.Text[:start], " \t"), strings.TrimLeft(e.Text[end:], " \t")
	nextLine, endsLine := strings.CutPrefix(strings.TrimLeft(after, "\r"), "\n")
	switch startsLine := strings.HasSuffix(before, "\n"); {
	case startsLine && endsLine:
		e.Text = before + nextLine
	case startsLine || strings.HasSuffix(before, "["):
		e.Text = e.Text[:start] + after
	default:
		e.Text = before + e.Text[end:]
	}
}

// AppendTable adds a table with double brackets, after the rest of the table that it
// belongs to. Pairs holds each key's name and then its string.
func (e *Editor) AppendTable(table Table, pairs ...string) {
	lines := "[[" + table.spelled() + "]]"
	for pair := range slices.Chunk(pairs, 2) {
		lines += fmt.Sprintf("\n%s = %s", pair[0], Quote(pair[1]))
	}
	at, statements := len(e.Text), Scan(e.Text)
	for i, s := range statements {
		endsTable := i+1 == len(statements) || statements[i+1].IsHeader()
		if endsTable && strings.HasPrefix(s.Key, table[:len(table)-1].key()+".") {
			at = s.lineEnd
		}
	}
	e.insertTable(at, lines)
}

// off starts each line of a table that has been switched off.
const off = "#off "

// SwitchOff makes a comment of one of the tables with double brackets, counted from 0.
func (e *Editor) SwitchOff(table Table, index int) error {
	key := fmt.Sprintf("%s[%d]", table.key(), index)
	statements := slices.DeleteFunc(Scan(e.Text), func(s Statement) bool { return s.Key != key && !strings.HasPrefix(s.Key, key+".") })
	if len(statements) == 0 {
		return ErrShape
	}
	start, end := e.startOfLine(statements[0].first), statements[len(statements)-1].lineEnd
	var commented strings.Builder
	for line := range strings.Lines(e.Text[start:end]) {
		commented.WriteString(off + line)
	}
	e.Text = e.Text[:start] + commented.String() + e.Text[end:]
	return nil
}

// SwitchOn undoes one use of SwitchOff, counted from 0 down the file, and reports whether
// there were that many.
func (e *Editor) SwitchOn(index int) bool {
	var text strings.Builder
	seen := -1
	for line := range strings.Lines(e.Text) {
		rest, isOff := strings.CutPrefix(line, off)
		if isOff && strings.HasPrefix(strings.TrimSpace(rest), "[[") {
			seen++
		}
		if seen == index {
			line = rest
		}
		text.WriteString(line)
	}
	e.Text = text.String()
	return seen >= index
}
