package game

import (
	"strings"

	"github.com/r3build/r3build/internal/game/relpath"
)

var (
	developmentAnywhere = relpath.Compile(DevelopmentFiles...)
	developmentAtTop    = relpath.Compile(topDevelopmentFiles...)
)

// IsForDevelopment reports whether setting a mod up would leave out a file of some name.
// IsAtTop is asked only where that matters, and says whether the file is in the project's folder.
func IsForDevelopment(name string, isAtTop func() bool) bool {
	name = strings.ToLower(name)
	return developmentAnywhere.Match("", name, false) != nil || developmentAtTop.Match("", name, false) != nil && isAtTop()
}
