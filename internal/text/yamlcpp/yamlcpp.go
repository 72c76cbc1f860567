// Package yamlcpp reads YAML with the leniency of the C++ library yaml-cpp, which decides
// whether ArchiveXL and TweakXL can use a file.
//
// A reader that follows the specification would not do: it refuses files that work in the
// game, and says too little of where a file is wrong. This one descends through the text by
// its indentation. Its likeness to yaml-cpp 0.8 is measured, by a test that gives both the
// same mistyped files.
package yamlcpp

import "fmt"

// A Position is a place in the text. Both numbers count from 1, and columns count characters.
type Position struct{ Line, Column int }

// A Kind says what a node is.
type Kind int

// The kinds of node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// A Node is a value. An alias is the very node that it names, so nodes can be shared, and
// can even hold themselves.
type Node struct {
	Kind Kind
	Position
	// Tag is as it was written, such as "!append", or empty.
	Tag string
	// Text is a scalar's. Escaped is set if a backslash in it stood for a control character.
	Text    string
	Escaped bool
	// IsUnclosed is set for a text in quotes that runs to the end of the file.
	IsUnclosed bool
	Items      []*Node
	// Pairs are in the file's order, and a key may be repeated.
	Pairs []Pair
}

// A Pair is an entry of a map.
type Pair struct{ Key, Value *Node }

// Get returns the value of the first key of that name, or nil. The node may be nil.
func (n *Node) Get(key string) *Node {
	for _, pair := range n.Entries() {
		if pair.Key.Kind == Scalar && pair.Key.Text == key {
			return pair.Value
		}
	}
	return nil
}

// Entries returns the pairs of a map. The node may be nil.
func (n *Node) Entries() []Pair {
	if n == nil {
		return nil
	}
	return n.Pairs
}

// Elements returns the items of a list. The node may be nil.
func (n *Node) Elements() []*Node {
	if n == nil {
		return nil
	}
	return n.Items
}

// Is reports whether the node is there, and of some kind.
func (n *Node) Is(kind Kind) bool { return n != nil && n.Kind == kind }

// Walk visits the node and all that it holds but keys, each once.
func (n *Node) Walk(visit func(*Node)) { n.walk(visit, make(map[*Node]bool)) }

func (n *Node) walk(visit func(*Node), seen map[*Node]bool) {
	if seen[n] {
		return
	}
	seen[n] = true
	visit(n)
	for _, item := range n.Items {
		item.walk(visit, seen)
	}
	for _, pair := range n.Pairs {
		pair.Value.walk(visit, seen)
	}
}

// A Document is what yaml-cpp takes from a file.
type Document struct {
	Root *Node
	// Unread is where the content that it never looks at begins, or zero if there is none.
	Unread Position
}

// An Error is why yaml-cpp refuses a whole file.
type Error struct {
	Position
	Problem string
	// Fix says how to mend it, or is empty.
	Fix string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Problem) }

// Parse reads text that has no byte-order mark. Its error is an [*Error].
func Parse(text string) (doc Document, err error) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case *Error:
			doc, err = Document{}, thrown
		default:
			panic(thrown)
		}
	}()
	p := &parser{cursor: cursor{text: text, line: 1}, anchors: make(map[string]*Node)}
	return p.document(), nil
}

// fail ends the parse.
func fail(at Position, problem, fix string) { panic(&Error{at, problem, fix}) }

const useQuotes = "put the value in single quotes, as in 'this'"
