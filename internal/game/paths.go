package game

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
)

// within reports whether a path is folder or lies below it.
func within(entry, folder string) bool { return folder == "." || names.Within(entry, folder) }

// relative returns the part of a path that is below folder.
func relative(entry, folder string) string {
	if folder == "." {
		return entry
	}
	return strings.TrimPrefix(entry[len(folder):], "/")
}

// depth counts the folders that a path is in.
func depth(entry string) int { return strings.Count(entry, "/") }

// level counts the folders that lead to a folder, itself included.
func level(folder string) int {
	if folder == "." {
		return 0
	}
	return depth(folder) + 1
}

func isHidden(entry string) bool { return strings.HasPrefix(path.Base(entry), ".") }

func stem(file string) string { return strings.TrimSuffix(path.Base(file), path.Ext(file)) }

func isNamed(entry string, lowerNames ...string) bool {
	return slices.Contains(lowerNames, strings.ToLower(path.Base(entry)))
}

var notInWords = regexp.MustCompile(`[ ._-]`)

// isSameName takes mod_settings and ModSettings for one name.
func isSameName(a, b string) bool {
	return strings.EqualFold(notInWords.ReplaceAllString(a, ""), notInWords.ReplaceAllString(b, ""))
}

func commonFolder(files []string) string {
	if len(files) == 0 {
		return "."
	}
	folder := path.Dir(files[0])
	for _, file := range files {
		for !within(file, folder) {
			folder = path.Dir(folder)
		}
	}
	return folder
}

func hasExtension(name string, lowerExtensions ...string) bool {
	return slices.Contains(lowerExtensions, strings.ToLower(path.Ext(name)))
}

// withSlashes takes a path from a file that was written on Windows.
func withSlashes(written string) string { return strings.ReplaceAll(written, `\`, "/") }

func withoutRepeats(items []string) []string {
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
