package relpath

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

var (
	// branch matches the lines that lead to a name in a drawing, as the tree command makes them.
	branch = regexp.MustCompile(`^[\s\x{a0}│┃|]*(?:[├└┣┗][─━]*|[|+\\` + "`" + `]--+)[\s\x{a0}]*`)
	// remark matches what follows a name there.
	remark = regexp.MustCompile(`(\s\s|\s[#(<←—-]\W|\s\().*`)
)

// Drawn returns the paths in the trees of folders that a text draws.
func Drawn(text string) (paths []string) {
	type level struct {
		indent int
		path   string
	}
	var above []level
	for line := range strings.Lines(text) {
		lead := branch.FindString(line)
		name := strings.TrimRight(remark.ReplaceAllString(strings.TrimSpace(line[len(lead):]), ""), `/\`)
		if lead == "" {
			// Any other line may be the root, unless it only continues the branches.
			if strings.Trim(name, "│┃| \u00a0") != "" {
				above = []level{{path: name}}
			}
			continue
		}
		indent := utf8.RuneCountInString(lead)
		for len(above) > 0 && above[len(above)-1].indent >= indent {
			above = above[:len(above)-1]
		}
		if len(above) > 0 {
			name = above[len(above)-1].path + "/" + name
		}
		above = append(above, level{indent, name})
		paths = append(paths, name)
	}
	return paths
}
