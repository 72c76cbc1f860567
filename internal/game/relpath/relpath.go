// Package relpath works on the paths in a project's listing. They are relative to the
// project and have slashes, and the project's own folder is ".".
package relpath

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
)

// Within reports whether a path is folder or lies below it.
func Within(entry, folder string) bool { return folder == "." || names.Within(entry, folder) }

// Below returns the part of a path that is below folder.
func Below(entry, folder string) string {
	if folder == "." {
		return entry
	}
	return strings.TrimPrefix(entry[len(folder):], "/")
}

// Depth counts the folders that a path is in.
func Depth(entry string) int { return strings.Count(entry, "/") }

// Level counts the folders that lead to a folder, itself included.
func Level(folder string) int {
	if folder == "." {
		return 0
	}
	return Depth(folder) + 1
}

// IsHidden reports whether a path's last name starts with a dot.
func IsHidden(entry string) bool { return strings.HasPrefix(path.Base(entry), ".") }

// Stem returns a file's name without its extension.
func Stem(file string) string { return strings.TrimSuffix(path.Base(file), path.Ext(file)) }

// IsNamed reports whether a path's last name, in any case, is one of some names.
func IsNamed(entry string, lowerNames ...string) bool {
	return slices.Contains(lowerNames, strings.ToLower(path.Base(entry)))
}

var notInWords = regexp.MustCompile(`[ ._-]`)

// IsSameName takes mod_settings and ModSettings for one name.
func IsSameName(a, b string) bool {
	return strings.EqualFold(notInWords.ReplaceAllString(a, ""), notInWords.ReplaceAllString(b, ""))
}

// CommonFolder returns the deepest folder that holds all the files.
func CommonFolder(files []string) string {
	if len(files) == 0 {
		return "."
	}
	folder := path.Dir(files[0])
	for _, file := range files {
		for !Within(file, folder) {
			folder = path.Dir(folder)
		}
	}
	return folder
}

// HasExtension reports whether a name, in any case, has one of some extensions.
func HasExtension(name string, lowerExtensions ...string) bool {
	return slices.Contains(lowerExtensions, strings.ToLower(path.Ext(name)))
}

// WithSlashes takes a path from a file that was written on Windows.
func WithSlashes(written string) string { return strings.ReplaceAll(written, `\`, "/") }

// Unique returns the first of each item, in their order.
func Unique(items []string) []string {
	var unique []string
	seen := make(map[string]bool)
	for _, item := range items {
		if !seen[item] {
			seen[item] = true
			unique = append(unique, item)
		}
	}
	return unique
}
