package manifest

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

const leastMetadata = "Id = 'a.b'\nVersion = '1.0.0'\nName = 'A'\n"

func parseWith(t *testing.T, more string, stamp Stamp) *Metadata {
	t.Helper()
	m, err := ParseMetadata("package.toml", []byte(leastMetadata+more), stamp)
	testtree.Check(t, err)
	return m
}

// expectWarning wants one warning that holds want or, if want is empty, none.
func expectWarning(t *testing.T, text string, got []string, want string) {
	t.Helper()
	if want == "" && len(got) > 0 || want != "" && (len(got) != 1 || !strings.Contains(got[0], want)) {
		t.Errorf("%q gives %q, want %q", text, got, want)
	}
}

func hasEverything(string) bool { return true }

func TestKnownKeysMustHaveTheirTypes(t *testing.T) {
	for text, want := range map[string]string{
		"Tags = 'Utility'":                    `Tags must be a list of texts; for example: Tags = ["one", "two"]`,
		"SupportedGames = ['a', 1]":           "SupportedGames must be a list",
		"IsDependency = 'yes'":                "IsDependency must be true or false",
		"Author = ['a', 'b']":                 "Author must be text",
		"Published = '2026-01-31T12:00:00Z'":  "Published must be a date",
		"Published = 12:00:00":                "Published must be a date",
		"Dependencies = ['other.mod']":        "Dependencies must be a list of tables",
		"[Gallery]\nFileName = 'a.jxl'":       "[[Gallery]]",
		"Credits = [{Name = 1}, {Name = 2}]":  "Credits.Name must be text",
		"Targets = {win-x64 = 'mod.dll'}":     "Targets.win-x64 must be a table",
		"UpdateSourceData = 'github'":         "UpdateSourceData must be a table",
		"UpdateSourceData.Nexus.Id = '12'":    "UpdateSourceData.Nexus.Id must be a whole number",
		"tags = ['a']":                        "write Tags",
		"PackageType = 'mod'":                 `did you mean "Mod"`,
		`DocsFile = "docs\notes.md"`:          "forward slashes",
		"Tags = []\nFuture = 1\nCredits = []": "",
		"Published = 2026-01-31T12:00:00Z":    "",

		"[[Dependencies]]\nId = 'b'\nUpdateSourceData.GameBanana.ItemId = 1.5": "Dependencies.UpdateSourceData.GameBanana.ItemId must be",
	} {
		expectWarning(t, text, parseWith(t, text, Stamp{}).Warnings(hasEverything), want)
	}
}

var toml11Examples = map[string]string{
	"A = {\nb = 1}":                    "a line break between { and }",
	"A = [{b = 1 # c\r\n}]":            "a line break between { and }",
	"A = {b = {c = 1, }}":              "a comma before }",
	`A = "tools\editor"`:               `the escape \e needs TOML 1.1`,
	"A = \"\"\"\n\\x41\"\"\"":          `the escape \x`,
	`"\x41" = 1`:                       `the escape \x`,
	"A = 2024-01-01T10:00Z":            "a time without seconds",
	"A = [2024-01-01 10:00+01:00]":     "a time without seconds",
	"A = 10:00":                        "A = 10:00",
	"A = {b = [\n1,\n], c = '''\n'''}": "",
	`A = ["\\e", '\x41', "10:00,}"]`:   "",
	"A = 2024-01-01T10:00:00-01:00":    "",
	"# \\e {\n# at 10:00\nA = {}":      "",
}

func TestSyntaxOfTOML11IsWarnedOf(t *testing.T) {
	for text, want := range toml11Examples {
		expectWarning(t, text, parseWith(t, text, Stamp{}).Warnings(hasEverything), want)
	}
}

func TestAReaderOfTOML10RefusesTheSameExamples(t *testing.T) {
	const script = `
import sys, tomllib
for text in ["a = 10:00"] + sys.argv[1:]:
    try: tomllib.loads(text); print("reads")
    except tomllib.TOMLDecodeError: print("refuses")`
	args := []string{"-c", script}
	for text := range toml11Examples {
		args = append(args, text)
	}
	output, err := exec.Command(testtree.Tool(t, "python3"), args...).Output()
	verdicts := strings.Fields(string(output))
	if err != nil || verdicts[0] == "reads" {
		t.Skip("this Python has no reader of TOML 1.0")
	}
	for i, text := range args[2:] {
		if refused := verdicts[i+1] == "refuses"; refused != (toml11Examples[text] != "") {
			t.Errorf("Python %s %q", verdicts[i+1], text)
		}
	}
}

func TestWhatAReleaseLacks(t *testing.T) {
	const source = "[UpdateSourceData.GitHub]\nUserName = 'a'\nRepositoryName = 'b'"
	stamped := Stamp{Published: time.Unix(86400, 0)}
	for text, want := range map[string]string{
		source:                                 "",
		"":                                     "no update source",
		"[UpdateSourceData]":                   "no update source",
		"[UpdateSourceData.Nexus]\nGameID = 1": "[UpdateSourceData.Nexus] needs Id",
		"[UpdateSourceData.Github]":            `did you mean "GitHub"`,

		"[[Dependencies]]\nUpdateSourceData.Nexus.Id = 1": "no update source",
	} {
		expectWarning(t, text, parseWith(t, text, stamped).ReleaseWarnings(), want)
	}
	expectWarning(t, source, parseWith(t, source, Stamp{}).ReleaseWarnings(), "Published is not set")
	expectWarning(t, source, parseWith(t, "Published = 2026-01-31T12:00:00Z\n"+source, Stamp{}).ReleaseWarnings(), "")
}
