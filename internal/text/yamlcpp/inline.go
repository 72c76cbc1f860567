package yamlcpp

// The values that need no line of their own: tags, anchors, and what is in brackets.

import (
	"fmt"
	"regexp"
	"strings"
)

// inBrackets stands for the indentation where that has no meaning.
const inBrackets = -2

// inline reads a value that is no block. Its further lines lie beyond an indentation.
func (p *parser) inline(indent int) *Node {
	defer p.descend()()
	n := &Node{Position: p.here()}
	p.properties(n)
	if indent == inBrackets {
		p.skip()
	}
	at := p.here()
	switch {
	case p.atEnd(), p.sees("\r\n#"), p.seesSign(":"), indent == inBrackets && p.sees(",]}"):
		return n.withoutContent()
	case p.sees("*") && p.here() != n.Position:
		fail(at, "an alias can have no tag and no anchor", useQuotes)
	case p.sees("*"):
		return p.alias()
	case p.sees("[{"):
		return p.brackets(n)
	case p.sees(`'"`):
		p.quoted(n)
	case p.sees("|>") && indent != inBrackets:
		p.literal(n, indent)
	case p.sees("]}"):
		fail(at, fmt.Sprintf("this %c closes nothing", p.rest()[0]), "remove it, or add the bracket that it belongs to")
	case p.sees(",|>%@`"), p.seesSign("-"), p.seesSign("?"), indent == inBrackets && p.sees("?"):
		fail(at, fmt.Sprintf("a value cannot start with %c here", p.rest()[0]), useQuotes)
	default:
		p.plain(n, indent)
	}
	n.Position = at
	return n
}

// withoutContent returns a node for which nothing was written. With a tag it is an empty text.
func (n *Node) withoutContent() *Node {
	if n.Tag != "" {
		n.Kind = Scalar
	}
	return n
}

// become gives a node, which may have a tag or an anchor already, another's content.
func (n *Node) become(content *Node) *Node {
	tag := n.Tag
	*n = *content
	if tag != "" {
		n.Tag = tag
	}
	return n
}

const nameEnds = whitespace + "[]{},"

// properties reads the tag and the anchor that a value may start with.
func (p *parser) properties(n *Node) {
	hasAnchor := false
	for ; p.sees("!&"); p.takeWhile(blanks) {
		at := p.here()
		switch {
		case p.sees("!") && n.Tag == "":
			n.Tag = p.tag()
		case p.sees("&") && !hasAnchor:
			p.anchors[p.name()] = n
			hasAnchor = true
		default:
			fail(at, "a value can have only one tag and one anchor", "remove this one")
		}
	}
}

var tagForm = regexp.MustCompile(`^!(?:<[^\s>]*>|(?:[\w#;/?:@&=+$.~*'()!-]|%[[:xdigit:]]{2})*)`)

func (p *parser) tag() string {
	tag := tagForm.FindString(p.rest())
	if len(tag) > 1 && strings.HasSuffix(tag, "!") {
		fail(p.here(), "a value that starts with ! is a tag, and this one is not well formed", "mend the tag, or "+useQuotes)
	}
	p.offset += len(tag)
	return tag
}

// propertiesEndLine reports whether the rest of the line is a tag, an anchor or both.
func (p *parser) propertiesEndLine() bool {
	if !p.sees("!&") {
		return false
	}
	ahead := parser{cursor: p.cursor, anchors: make(map[string]*Node)}
	ahead.properties(new(Node))
	return ahead.atEnd() || ahead.sees("\r\n#")
}

// name reads an anchor's name, after its sign.
func (p *parser) name() string {
	at, sign := p.here(), p.rest()[0]
	p.step()
	name := p.takeUntil(nameEnds)
	if name == "" || p.sees("[{") {
		fail(at, fmt.Sprintf("a value that starts with %c needs quotes", sign), useQuotes)
	}
	return name
}

func (p *parser) alias() *Node {
	at := p.here()
	name := p.name()
	if p.anchors[name] == nil {
		fail(at, fmt.Sprintf("*%s stands for an anchor, and there is no &%[1]s above it", name), "if it is a path, "+useQuotes)
	}
	return p.anchors[name]
}

// brackets reads a list in [ ], or a map in { }.
func (p *parser) brackets(n *Node) *Node {
	n.Kind, n.Position = List, p.here()
	closer := "]"
	if p.sees("{") {
		n.Kind, closer = Map, "}"
	}
	p.step()
	for p.skip(); !p.sees(closer); p.skip() {
		if p.atBoundary() || p.seesSign("-") || p.sees("]}") {
			p.unclosed(n)
		}
		p.entry(n)
		if p.sees(",") {
			p.step()
		} else if !p.sees(closer) {
			p.unclosed(n)
		}
	}
	p.step()
	return n
}

// entry reads what lies between two commas. In a list, a key with its value is a map.
func (p *parser) entry(n *Node) {
	isKey := p.seesSign("?")
	if isKey {
		p.step()
		p.skip()
	}
	line := p.line
	key := p.inline(inBrackets)
	p.skip()
	pair := Pair{key, &Node{Position: key.Position}}
	for p.sees(":") && p.line == line && pair.Value.Kind == Null {
		isKey = true
		p.step()
		p.skip()
		if p.seesSign("-") {
			p.unclosed(n)
		}
		pair.Value = p.inline(inBrackets)
		p.skip()
	}
	switch {
	case n.Kind == Map:
		n.Pairs = append(n.Pairs, pair)
	case isKey:
		n.Items = append(n.Items, &Node{Kind: Map, Position: key.Position, Pairs: []Pair{pair}})
	default:
		n.Items = append(n.Items, key)
	}
}

func (p *parser) unclosed(n *Node) {
	opener := map[Kind]string{List: "[", Map: "{"}[n.Kind]
	if p.line == n.Line {
		fail(p.here(), "a comma is missing here, or the bracket that closes the "+opener, "if this is part of a value, "+useQuotes)
	}
	fail(n.Position, fmt.Sprintf("this %s is not closed, or a comma is missing on line %d or the one before it", opener, p.line), "add the bracket or the comma")
}
