package depfile

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
)

func relative(here, path string) string {
	if short, err := filepath.Rel(here, path); err == nil {
		path = short
	}
	return filepath.ToSlash(path)
}

// What Make has no escape for becomes a wildcard. That includes a ")" before a
// space, which Make takes for the end of a list of a library's members.
var escapes = strings.NewReplacer(
	") ", `?\ `, " ", `\ `, "#", `\#`, "$", "$$",
	"%", "?", ";", "?", "=", "?", "[", "?", "]", "?",
)

func escape(path string) string { return escapes.Replace(path) }

// spellInput returns an input as a prerequisite, and the name that needs an empty rule.
//
// Make takes a name like "Copy (2)" for the member "2" of the library "Copy ", even
// when it comes from a wildcard. It never finds that library, so it always rebuilds.
func spellInput(here, depfile, input string) (prerequisite, emptyRule string) {
	name := relative(here, input)
	if !strings.HasSuffix(name, ")") {
		return escape(name), escape(name)
	}
	stamp, _ := filestat.Stat(input) // what has gone is treated as a file
	if stamp.Kind == filestat.Folder {
		return escape(name + "/."), escape(name + "/.")
	}
	// A file has no other spelling, so the shell compares its time with the depfile's.
	// Where there is no such shell, the test fails, and Make runs r3build.
	const neverExists = "r3build-input-changed"
	file := shellWord(name)
	test := fmt.Sprintf("test -e %s && test %s -ot %s", file, file, shellWord(relative(here, depfile)))
	// The last space lets Ninja see the name, without which it would refuse its empty rule.
	return fmt.Sprintf("${shell %s || echo %s }", test, neverExists), neverExists
}

// shellWord spells a path for the shell through Make. All but letters and digits
// become octal escapes, so that no name can mean anything to either.
func shellWord(path string) string {
	var format strings.Builder
	for _, c := range []byte(path) {
		isPlain := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '/' || c == '.'
		if isPlain {
			format.WriteByte(c)
		} else {
			fmt.Fprintf(&format, `\%03o`, c)
		}
	}
	return `"$$(printf '` + format.String() + `')"`
}
