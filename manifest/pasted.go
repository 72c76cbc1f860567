package manifest

// People do not type the path of a game. They paste it from Explorer or drop the folder
// on a terminal, and each of those dresses the path in its own way.

import (
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
)

var (
	// fromExplorer matches a line whose value came from Explorer's "Copy as path". TOML
	// would take its single backslashes for escapes.
	fromExplorer = regexp.MustCompile(`(?m)^(\s*\w+\s*=\s*)"+(\x{202A}?(?:[A-Za-z]:|%[\w()]+%|\\\\[^\\"]+)\\[^\\"][^"\n]*)"+`)
	// pastedLines match values that are not TOML, because they have an apostrophe or came from
	// a terminal. The groups are what comes before the value, and the value without the
	// user's own quotes.
	pastedLines = []*regexp.Regexp{
		pastedLine(`'("?[A-Za-z]:\\[^#]*)'`),
		pastedLine(`(&\s*'.*')`),
		pastedLine(`'\s*(&\s*'.*')\s*'`),
		pastedLine(`"\s*(&\s*'(?:[A-Za-z]:\\[^\\]|\\\\[^\\]).*')\s*"`),
		pastedLine(`'('[^'].*')\s*'`),
		pastedLine(`(` + escapedPath + `)`),
		pastedLine(`"(` + escapedPath + `)\s*"`),
		pastedLine(`'(` + escapedPath + `)\s*'`),
	}
	isEscapedPath = regexp.MustCompile(`^` + escapedPath + `$`).MatchString
	shellEscape   = regexp.MustCompile(`\\(.)`)
)

// escapedPath matches a path with slashes, in which a shell has put a backslash before
// each space and mark.
const escapedPath = `(?:~|\$HOME|[A-Za-z]:)?/(?:[^\\\s'"]|\\[ !#$&'()*,;<=>?@\[\]^{|}~])*`

func pastedLine(value string) *regexp.Regexp {
	return regexp.MustCompile(`^(\s*\w+\s*=\s*)` + value + `(?:\s+#.*)?\s*$`)
}

// quotePasted turns the pasted values in the text of r3build.local.toml into TOML strings.
func quotePasted(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		for _, pasted := range pastedLines {
			if match := pasted.FindStringSubmatch(line); match != nil {
				lines[i] = match[1] + strconv.Quote(match[2])
				break
			}
		}
	}
	return fromExplorer.ReplaceAllString(strings.Join(lines, "\n"), `$1'''$2'''`)
}

// unwrap removes what comes along when a path is copied: quotes, spaces, PowerShell's &,
// the invisible mark from a file's properties in Explorer, and file://.
func unwrap(value string) string {
	const wrapping = " \t\u00a0\u202a\u202c\"“”"
	value = strings.Trim(value, wrapping)
	if called, ok := strings.CutPrefix(value, "& "); ok {
		value = strings.Trim(called, wrapping)
	}
	if len(value) >= 2 && value[0] == '\'' && value[len(value)-1] == '\'' {
		// Between such quotes, a Unix shell and PowerShell each have a way to write one more.
		value = strings.NewReplacer(`'\''`, "'", "''", "'").Replace(value[1 : len(value)-1])
	}
	if address, err := url.Parse(value); err == nil && address.Scheme == "file" && address.Host == "" {
		if onDrive := strings.TrimPrefix(address.Path, "/"); drive.MatchString(onDrive) {
			return onDrive
		}
		return address.Path
	}
	return value
}

// withoutShellEscapes turns My\ Games into My Games. A backslash also separates folders,
// so a path that exists as it is written stays so.
func (c *Config) withoutShellEscapes(value string) string {
	if !isEscapedPath(value) {
		return value
	}
	if _, err := os.Lstat(c.resolve(value)); err == nil {
		return value
	}
	return shellEscape.ReplaceAllString(value, "$1")
}
