package manifest

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/textfile"
)

// unsetError explains a variable that has no value. People have usually tried to
// set it, so it looks for what went wrong.
func (c *Config) unsetError(name, text string) error {
	return &Error{
		File:    c.Path,
		Message: fmt.Sprintf("%s needs the variable %s, which is not set", text, name),
		Hint:    cmp.Or(c.failedAttempt(name), c.possibleAttempt(name), howToSet(name, `C:\the\folder`)),
	}
}

func howToSet(name, path string) string {
	return fmt.Sprintf("set it in the environment, or put these two lines in %s:\n    [vars]\n    %s", LocalFileName, assignment(name, path))
}

// assignment spells a line of the [vars] table.
func assignment(name, path string) string {
	if strings.Contains(path, "'") {
		return name + " = " + quote(path)
	}
	return name + " = '" + path + "'"
}

// misnamedFile matches the names that people give to r3build.local.toml by mistake.
var misnamedFile = regexp.MustCompile(`(?i)^\.?(r3build[._ -]?)?local([._ -].*)?$|^r3build\.toml\.local`)

// failedAttempt says how to mend a clear attempt to set a variable, or returns "".
func (c *Config) failedAttempt(name string) string {
	for _, other := range slices.Sorted(maps.Keys(c.Vars)) {
		if other != name && strings.EqualFold(other, name) {
			return fmt.Sprintf("%s sets %s, and the case of the letters counts; write %s there", LocalFileName, other, name)
		}
	}
	entries, _ := os.ReadDir(c.Dir()) // without a listing there is just no such hint
	for _, entry := range entries {
		file := entry.Name()
		isTemplate := strings.Contains(file, "example") || strings.Contains(file, "sample") || strings.Contains(file, ".bak") || strings.HasSuffix(file, "~")
		if file == LocalFileName || isTemplate || !misnamedFile.MatchString(file) || lineOf(filepath.Join(c.Dir(), file), "", name) == 0 {
			continue
		}
		if strings.EqualFold(file, LocalFileName+".txt") {
			return fmt.Sprintf("the editor added .txt to the name of %s, which Explorer may hide; rename it to %s", file, LocalFileName)
		}
		return fmt.Sprintf("%s sets it, but that file is not read; rename it to %s", file, LocalFileName)
	}
	return ""
}

// possibleAttempt is like failedAttempt, for what may also have been done on purpose.
func (c *Config) possibleAttempt(name string) string {
	if line := lineOf(filepath.Join(c.Dir(), LocalFileName), `#+\s*`, name); line > 0 {
		return fmt.Sprintf("line %d of %s is still a comment; remove the # in front of it, and in front of [vars]", line, LocalFileName)
	}
	for _, setting := range os.Environ() {
		if other, value, _ := strings.Cut(setting, "="); other != name && value != "" && strings.EqualFold(other, name) {
			return fmt.Sprintf("the environment has %s, and the case of the letters counts; set %s", other, name)
		}
	}
	return ""
}

// lineOf returns the number of the line that sets name after a prefix, or 0.
func lineOf(path, prefix, name string) int {
	text, _ := textfile.Read(path) // a file that cannot be read has no such line
	sets := regexp.MustCompile(`(?i)^\s*` + prefix + regexp.QuoteMeta(strings.ToValidUTF8(name, "")) + `\s*=`)
	return 1 + slices.IndexFunc(strings.Split(text, "\n"), sets.MatchString)
}
