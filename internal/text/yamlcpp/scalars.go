package yamlcpp

// The three ways to write a text. Where one takes several lines, a space joins them: no
// check looks at more than the words.

import (
	"slices"
	"strconv"
	"strings"
)

// plain reads a text without quotes.
func (p *parser) plain(n *Node, indent int) {
	lines := []string{p.plainLine(indent)}
	for p.sees("\r\n") && p.plainGoesOn(indent) {
		lines = append(lines, p.plainLine(indent))
	}
	n.Text = strings.Trim(strings.Join(lines, " "), blanks)
	if n.Tag != "" || !slices.Contains([]string{"~", "null", "Null", "NULL"}, n.Text) {
		n.Kind = Scalar
	}
}

func (p *parser) plainLine(indent int) string {
	start := p.offset
	for p.takeUntil(":#\r\n,?[]{}"); !p.endsPlain(indent); p.takeUntil(":#\r\n,?[]{}") {
		p.step()
	}
	return strings.TrimRight(p.text[start:p.offset], blanks)
}

func (p *parser) endsPlain(indent int) bool {
	switch {
	case p.atEnd(), p.sees("\r\n"), p.seesSign(":"):
		return true
	case p.sees("#"):
		return p.gap() != "" || p.indent() == 0
	case p.sees(":"):
		return indent == inBrackets && len(p.rest()) > 1 && strings.IndexByte(",]}", p.rest()[1]) >= 0
	}
	return indent == inBrackets
}

// plainGoesOn moves to the next line that has more of a text, if there is one. On the way,
// yaml-cpp refuses a tab among the indentation even of a line that is empty.
func (p *parser) plainGoesOn(indent int) bool {
	ahead := p.cursor
	for ahead.sees("\r\n") {
		ahead.takeWhile("\r\n")
		if ahead.sees("#") {
			return false
		}
		ahead.takeWhile(" ")
		if ahead.sees("\t") && ahead.indent() <= indent {
			ahead.step()
			ahead.refuseTab()
		}
		ahead.takeWhile(blanks)
	}
	if ahead.atBoundary() || ahead.indent() <= indent || ahead.sees("#") {
		return false
	}
	p.cursor = ahead
	return true
}

// quoted reads a text in either kind of quotes. yaml-cpp lets one that is never closed run
// to the end of the file, if a line break comes last.
func (p *parser) quoted(n *Node) {
	at, quote := p.here(), p.rest()[:1]
	var text strings.Builder
	for p.step(); ; {
		text.WriteString(p.takeUntil(quote + "\\\r\n"))
		switch {
		case p.atEnd() && p.startsLine():
			n.IsUnclosed = true
		case p.atEnd(), p.atBoundary() && !p.sees("%"):
			fail(at, "this quote is never closed", "add the closing "+quote)
		case p.sees("\r\n"):
			p.takeWhile(whitespace)
			if p.atBoundary() && !p.atEnd() && !p.sees("%") {
				fail(at, "this quote is never closed", "add the closing "+quote)
			}
			text.WriteByte(' ')
			continue
		case p.sees(`\`) && quote == `"`:
			text.WriteString(p.escape(n))
			continue
		case p.sees(`\`), strings.HasPrefix(p.rest(), "''"):
			text.WriteByte(p.rest()[0])
			if p.sees("'") {
				p.step()
			}
			p.step()
			continue
		default:
			p.step()
		}
		n.Kind, n.Text = Scalar, text.String()
		return
	}
}

// escapes holds what each letter stands for after a backslash.
var escapes = map[byte]string{
	'0': "\x00", 'a': "\a", 'b': "\b", 't': "\t", '\t': "\t", 'n': "\n", 'v': "\v", 'f': "\f", 'r': "\r", 'e': "\x1b",
	'N': "\u0085", '_': "\u00a0", 'L': "\u2028", 'P': "\u2029",
}

// escape reads a backslash and what follows it.
func (p *parser) escape(n *Node) string {
	at := p.here()
	p.step()
	rest := p.rest()
	switch {
	case p.sees("\r\n"):
		p.takeWhile(whitespace)
		return ""
	case p.sees(` "'\/`):
		p.step()
		return rest[:1]
	case p.sees("xuU"):
		end := 1 + 2<<strings.IndexByte("xuU", rest[0])
		if code, err := strconv.ParseUint(rest[1:min(end, len(rest))], 16, 21); err == nil && end <= len(rest) {
			p.offset += end
			return string(rune(code))
		}
	case rest != "" && escapes[rest[0]] != "":
		p.step()
		n.Escaped = true
		return escapes[rest[0]]
	}
	fail(at, "in double quotes a backslash starts an escape, and this is none", "take the quotes off, or "+useQuotes)
	return ""
}

// literal reads the indented lines after a | or a >.
func (p *parser) literal(n *Node, indent int) {
	p.step()
	least := 0
	if digit := strings.Trim(p.takeWhile("+-123456789"), "+-"); digit != "" {
		least = max(indent, 0) + int(digit[0]-'0')
	}
	p.takeWhile(blanks)
	if !p.atEnd() && !p.sees("#\r\n") {
		fail(p.here(), "a text that follows | or > must start on the next line", "if the sign is part of the value, "+useQuotes)
	}
	var lines []string
	for p.takeUntil("\r\n"); !p.atEnd(); {
		ahead := p.cursor
		ahead.takeWhile(" \r\n")
		if least == 0 {
			least = max(ahead.indent(), indent+1, 1)
		}
		if ahead.sees("\t") && ahead.indent() < least {
			ahead.step()
			ahead.refuseTab()
		}
		if ahead.indent() < least {
			break
		}
		p.cursor = ahead
		lines = append(lines, p.takeUntil("\r\n"))
	}
	n.Kind, n.Text = Scalar, strings.Join(lines, " ")
}
