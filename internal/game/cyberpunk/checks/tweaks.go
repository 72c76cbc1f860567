package checks

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/yamlcpp"
)

var tweakReader = checkup.TextReader("tweaks", readTweak)

var (
	attributes = []string{"$type", "$base", "$value", "$props", "$game", "$dlc", "$instances"}
	listTags   = []string{"!append", "!append-once", "!append-from", "!prepend", "!prepend-once", "!prepend-from", "!merge", "!remove", "!remove-all"}

	attributeForm = regexp.MustCompile(`^\$\w+$`)
	variable      = regexp.MustCompile(`\$(?:\(([^()]*)\)|\{([^{}]*)\})`)
	// Which properties are paths depends on the game's types, so a path is known by its shape.
	pathForm   = regexp.MustCompile(`^(?:r"|ResRef\(")?(\*?[\w{}. -]+(?:[\\/]+[\w{}.&!+()# -]+)+\.[A-Za-z]\w+)(?:"\)?)?$`)
	numberForm = regexp.MustCompile(`^(?:ResRef\()?(\d{12,20})\)?$`)
)

// A tweak is a YAML file that tells TweakXL what to change in the game's database.
type tweak struct {
	yamlFile
	// visits bounds the work, since aliases and instances multiply.
	visits int
}

func readTweak(data []byte) []checkup.Fact {
	t := &tweak{yamlFile: yamlFile{framework: "TweakXL"}}
	root := t.parse(data)
	if root == nil {
		return t.facts
	}
	root.Walk(func(n *yamlcpp.Node) {
		if n != root { // at the top, each of a record's repeats is read in turn
			t.checkRepeats(n)
		}
		t.checkWords(n)
	})
	t.findPaths(root, nil, nil)
	return t.facts
}

func (t *tweak) checkWords(n *yamlcpp.Node) {
	for _, pair := range n.Pairs {
		if key := pair.Key; attributeForm.MatchString(key.Text) && !slices.Contains(attributes, key.Text) {
			t.unknown(key.Position, "attribute", key.Text, attributes)
		}
	}
	for _, item := range n.Items {
		if len(item.Tag) > 1 && !strings.HasPrefix(item.Tag, "!!") && !slices.Contains(listTags, item.Tag) {
			t.unknown(item.Position, "tag", item.Tag, listTags)
		}
	}
}

// findPaths looks through a node, with the instances of the template that it is in. Outer
// has the nodes around it, to one of which an alias may lead back.
func (t *tweak) findPaths(n *yamlcpp.Node, instances, outer []*yamlcpp.Node) {
	const deepest, mostVisits = 32, 1 << 20
	t.visits++
	if len(outer) > deepest || t.visits > mostVisits || slices.Contains(outer, n) {
		return
	}
	outer = append(outer, n)
	if own := n.Get("$instances"); own.Is(yamlcpp.List) {
		instances = own.Items
	}
	for _, item := range n.Items {
		t.findPaths(item, instances, outer)
	}
	for _, pair := range n.Pairs {
		if pair.Key.Text != "$instances" {
			t.findPaths(pair.Value, instances, outer)
		}
	}
	if !strings.Contains(n.Text, "$") {
		t.value(n, n.Text)
		return
	}
	var values []string
	for _, instance := range instances {
		t.visits++
		values = append(values, variable.ReplaceAllStringFunc(n.Text, func(use string) string {
			if value := instance.Get(use[2 : len(use)-1]); value != nil {
				return value.Text
			}
			return ""
		}))
	}
	slices.Sort(values)
	for _, value := range slices.Compact(values) {
		t.value(n, value)
	}
}

func (t *tweak) value(n *yamlcpp.Node, text string) {
	if strings.ContainsAny(text, `\/`) {
		if match := pathForm.FindStringSubmatch(text); match != nil {
			t.path(mentioned, n, match[1])
		}
	} else if match := numberForm.FindStringSubmatch(text); match != nil {
		fact := checkup.Mention(t.lines.At(n.Line, n.Column), mentioned, "")
		fact.Number, _ = strconv.ParseUint(match[1], 10, 64) // one that is too large matches no file
		t.facts = append(t.facts, fact)
	}
}
