package yamlcpp

// The lists and maps that are written by indentation.

import (
	"fmt"
	"strings"
)

// deepest bounds the nesting, well above what a person writes.
const deepest = 400

type parser struct {
	cursor
	anchors map[string]*Node
	depth   int
}

// A slot is the place that a value fills.
type slot struct {
	// indent is that of the list or map that holds it, or -1 at the top.
	indent int
	// afterKey is set for a map's value, which cannot open a block on the key's line.
	afterKey bool
}

func (p *parser) document() Document {
	for p.skip(); p.indent() == 0 && p.sees("%"); p.skip() {
		p.takeUntil("\r\n")
	}
	if p.indent() == 0 && p.seesSign("---") {
		p.takeWhile("-")
	}
	doc := Document{Root: p.value(slot{indent: -1})}
	for p.skip(); p.atBoundary() && !p.atEnd() && !p.sees("%"); p.skip() {
		p.takeWhile("-.")
	}
	if !p.atEnd() {
		doc.Unread = p.here()
	}
	return doc
}

// descend counts one more level, until the function that it returns is called.
func (p *parser) descend() (ascend func()) {
	p.depth++
	if p.depth > deepest {
		fail(p.here(), "the values are nested too deeply", "")
	}
	return func() { p.depth-- }
}

// leaves reports whether what comes next is outside a slot. A key's value needs no more
// indentation than the key, if it cannot be taken for the next key.
func (p *parser) leaves(s slot) bool {
	switch {
	case p.atBoundary(), s.indent < 0 && p.sees(","):
		return true
	case !p.startsLine() || p.indent() > s.indent:
		return false
	}
	return !s.afterKey || p.indent() < s.indent || p.seesKey()
}

// seesKey reports whether an entry of a map starts here.
func (p *parser) seesKey() bool {
	if p.seesSign("-") || p.seesSign("?") {
		return p.sees("?")
	}
	ahead := *p
	ahead.inline(p.indent())
	ahead.takeWhile(blanks)
	return ahead.seesSign(":") || ahead.endsDocument() && !strings.Contains(p.gap(), "\t")
}

func (p *parser) value(s slot) *Node {
	defer p.descend()()
	n := &Node{Position: p.here()}
	// A tag or an anchor is the value's if it ends its line. Otherwise it may be a key's.
	for p.skip(); !p.leaves(s) && p.propertiesEndLine(); p.skip() {
		p.properties(n)
	}
	if p.leaves(s) {
		return n.withoutContent()
	}
	start := p.cursor
	mayOpen := p.startsLine() || !s.afterKey
	switch {
	case p.seesSign("-") && !mayOpen:
		fail(p.here(), "a list cannot start on the line of its key", "start a new line before the dash")
	case p.seesSign("-"):
		return p.list(n)
	case p.seesSign("?") && mayOpen, p.seesSign(":") && mayOpen:
		return p.mapping(n, start, nil)
	}
	first := p.inline(s.indent)
	if !p.seesColon(start) {
		return n.become(first)
	}
	if !mayOpen {
		fail(p.here(), "a second colon cannot follow a key and its colon on one line", "start a new line, or "+useQuotes)
	}
	return p.mapping(n, start, first)
}

// seesColon reports whether what was read since start is a key.
func (p *parser) seesColon(start cursor) bool {
	p.takeWhile(blanks)
	if !p.seesSign(":") {
		return false
	}
	if p.line != start.line {
		at := p.cursor
		at.offset = at.lineStart
		at.takeWhile(blanks)
		at.refuseTab()
		fail(at.here(), fmt.Sprintf("this key is taken for more of the text on line %d", start.line),
			"check how far this line is indented, and whether that one lacks a colon, a space after its colon, or a quote")
	}
	return true
}

func (p *parser) list(n *Node) *Node {
	n.Kind, n.Position = List, p.here()
	indent := p.indent()
	for {
		p.refuseTab()
		p.step()
		n.Items = append(n.Items, p.value(slot{indent: indent}))
		if !p.continues(n, indent) || !p.seesSign("-") {
			return n
		}
	}
}

// mapping reads a map that begins at start. Its first key may have been read.
func (p *parser) mapping(n *Node, start cursor, key *Node) *Node {
	start.refuseTab()
	n.Kind, n.Position = Map, start.here()
	indent := start.indent()
	for {
		if key == nil {
			key = p.key(n, indent)
		}
		value := &Node{Position: key.Position}
		if p.seesSign(":") {
			followsKey := !p.startsLine()
			p.step()
			value = p.value(slot{indent, followsKey})
		}
		n.Pairs = append(n.Pairs, Pair{key, value})
		key = nil
		if !p.continues(n, indent) {
			return n
		}
	}
}

// key reads up to the colon of a map's next entry.
func (p *parser) key(block *Node, indent int) *Node {
	p.refuseTab()
	start := p.cursor
	switch {
	case p.seesSign("-"):
		p.misfit(block)
	case p.seesSign("?"):
		p.step()
		key := p.value(slot{indent: indent})
		p.skip()
		return key
	}
	key := p.inline(indent)
	// yaml-cpp lets the last key of a document go without its colon.
	if !p.seesColon(start) && !p.endsDocument() {
		fail(start.here(), "this line is among keys, and has no colon with a space after it", "add them, or indent the line further if it belongs to the one above")
	}
	return key
}

func (p *parser) endsDocument() bool {
	ahead := p.cursor
	ahead.takeWhile(whitespace)
	return ahead.atBoundary()
}

// continues reports whether a block has another line.
func (p *parser) continues(block *Node, indent int) bool {
	p.skip()
	switch {
	case p.atBoundary():
		return false
	case !p.startsLine():
		fail(p.here(), "this follows a value that has ended", "if it is part of that value, "+useQuotes)
	case p.indent() > indent:
		p.misfit(block)
	}
	return p.indent() == indent
}

func (p *parser) misfit(block *Node) {
	p.refuseTab()
	kind := "keys"
	if block.Kind == List {
		kind = "items"
	}
	fail(p.here(), fmt.Sprintf("this line does not fit among the %s that start on line %d", kind, block.Line),
		"indent it exactly as far as the lines that it belongs with")
}
