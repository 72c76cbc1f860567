package manifest

import (
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

const metadata = `# kept
Id = "game.mod"
Name = "Café"
Version   =  '1.0.0' # kept too
FutureKey = [1, 2]

[[Dependencies]]
Id = "other"
Version = "3.0.0"
`

func TestStampChangesOnlyItsValues(t *testing.T) {
	m, err := ParseMetadata("package.toml", []byte(metadata), Stamp{Version: "1.2.0", Published: time.Unix(86400, 0)})
	testtree.Check(t, err)
	want := strings.NewReplacer("'1.0.0'", `"1.2.0"`, "[1, 2]\n", "[1, 2]\nPublished = 1970-01-02T00:00:00Z\n").Replace(metadata)
	if string(m.Data) != want || m.ID != "game.mod" || m.Version != "1.2.0" {
		t.Errorf("got %s %s:\n%s", m.ID, m.Version, m.Data)
	}
}

func TestEverySavedFormIsPackedAsUTF8(t *testing.T) {
	for name, form := range savedForms(t, metadata) {
		m, err := ParseMetadata("package.toml", []byte(form), Stamp{})
		if err != nil || m.ID != "game.mod" || m.Version != "1.0.0" || !strings.Contains(string(m.Data), "Café") {
			t.Errorf("%s: %v, %v", name, m, err)
		}
	}
}

func TestBadMetadata(t *testing.T) {
	for text, word := range map[string]string{
		"Version = '1.0.0'":              "no Id",
		"Id = 'a'":                       "no Version",
		"id = 'a'\nVersion = '1.0.0'":    "write Id",
		"Id = 'a'\nVersion = 'v1'":       "three numbers",
		"Id = '../a'\nVersion = '1.0.0'": "valid file name",
	} {
		_, err := ParseMetadata("mod/package.toml", []byte(text), Stamp{})
		testtree.Refused(t, err, "mod/package.toml", word)
	}
}

func TestWarningsNameWhatIsMissing(t *testing.T) {
	m, err := ParseMetadata("package.toml", []byte(metadata+"[Targets.win-x64]\nany = 'mod.dll'\nx64 = 'lost.dll'"), Stamp{})
	testtree.Check(t, err)
	warnings := m.Warnings(func(path string) bool { return path == "modfiles/mod.dll" })
	if len(warnings) != 1 || !strings.Contains(warnings[0], "modfiles/lost.dll") {
		t.Errorf("got %q", warnings)
	}
}

func TestGeneratedMetadata(t *testing.T) {
	got := string(Package{ID: "a.b", Version: "1.0.0", Summary: `say "hi"`}.Metadata())
	if want := "Id = \"a.b\"\nName = \"a.b\"\nSummary = \"say \\\"hi\\\"\"\nVersion = \"1.0.0\"\n"; got != want {
		t.Errorf("got %s", got)
	}
}
