package game

import (
	"strings"

	"github.com/r3build/r3build/internal/fs/pattern"
)

var patternEscapes = strings.NewReplacer("[", "[[]")

// escape makes a pattern that matches just this path.
func escape(entry string) string { return patternEscapes.Replace(entry) }

// anchored returns a pattern for one file or folder below folder.
func (p *Project) anchored(entry, folder string) string {
	if p.isFolder(entry) {
		return "/" + escape(relative(entry, folder)) + "/"
	}
	return "/" + escape(relative(entry, folder))
}

// compile takes patterns that this package wrote, which are all valid.
func compile(patterns ...string) pattern.List {
	list, _ := pattern.Compile(patterns)
	return list
}
