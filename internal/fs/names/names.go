// Package names decides which paths every supported system can create. The
// rules are Windows', applied everywhere, because that is where mods end up.
package names

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/r3build/r3build/internal/text/human"
)

// MaxPath bounds the length in bytes of a path inside an archive.
const MaxPath = 4096

// CheckName reports why name cannot be the name of one file or folder.
func CheckName(name string) error {
	switch {
	case name == "":
		return errors.New("it has an empty name")
	case name == "." || name == "..":
		return fmt.Errorf("%q could lead outside the folder", name)
	case len(name) > 255:
		return errors.New("a name is longer than 255 bytes")
	case !utf8.ValidString(name):
		return errors.New("the name is not valid Unicode")
	}
	for _, c := range []byte(name) {
		switch c {
		case '<', '>', ':', '"', '/', '\\', '|', '?', '*':
			return fmt.Errorf("a name cannot hold '%c' on Windows", c)
		}
		if c < ' ' {
			return errors.New("a name cannot hold a control character on Windows")
		}
	}
	if last := name[len(name)-1]; last == '.' || last == ' ' {
		return errors.New("a name cannot end in a dot or a space on Windows")
	}
	if stem, _, _ := strings.Cut(name, "."); isDevice(strings.TrimRight(stem, " ")) {
		return fmt.Errorf("%q is reserved for a device on Windows", stem)
	}
	return nil
}

func isDevice(stem string) bool {
	if len(stem) < 3 || len(stem) > 7 {
		return false
	}
	head, tail := stem[:3], stem[3:]
	is := strings.EqualFold
	switch {
	case is(head, "CON"):
		return tail == "" || is(tail, "IN$") || is(tail, "OUT$")
	case is(head, "COM"), is(head, "LPT"):
		return utf8.RuneCountInString(tail) == 1 && strings.ContainsAny(tail, "123456789¹²³")
	}
	return tail == "" && (is(head, "PRN") || is(head, "AUX") || is(head, "NUL"))
}

// CheckPath reports why a slash-separated path cannot be created inside a folder.
func CheckPath(path string) error {
	if len(path) > MaxPath {
		return fmt.Errorf("the path is longer than %d bytes", MaxPath)
	}
	if strings.HasPrefix(path, "/") {
		return errors.New("an absolute path leads outside the folder")
	}
	for name := range strings.SplitSeq(path, "/") {
		if err := CheckName(name); err != nil {
			return err
		}
	}
	return nil
}

// Fold maps paths that differ only in case to one string.
func Fold(path string) string {
	for _, c := range []byte(path) {
		if c >= utf8.RuneSelf {
			return strings.Map(func(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }, path)
		}
	}
	return strings.ToLower(path)
}

// A Set collects the paths of one tree and refuses those that could not exist
// side by side. The zero Set is empty.
type Set struct {
	// FoldersMerge lets folders differ only in case, for trees that are being
	// read: Windows merges such folders and loses nothing.
	FoldersMerge bool

	members map[string]member
}

type member struct {
	spelling string // of this file or folder
	file     string // the path that brought it in
}

// Forget drops a file from the set, when no path that is still to come can clash
// with it. That keeps the set of a large, sorted tree small.
func (s *Set) Forget(path string) { delete(s.members, Fold(path)) }

// Add checks path, alone and against those added before.
func (s *Set) Add(path string) error {
	if err := CheckPath(path); err != nil {
		return fmt.Errorf("%s: %w", human.Printable(path), err)
	}
	if s.members == nil {
		s.members = make(map[string]member)
	}
	for part := path; ; {
		key := Fold(part)
		if other, taken := s.members[key]; taken {
			return s.clash(member{part, path}, other)
		}
		s.members[key] = member{part, path}
		slash := strings.LastIndexByte(part, '/')
		if slash < 0 {
			return nil
		}
		part = part[:slash]
	}
}

func (s *Set) clash(a, b member) error {
	aIsFile, bIsFile := a.spelling == a.file, b.spelling == b.file
	if !aIsFile && !bIsFile && a.file != b.file && (a.spelling == b.spelling || s.FoldersMerge) {
		return nil
	}
	both := human.Printable(b.file + " and " + a.file)
	switch {
	case aIsFile != bIsFile:
		return fmt.Errorf("%s need a file and a folder of the same name", both)
	case a.file == b.file:
		return fmt.Errorf("%s is there twice", human.Printable(a.file))
	case aIsFile:
		return fmt.Errorf("%s differ only in case, so they are one file on Windows", both)
	}
	return fmt.Errorf("%s are in folders that differ only in case, which are one folder on Windows", both)
}

// Within reports whether the clean system path child is parent or lies below it.
func Within(child, parent string) bool {
	rest, ok := strings.CutPrefix(child, parent)
	isSlash := func(c byte) bool { return c == '/' || c == '\\' }
	return ok && parent != "" && (rest == "" || isSlash(rest[0]) || isSlash(parent[len(parent)-1]))
}

// Below returns the part of the clean system path child that is below parent, with slashes.
// It is empty if they are one path. Case is ignored on every system, as Windows ignores it.
func Below(child, parent string) (rest string, isWithin bool) {
	child, parent = filepath.ToSlash(child), filepath.ToSlash(parent)
	if !Within(child, parent) && !Within(Fold(child), Fold(parent)) {
		return "", false
	}
	// Folding can change a name's length, so the parent's names are counted.
	rest = child
	for range strings.SplitSeq(strings.TrimSuffix(parent, "/"), "/") {
		_, rest, _ = strings.Cut(rest, "/")
	}
	return rest, true
}
