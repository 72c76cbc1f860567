// Package version checks and orders the versions of mods.
//
// A Reloaded3 package must have a semantic version. Other mods are numbered as
// their authors like, such as 1.2, 1.2.3.4, 2026.01.05 or 1.2b.
package version

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/Masterminds/semver/v3"

	"github.com/r3build/r3build/internal/fs/names"
)

// converted starts the version of a package that came from another system, and
// is followed by whatever its version was there.
const converted = "0.0.0."

// numbered matches numbers with dots between them, and an optional suffix.
var numbered = regexp.MustCompile(`^(\d+(?:\.\d+)*)([A-Za-z+_-][0-9A-Za-z.+_-]*)?$`)

// Check reports why v cannot be the version of a Reloaded3 package. A good one is
// also a good file name.
func Check(v string) error {
	_, err := semver.StrictNewVersion(v)
	if err != nil && !strings.HasPrefix(v, converted) || names.CheckName(v) != nil {
		return fmt.Errorf("%q is not a semantic version, such as 1.2.0 or 1.2.0-beta.1", v)
	}
	return nil
}

// CheckLoose reports why v cannot be the version of a mod that is no Reloaded3
// package. It accepts all that [Check] does.
func CheckLoose(v string) error {
	if !numbered.MatchString(v) && !strings.HasPrefix(v, converted) || names.CheckName(v) != nil {
		return fmt.Errorf("%q is not a version, such as 1.2, 1.2.0-beta.1 or 2026.01.05", v)
	}
	return nil
}

// FromTag returns the version that a tag such as v1.2.0 stands for.
func FromTag(tag string) string {
	return strings.TrimLeft(strings.TrimPrefix(tag, "refs/tags/"), "vV")
}

// Compare orders versions. Converted ones come before all others. Those that
// stand for the same, such as 1.2, 1.2.0 and 1.2.0+a, are ordered as text.
func Compare(a, b string) int {
	x, y := parse(a), parse(b)
	return cmp.Or(
		cmp.Compare(x.kind, y.kind),
		compareNumbers(x.numbers, y.numbers),
		comparePrereleases(x.prerelease, y.prerelease),
		strings.Compare(x.revision, y.revision),
		strings.Compare(a, b),
	)
}

// trial matches the suffixes that mean a pre-release without a dash. They keep their place
// after the plain version, since stored indexes rely on that order.
var trial = regexp.MustCompile(`(?i)^_?(alpha|beta|rc|pre|preview|dev)([^a-z]|$)`)

// IsPrerelease reports whether v is a version such as 1.2.0-beta.1 or 1.2beta.
func IsPrerelease(v string) bool {
	p := parse(v)
	return p.kind == ordinary && (p.prerelease != "" || trial.MatchString(p.revision))
}

// The kinds of version, in their order.
const (
	unreadable = iota
	fromElsewhere
	ordinary
)

type parsed struct {
	kind       int
	numbers    []string
	prerelease string // what follows a dash, which comes before the plain version
	revision   string // a suffix such as the b of 1.2b, which comes after it
}

func parse(v string) parsed {
	p := parsed{kind: ordinary}
	if rest, ok := strings.CutPrefix(v, converted); ok {
		p.kind = fromElsewhere
		v = FromTag(rest)
	}
	match := numbered.FindStringSubmatch(v)
	if match == nil {
		return parsed{kind: unreadable}
	}
	p.numbers = strings.Split(match[1], ".")
	suffix, _, _ := strings.Cut(match[2], "+")
	if prerelease, ok := strings.CutPrefix(suffix, "-"); ok {
		p.prerelease = prerelease
	} else {
		p.revision = suffix
	}
	return p
}

// compareNumbers takes missing numbers as zeros. It compares digits, so that no
// number is too large.
func compareNumbers(a, b []string) int {
	digits := func(numbers []string, i int) string {
		if i >= len(numbers) {
			return ""
		}
		return strings.TrimLeft(numbers[i], "0")
	}
	for i := range max(len(a), len(b)) {
		x, y := digits(a, i), digits(b, i)
		if order := cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y)); order != 0 {
			return order
		}
	}
	return 0
}

func comparePrereleases(a, b string) int {
	return semver.New(0, 0, 0, a, "").Compare(semver.New(0, 0, 0, b, ""))
}

// First is the version that init gives a mod whose own files have none.
const First = "0.1.0"
