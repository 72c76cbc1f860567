package store

import (
	"regexp"
	"strings"

	"github.com/r3build/r3build/internal/text/textfile"
)

// A vdfNode is a value in Steam's text format: a text, or a block of keys.
type vdfNode struct {
	text     string
	children map[string]vdfNode // by their keys in lower case
}

// child returns an empty node for a key that is not there.
func (n vdfNode) child(key string) vdfNode { return n.children[key] }

var (
	vdfToken   = regexp.MustCompile(`"(?:\\.|[^"\\])*"|//[^\n]*|[{}]|[^\s{}"]+`)
	vdfEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`)
)

// readVDF returns an empty node for a file that cannot be read.
func readVDF(path string) vdfNode {
	text, _ := textfile.Read(path)
	return parseVDF(text)
}

// parseVDF returns as much as makes sense of any text, even one that is cut off.
func parseVDF(text string) vdfNode {
	root := vdfNode{children: make(map[string]vdfNode)}
	open := []vdfNode{root}
	key, hasKey := "", false
	for _, token := range vdfToken.FindAllString(text, -1) {
		block := open[len(open)-1]
		switch {
		case strings.HasPrefix(token, "//"):
			continue
		case token == "{":
			inner := vdfNode{children: make(map[string]vdfNode)}
			block.children[key] = inner
			open = append(open, inner)
		case token == "}":
			open = open[:max(1, len(open)-1)]
		case hasKey:
			block.children[key] = vdfNode{text: unquoteVDF(token)}
		default:
			key = strings.ToLower(unquoteVDF(token))
			hasKey = true
			continue
		}
		hasKey = false
	}
	return root
}

func unquoteVDF(token string) string {
	if token[0] != '"' {
		return token
	}
	return vdfEscapes.Replace(token[1 : len(token)-1])
}
