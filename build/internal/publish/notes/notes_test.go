package notes

import (
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestSection(t *testing.T) {
	for changelog, want := range map[string]string{
		"# Changelog\n## [Unreleased]\nno\n## [1.2.0] - 2026-01-05\n\n### Fixed\n- yes\n\n## [1.1.0]\nno": "### Fixed\n- yes",
		"## 11.2.0\nno\n## 1.2.0.1\nno\n## 1.2.0-beta.1\nno\n## v1.2.0\nyes":                              "yes",
		"Version 1.2.0 (January)\n=====\nyes\n\n1.1.0\n=====\nno":                                         "yes",
		"# [1.2.0](https://example.com/1.1.0...1.2.0)\nyes\n## [1.1.1](x)\nno":                            "yes",
		"## [1.3.0](https://example.com/1.2.0)\n### Upgrading from 1.2.0\nno\n## My Mod 1.2.0\nyes":       "yes",
		"## 1.3.0 (replaces 1.2.0)\nno":                                                                   "",
		"## 05.01.2026 - 1.2.0\nyes\n## 01.01.2026 - 1.1.0\nno":                                           "yes",
		"## 1.2.0\n```sh\n# 1.1.0\n```\nyes\n## Credits\nno":                                              "```sh\n# 1.1.0\n```\nyes",
		"##1.2.0\n- yes\n---\n##1.1.0\nno":                                                                "- yes",
		"## 1.2.0\n## Fixed\nyes\n## 1.1.0\nno":                                                           "## Fixed\nyes",
		"## 1.2.0\n[Fix]: yes\nSee [a].\n\n[1.2.0]: https://x/\n[a]: https://y/":                          "[Fix]: yes\nSee [a].\n\n[a]: https://y/",
		"## 1.2.0\n\n## 1.1.0\nno":                                                                        "",
	} {
		if got := Section(changelog, "1.2.0"); got != want {
			t.Errorf("in %q: got %q, want %q", changelog, got, want)
		}
	}
}

func TestDecode(t *testing.T) {
	for _, data := range []string{"\xef\xbb\xbf\r\n é\r\nb\r\n", "\xff\xfe \x00\xe9\x00\r\x00\n\x00b\x00"} {
		if got, err := Decode("notes.md", []byte(data)); got != " é\nb" {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
	_, err := Decode("notes.md", []byte("caf\xe9"))
	testtree.Refused(t, err, "notes.md", "UTF-8")
}
