// Package version checks and orders the versions of packages.
package version

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/Masterminds/semver/v3"

	"github.com/r3build/r3build/internal/names"
)

// converted starts the version of a package that came from another system, and
// is followed by whatever its version was there.
const converted = "0.0.0."

// Check reports why v is not a version. A good one is also a good file name.
func Check(v string) error {
	_, err := semver.StrictNewVersion(v)
	if err != nil && !strings.HasPrefix(v, converted) || names.CheckName(v) != nil {
		return fmt.Errorf("%q is not a semantic version, such as 1.2.0 or 1.2.0-beta.1", v)
	}
	return nil
}

// FromTag returns the version that a tag such as v1.2.0 stands for.
func FromTag(tag string) string {
	return strings.TrimLeft(strings.TrimPrefix(tag, "refs/tags/"), "vV")
}

// Compare orders versions. Converted ones come before all others, and versions
// that differ only in build metadata are ordered as text.
func Compare(a, b string) int {
	va, errA := semver.StrictNewVersion(a)
	vb, errB := semver.StrictNewVersion(b)
	switch {
	case errA == nil && errB == nil:
		return cmp.Or(va.Compare(vb), strings.Compare(a, b))
	case errA == nil:
		return 1
	case errB == nil:
		return -1
	}
	va, errA = semver.NewVersion(strings.TrimPrefix(a, converted))
	vb, errB = semver.NewVersion(strings.TrimPrefix(b, converted))
	if errA == nil && errB == nil {
		return cmp.Or(va.Compare(vb), strings.Compare(a, b))
	}
	return strings.Compare(a, b)
}

// IsPrerelease reports whether v is a version such as 1.2.0-beta.1.
func IsPrerelease(v string) bool {
	parsed, err := semver.StrictNewVersion(v)
	return err == nil && parsed.Prerelease() != ""
}
