package relpath

import (
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/pattern"
)

var patternEscapes = strings.NewReplacer("[", "[[]")

// Escape makes a pattern that matches just this path.
func Escape(entry string) string { return patternEscapes.Replace(entry) }

// Compile takes patterns that r3build wrote itself, which are all valid.
func Compile(patterns ...string) pattern.List {
	list, _ := pattern.Compile(patterns)
	return list
}

// Matching returns the patterns that match one of the paths, which keeps the
// configuration as short as the project allows.
func Matching(patterns, paths []string) []string {
	return slices.DeleteFunc(slices.Clone(patterns), func(text string) bool {
		return !slices.ContainsFunc(paths, Compile(text).Selects)
	})
}
