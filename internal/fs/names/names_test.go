package names

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestCheckPath(t *testing.T) {
	for _, path := range []string{"a", "a b/[c]&d.txt", "café/地図", ".hidden", "console", "com0", "nullable.txt", "a..b", "$(x); y"} {
		if err := CheckPath(path); err != nil {
			t.Errorf("%q: %v", path, err)
		}
	}
	for _, path := range []string{
		"", "/a", "a/", "a//b", ".", "..", "a/../b", `a\b`, "C:/a", "C:a", "a:stream", "a.", "a /b", "a?", "a*", "a\x00", "a\nb", "\xff",
		"NUL", "nul.txt", "a/Con .x/b", "COM1", "lpt¹", "CONIN$", strings.Repeat("a", 256), strings.Repeat("a/", MaxPath) + "a",
	} {
		if CheckPath(path) == nil {
			t.Errorf("%q passes", path)
		}
	}
}

func TestSet(t *testing.T) {
	for _, c := range []struct {
		first, second string
		merge         bool
		refusal       string
	}{
		{"a/x", "a/y", false, ""},
		{"a/x", "a/x", false, "twice"},
		{"a/É", "a/é", true, "only in case"},
		{"A/x", "a/y", false, "folders that differ"},
		{"A/x", "a/y", true, ""},
		{"a", "A/x", true, "a file and a folder"},
		{"a/b/x", "a", true, "a file and a folder"},
	} {
		set := Set{FoldersMerge: c.merge}
		testtree.Check(t, set.Add(c.first))
		if err := set.Add(c.second); c.refusal == "" {
			testtree.Check(t, err)
		} else {
			testtree.Refused(t, err, c.first, c.second, c.refusal)
		}
	}
}

func TestWithin(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"/a/b", "/a"}: true, {"/a", "/a"}: true, {"/a", "/"}: true, {`C:\a`, `C:\`}: true,
		{"/ab", "/a"}: false, {"/a", "/a/b"}: false, {"/a", ""}: false,
	} {
		if Within(pair[0], pair[1]) != want {
			t.Errorf("Within%q is not %t", pair, want)
		}
	}
}

func TestBelow(t *testing.T) {
	for _, c := range []struct {
		child, parent, rest string
		isWithin            bool
	}{
		{"/game/Mods/Coat/a", "/game", "Mods/Coat/a", true},
		{"/GAME/Mods", "/game", "Mods", true},
		{"/\u212a/Mods", "/k", "Mods", true}, // the Kelvin sign is longer than its small letter
		{"/game", "/", "game", true},
		{"/game", "/game", "", true},
		{"/games/a", "/game", "", false},
		{"/game", "", "", false},
	} {
		if rest, isWithin := Below(filepath.FromSlash(c.child), filepath.FromSlash(c.parent)); rest != c.rest || isWithin != c.isWithin {
			t.Errorf("Below(%q, %q) = %q, %v", c.child, c.parent, rest, isWithin)
		}
	}
}
