// Package notes reads a version's release notes, as people write them.
package notes

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/internal/text/textfile"
)

// Decode returns the text of a file of notes. Name is for the error.
func Decode(name string, data []byte) (string, error) {
	text := strings.ReplaceAll(textfile.Decode(data), "\r\n", "\n")
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return "", fmt.Errorf("%s is not text in UTF-8, so players would see garbled notes; save it as UTF-8", name)
	}
	return trim(text), nil
}

// trim keeps the indentation of the first line, which Markdown gives a meaning to.
func trim(text string) string {
	return strings.TrimRight(leadingBlankLines.ReplaceAllString(text, ""), " \t\n")
}

var (
	leadingBlankLines = regexp.MustCompile(`^([ \t]*\n)+`)
	hashHeading       = regexp.MustCompile(`^ {0,3}(#{1,6})([ \t]+.*|[vV\[]?\d+\..*)$`)
	underline         = regexp.MustCompile(`^ {0,3}(={2,}|-{2,})[ \t]*$`)
	listItem          = regexp.MustCompile(`^\s*[-*+] `)
	fence             = regexp.MustCompile("^ {0,3}(```+|~~~+)")
	linkTarget        = regexp.MustCompile(`\]\([^)]*\)`)
	linkDefinition    = regexp.MustCompile(`^ {0,3}(\[[^\]]+\]):\s*\S*[/#]\S*(\s+".*")?\s*$`)
	versionWord       = regexp.MustCompile(`(?:^|[^\w.])[vV]?(\d+(?:\.\d+)+(?:[A-Za-z+_-][\w.+-]*)?)`)
	// versionFirst matches a heading that is about one version, and does not just mention it.
	versionFirst = regexp.MustCompile(`(?i)^[^\pL\d]*((version|release|update|patch|hotfix)\W*)?v?\d+\.\d`)
)

// A heading takes the lines from start to before end.
type heading struct {
	level, start, end int
	text              string
}

func (h heading) versions() (versions []string) {
	for _, match := range versionWord.FindAllStringSubmatch(linkTarget.ReplaceAllString(h.text, "]"), -1) {
		versions = append(versions, strings.TrimRight(match[1], ".-_"))
	}
	return versions
}

func (h heading) startsWithVersion() bool { return versionFirst.MatchString(h.text) }

func findHeadings(lines []string) (headings []heading) {
	openFence := ""
	for i, line := range lines {
		marks := strings.TrimSpace(fence.FindString(line))
		hashes := hashHeading.FindStringSubmatch(line)
		switch {
		case openFence != "":
			if strings.HasPrefix(marks, openFence) {
				openFence = ""
			}
		case marks != "":
			openFence = marks
		case hashes != nil:
			headings = append(headings, heading{len(hashes[1]), i, i + 1, strings.TrimSpace(hashes[2])})
		case i+1 < len(lines) && underline.MatchString(lines[i+1]) && strings.TrimSpace(line) != "" && !listItem.MatchString(line):
			level := 2
			if strings.Contains(lines[i+1], "=") {
				level = 1
			}
			headings = append(headings, heading{level, i, i + 2, strings.TrimSpace(line)})
		}
	}
	return headings
}

// findVersion returns the number of the version's heading, or -1.
func findVersion(headings []heading, version string) int {
	at := slices.IndexFunc(headings, func(h heading) bool {
		return h.startsWithVersion() && slices.Index(h.versions(), version) == 0
	})
	if at >= 0 {
		return at
	}
	// It may follow the mod's name or a date. But in another version's section, a
	// heading such as "Upgrading from 1.2.0" is part of that section.
	enclosing := 0
	for i, h := range headings {
		if enclosing > 0 && h.level > enclosing {
			continue
		}
		versions := slices.DeleteFunc(h.versions(), func(v string) bool { return v != version && dottedDate.MatchString(v) })
		enclosing = 0
		if len(versions) > 0 {
			enclosing = h.level
		}
		if slices.Index(versions, version) == 0 {
			return i
		}
	}
	return -1
}

var dottedDate = regexp.MustCompile(`^(\d{4}\.\d\d?\.\d\d?|\d\d?\.\d\d?\.\d{4})$`)

// Section returns a version's part of a changelog, without its heading, or "".
func Section(changelog, version string) string {
	lines := strings.Split(changelog, "\n")
	headings := findHeadings(lines)
	at := findVersion(headings, version)
	if at < 0 {
		return ""
	}
	return withLinks(lines[headings[at].end:sectionEnd(headings, at, len(lines))], lines)
}

// sectionEnd returns the line after the section that a heading starts.
func sectionEnd(headings []heading, at, lineCount int) int {
	own := headings[at]
	for _, h := range headings[at+1:] {
		// Some tools give a patch a smaller heading than a minor version, and some people
		// give "Fixed" as large a one as the version.
		if h.level < own.level || h.startsWithVersion() || h.level == own.level && !isKindOfChange.MatchString(h.text) {
			return h.start
		}
	}
	return lineCount
}

var isKindOfChange = regexp.MustCompile(`(?i)^\W*(added|changed|changes|deprecated|removed|fixed|fixes|security|features|bug fixes)\W*$`)

// withLinks joins a section's lines. A changelog defines its links at its very end,
// so the section gets those that it uses, and no others.
func withLinks(section, all []string) string {
	text := trim(strings.Join(slices.DeleteFunc(slices.Clone(section), linkDefinition.MatchString), "\n"))
	text = trim(strings.TrimSuffix(text, "\n---"))
	var used []string
	for _, line := range all {
		match := linkDefinition.FindStringSubmatch(line)
		if match != nil && strings.Contains(strings.ToLower(text), strings.ToLower(match[1])) {
			used = append(used, line)
		}
	}
	return trim(text + "\n\n" + strings.Join(used, "\n"))
}
