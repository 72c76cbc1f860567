package manifest

import (
	"regexp"
	"strings"

	"github.com/r3build/r3build/internal/text/tomltext"
)

// A toml11Use is syntax that TOML 1.1 allows and TOML 1.0 does not. The TOML
// library takes both, and cannot be asked which it met.
type toml11Use struct {
	line           int
	syntax, advice string
}

var (
	escapeSequence = regexp.MustCompile(`(?s)\\.`)
	// A time zone's offset has no seconds either, but it follows a sign.
	timeWithoutSeconds = regexp.MustCompile(`(?:^|[^\d:+-])\d\d:\d\d(?:[^:]|$)`)
)

// findTOML11 returns the first use of each such syntax in a valid text.
func findTOML11(text string) (uses []toml11Use) {
	seen := make(map[string]bool)
	found := func(offset int, syntax, advice string) {
		if !seen[syntax] {
			seen[syntax] = true
			uses = append(uses, toml11Use{1 + strings.Count(text[:offset], "\n"), syntax, advice})
		}
	}
	code := []byte(text) // the text, with its strings and comments blanked
	var open []int       // where each bracket that is still open is
	lastCode := 0        // where the last token is, other than a comment or a line break
	for _, span := range tomltext.Tokens(text) {
		start, end := span[0], span[1]
		switch text[start] {
		case '"':
			for _, escape := range escapeSequence.FindAllStringIndex(text[start:end], -1) {
				sequence := text[start+escape[0] : start+escape[1]]
				if sequence == `\e` || sequence == `\x` {
					found(start+escape[0], "the escape "+sequence, `use forward slashes in a path, or \u and four digits for a character`)
				}
			}
		case '[', '{':
			open = append(open, start)
		case ']', '}':
			if text[start] == '}' && text[lastCode] == ',' {
				found(lastCode, "a comma before }", "remove it")
			}
			open = open[:max(0, len(open)-1)]
		case '\n':
			if len(open) > 0 && text[open[len(open)-1]] == '{' {
				found(start, "a line break between { and }", "put the table on one line")
			}
		}
		if strings.IndexByte(`"'#`, text[start]) >= 0 {
			clear(code[start:end])
		}
		if text[start] != '#' && text[start] != '\n' {
			lastCode = start
		}
	}
	if span := timeWithoutSeconds.FindIndex(code); span != nil {
		found(span[0]+1, "a time without seconds", "add them, as in 10:00:00")
	}
	return uses
}
