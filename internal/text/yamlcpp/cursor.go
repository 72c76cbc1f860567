package yamlcpp

import (
	"strings"
	"unicode/utf8"
)

const (
	blanks     = " \t"
	whitespace = " \t\r\n"
)

// A cursor is a place in the text. A copy of it is a bookmark.
type cursor struct {
	text                    string
	offset, line, lineStart int
	// counted is an offset in this line, and characters says how many come before it.
	counted, characters int
}

func (c *cursor) atEnd() bool  { return c.offset >= len(c.text) }
func (c *cursor) rest() string { return c.text[c.offset:] }

// indent returns how many bytes of the line lie behind.
func (c *cursor) indent() int { return c.offset - c.lineStart }

func (c *cursor) here() Position {
	if c.counted <= c.lineStart || c.counted > c.offset {
		c.counted, c.characters = c.lineStart, 0
	}
	c.characters += utf8.RuneCountInString(c.text[c.counted:c.offset])
	c.counted = c.offset
	return Position{c.line, c.characters + 1}
}

// sees reports whether the next byte is in a set.
func (c *cursor) sees(set string) bool {
	return !c.atEnd() && strings.IndexByte(set, c.text[c.offset]) >= 0
}

// seesSign reports whether a sign comes next, with white space or the end after it.
func (c *cursor) seesSign(sign string) bool {
	after, found := strings.CutPrefix(c.rest(), sign)
	return found && (after == "" || strings.IndexByte(whitespace, after[0]) >= 0)
}

// atBoundary reports whether the document ends here.
func (c *cursor) atBoundary() bool {
	return c.atEnd() || c.indent() == 0 && (c.seesSign("---") || c.seesSign("...") || c.sees("%"))
}

func (c *cursor) step() {
	if c.text[c.offset] == '\n' {
		c.line++
		c.lineStart = c.offset + 1
	}
	c.offset++
}

func (c *cursor) takeWhile(set string) string {
	start := c.offset
	for c.sees(set) {
		c.step()
	}
	return c.text[start:c.offset]
}

func (c *cursor) takeUntil(set string) string {
	start := c.offset
	for !c.atEnd() && !c.sees(set) {
		c.step()
	}
	return c.text[start:c.offset]
}

// skip passes white space and comments.
func (c *cursor) skip() {
	for c.takeWhile(whitespace); c.sees("#"); c.takeWhile(whitespace) {
		c.takeUntil("\r\n")
	}
}

// gap returns the blanks that lie just behind.
func (c *cursor) gap() string {
	behind := c.text[c.lineStart:c.offset]
	return behind[len(strings.TrimRight(behind, blanks)):]
}

// startsLine reports whether only blanks lie behind in this line.
func (c *cursor) startsLine() bool { return len(c.gap()) == c.indent() }

// refuseTab fails if a tab is among the blanks that lie just behind.
func (c *cursor) refuseTab() {
	gap := c.gap()
	tab := strings.IndexByte(gap, '\t')
	if tab < 0 {
		return
	}
	at := c.here()
	at.Column -= len(gap) - tab
	if c.startsLine() {
		fail(at, "this line is indented with a tab", "indent it with spaces")
	}
	fail(at, "a tab cannot stand here", "use a space")
}
