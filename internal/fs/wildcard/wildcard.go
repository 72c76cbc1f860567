// Package wildcard expands "*" and "?" in the file names of a command line. Unix
// shells do that themselves, and cmd and PowerShell leave it to the program.
//
// The rules are those that Windows users know, on every system: case is ignored,
// and brackets are plain text, as in "[1.0] My Mod.zip". Like a Unix shell, it
// leaves out names that start with a dot unless the pattern does too.
package wildcard

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// Expand replaces each pattern with the paths that it matches, in order of name. A
// pattern that matches nothing is an error. URLs, and the names of things that
// exist, are never patterns.
func Expand(args []string) ([]string, error) {
	var expanded []string
	for _, arg := range args {
		if !isPattern(arg) {
			expanded = append(expanded, arg)
			continue
		}
		paths := glob(arg)
		if len(paths) == 0 {
			return nil, fmt.Errorf("no file matches %s; check the pattern, and the folder that you are in", arg)
		}
		expanded = append(expanded, paths...)
	}
	return expanded, nil
}

func isPattern(arg string) bool {
	return hasWildcard(arg) && !strings.Contains(arg, "://") && !filestat.Exists(arg)
}

// hasWildcard overlooks the volume, because \\?\C: has a question mark.
func hasWildcard(path string) bool {
	return strings.ContainsAny(path[len(filepath.VolumeName(path)):], "*?")
}

func glob(pattern string) (paths []string) {
	if !hasWildcard(pattern) {
		return []string{pattern}
	}
	folderPattern, namePattern := filepath.Split(pattern)
	if hasWildcard(folderPattern) {
		folderPattern = folderPattern[:len(folderPattern)-1]
	}
	for _, folder := range glob(folderPattern) {
		for _, name := range matchesIn(folder, namePattern) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths
}

// matchesIn returns the names in a folder that match a pattern.
func matchesIn(folder, pattern string) (matches []string) {
	entries, err := os.ReadDir(filepath.Clean(folder))
	if err != nil {
		return nil // it is a file, or is missing
	}
	if !strings.ContainsAny(pattern, "*?") && filestat.Exists(filepath.Join(folder, pattern)) {
		return []string{pattern}
	}
	expression := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(names.Fold(pattern)))
	matcher, err := regexp.Compile("(?s)^" + expression + "$")
	if err != nil {
		return nil // the pattern is not valid Unicode
	}
	for _, entry := range entries {
		isHidden := strings.HasPrefix(entry.Name(), ".") && !strings.HasPrefix(pattern, ".")
		if !isHidden && matcher.MatchString(names.Fold(entry.Name())) {
			matches = append(matches, entry.Name())
		}
	}
	sorting.Stable(matches, func(a, b string) int { return strings.Compare(names.Fold(a), names.Fold(b)) })
	return matches
}
