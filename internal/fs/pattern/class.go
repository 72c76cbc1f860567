package pattern

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/r3build/r3build/internal/text/human"
)

// A class is a set of characters in brackets, such as [a-f], [!0] or [[:digit:]].
type class struct {
	negated bool
	ranges  []letterRange
}

type letterRange struct{ low, high rune }

// namedClasses holds ASCII only, as git's do.
var namedClasses = map[string][]letterRange{
	"alnum":  {{'0', '9'}, {'A', 'Z'}, {'a', 'z'}},
	"alpha":  {{'A', 'Z'}, {'a', 'z'}},
	"blank":  {{' ', ' '}, {'\t', '\t'}},
	"cntrl":  {{0, 0x1F}, {0x7F, 0x7F}},
	"digit":  {{'0', '9'}},
	"graph":  {{'!', '~'}},
	"lower":  {{'a', 'z'}},
	"print":  {{' ', '~'}},
	"punct":  {{'!', '/'}, {':', '@'}, {'[', '`'}, {'{', '~'}},
	"space":  {{' ', ' '}, {'\t', '\n'}, {'\r', '\r'}},
	"upper":  {{'A', 'Z'}},
	"xdigit": {{'0', '9'}, {'A', 'F'}, {'a', 'f'}},
}

// parseClass reads what follows an opening bracket, and returns how many bytes it took.
func parseClass(text string) (*class, int, error) {
	c := &class{negated: strings.HasPrefix(text, "!") || strings.HasPrefix(text, "^")}
	rest := text
	if c.negated {
		rest = rest[1:]
	}
	// A closing bracket that comes first is a member of the class.
	for len(c.ranges) == 0 || !strings.HasPrefix(rest, "]") {
		if rest == "" {
			return nil, 0, errUnclosed
		}
		var err error
		rest, err = c.addMember(rest)
		if err != nil {
			return nil, 0, err
		}
	}
	return c, len(text) - len(rest) + 1, nil
}

// addMember takes a letter, a range or a named class from the start of text.
func (c *class) addMember(text string) (rest string, err error) {
	if name, rest, ok := cutClassName(text); ok {
		if namedClasses[name] == nil {
			return "", fmt.Errorf("has the unknown class [:%s:]; %s", name, human.Suggest(name, slices.Sorted(maps.Keys(namedClasses))))
		}
		c.ranges = append(c.ranges, namedClasses[name]...)
		return rest, nil
	}
	low, rest := cutLetter(text)
	high := low
	if len(rest) >= 2 && rest[0] == '-' && rest[1] != ']' {
		high, rest = cutLetter(rest[1:])
	}
	// In git, a range that runs backwards still holds its first letter.
	c.ranges = append(c.ranges, letterRange{low, max(low, high)})
	return rest, nil
}

// cutClassName takes [:name:] from the start of text.
func cutClassName(text string) (name, rest string, ok bool) {
	inside, ok := strings.CutPrefix(text, "[:")
	if !ok {
		return "", "", false
	}
	inside, rest, closed := strings.Cut(inside, "]")
	name, ok = strings.CutSuffix(inside, ":")
	return name, rest, ok && closed
}

// cutLetter takes one letter, which may be escaped.
func cutLetter(text string) (rune, string) {
	text = strings.TrimPrefix(text, `\`)
	r, size := utf8.DecodeRuneInString(text)
	return r, text[size:]
}

// match takes a folded letter, which is in the class if either of its cases is.
func (c *class) match(r rune) bool {
	upper := unicode.ToUpper(r)
	found := slices.ContainsFunc(c.ranges, func(span letterRange) bool {
		return span.low <= r && r <= span.high || span.low <= upper && upper <= span.high
	})
	return found != c.negated
}
