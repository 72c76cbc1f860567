package notes

import (
	"slices"
	"strings"
)

// Place returns the bytes of a changelog that a version's notes take, and the heading to
// put before them. A version that is not there yet goes above the first one that is.
func Place(changelog, version string) (start, end int, newHeading string) {
	raw := strings.Split(changelog, "\n")
	lines := make([]string, len(raw))
	for i, line := range raw {
		lines[i] = strings.TrimRight(line, "\r")
	}
	offset := func(line int) int {
		if line >= len(raw) {
			return len(changelog)
		}
		return len(changelog) - len(strings.Join(raw[line:], "\n"))
	}
	headings := findHeadings(lines)
	if at := findVersion(headings, version); at >= 0 {
		last := sectionEnd(headings, at, len(lines))
		// The links that end a changelog belong to all its versions.
		for line := last - 1; line >= headings[at].end && (strings.TrimSpace(lines[line]) == "" || linkDefinition.MatchString(lines[line])); line-- {
			if linkDefinition.MatchString(lines[line]) {
				last = line
			}
		}
		return offset(headings[at].end), offset(last), ""
	}
	at := slices.IndexFunc(headings, heading.startsWithVersion)
	if at < 0 {
		return len(changelog), len(changelog), "## " + version
	}
	return offset(headings[at].start), offset(headings[at].start), strings.Repeat("#", headings[at].level) + " " + version
}
