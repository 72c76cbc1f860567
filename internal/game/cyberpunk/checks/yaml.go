package checks

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/internal/text/yamlcpp"
)

// A yamlFile collects the facts of an .xl file or a tweak.
type yamlFile struct {
	// framework is what reads the file in the game.
	framework string
	lines     checkup.Lines
	facts     []checkup.Fact
}

// parse returns the map at the top of the file, or nil if there is none to look into.
func (y *yamlFile) parse(data []byte) *yamlcpp.Node {
	text := textfile.Decode(data)
	y.lines = checkup.SplitLines(text)
	doc, err := yamlcpp.Parse(text)
	if refusal, ok := errors.AsType[*yamlcpp.Error](err); ok {
		y.report(refusal.Position, diag.Errorf("yaml-syntax", "%s cannot read this file: %s", y.framework, refusal.Problem).WithFix("%s", refusal.Fix))
		return nil
	}
	if doc.Unread.Line > 0 {
		y.report(doc.Unread, diag.Warningf("yaml-ignored", "%s stops reading here, and ignores the rest of the file", y.framework).
			WithFix("remove any --- above this line, and do not indent the file's first key more than this one"))
	}
	if doc.Root.Kind != yamlcpp.Map && doc.Root.Kind != yamlcpp.Null {
		y.report(doc.Root.Position, diag.Warningf("yaml-shape", "%s expects keys at the top of the file, and finds none", y.framework).
			WithFix("start with a name and a colon, and put a space after each colon"))
		return nil
	}
	doc.Root.Walk(y.checkText)
	return doc.Root
}

func (y *yamlFile) report(at yamlcpp.Position, d diag.Diagnostic) {
	y.facts = append(y.facts, checkup.Problem(y.lines.At(at.Line, at.Column), d))
}

// path notes that a node names one.
func (y *yamlFile) path(kind string, n *yamlcpp.Node, path string) {
	if n.Escaped || n.IsUnclosed {
		return // that has been reported, and is why the path is wrong
	}
	fact := pathFact(kind, path)
	fact.Detail = &checkup.Detail{Place: y.lines.At(n.Line, n.Column)}
	y.facts = append(y.facts, fact)
}

// fileName matches a word with an extension. Prose with \n in it has spaces.
var fileName = regexp.MustCompile(`^[^ ]+\.[A-Za-z]\w+$`)

// checkText finds what yaml-cpp accepts, and reads otherwise than the author meant.
func (y *yamlFile) checkText(n *yamlcpp.Node) {
	switch {
	case n.IsUnclosed:
		y.report(n.Position, diag.Warningf("yaml-ignored", "this quote is never closed, so the rest of the file is taken for one text").WithFix("add the closing quote"))
	case n.Escaped && fileName.MatchString(n.Text):
		y.report(n.Position, diag.Warningf("yaml-escape", `this is not the path it seems, because a backslash in double quotes starts an escape (\t is a tab)`).
			WithFix("take the quotes off, or use single ones"))
	}
	for _, pair := range n.Pairs {
		y.checkText(&yamlcpp.Node{Position: pair.Key.Position, Text: pair.Key.Text, Escaped: pair.Key.Escaped, IsUnclosed: pair.Key.IsUnclosed})
		if isOddlyIndented(pair.Key) {
			y.report(pair.Key.Position, diag.Warningf("unknown-key", "this line is indented with no-break spaces, which count as part of the key").
				WithFix("they come with text that is copied from a web page; type ordinary spaces in their place"))
		}
	}
}

func isOddlyIndented(key *yamlcpp.Node) bool {
	return strings.HasPrefix(key.Text, "\u00a0") || strings.HasPrefix(key.Text, "\xa0")
}

// checkRepeats looks at the keys of one map.
func (y *yamlFile) checkRepeats(n *yamlcpp.Node) {
	if len(n.Pairs) < 2 {
		return
	}
	seen := make(map[string]bool, len(n.Pairs))
	var repeats []string
	var first yamlcpp.Position
	for _, pair := range n.Pairs {
		if key := pair.Key; seen[key.Text] && key.Kind == yamlcpp.Scalar && !isOddlyIndented(key) {
			repeats = append(repeats, key.Text)
			first = cmp.Or(first, key.Position)
		}
		seen[pair.Key.Text] = true
	}
	if len(repeats) > 0 {
		y.report(first, diag.Warningf("repeated-key", "this repeats a key that is already above it, so a value may be lost: %s", human.Some(slices.Compact(repeats), 3)).
			WithFix("join the two into one; if this belongs to something else, check how far that is indented"))
	}
}

// allow reports the keys of a map that the framework passes over.
func (y *yamlFile) allow(n *yamlcpp.Node, known ...string) {
	for _, pair := range n.Entries() {
		if !slices.Contains(known, pair.Key.Text) && !isOddlyIndented(pair.Key) {
			y.unknown(pair.Key.Position, "key", pair.Key.Text, known)
		}
	}
}

func (y *yamlFile) unknown(at yamlcpp.Position, what, word string, known []string) {
	y.report(at, diag.Warningf("unknown-key", "%s does not know the %s %s here", y.framework, what, word).WithFix("%s", human.Suggest(word, known)))
}
