package textfile

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestDecode(t *testing.T) {
	for _, saved := range []string{"é\n", "\uFEFFé\n", "é\r", "\xff\xfe\xe9\x00\n\x00", "\xfe\xff\x00\xe9\x00\n", "\xe9\x00\n\x00", "é\n\x1a"} {
		if got := Decode([]byte(saved)); got != "é\n" {
			t.Errorf("%q gives %q", saved, got)
		}
	}
}

func TestReadJSONAllowsWhatPeopleType(t *testing.T) {
	dir := testtree.Tree{"a.json": "\uFEFF[ // one\n\"http://a/*b*/\", /* \"two\" */ \"\\\",]\", // last\n]"}.Temp(t)
	var got []string
	testtree.Check(t, ReadJSON(filepath.Join(dir, "a.json"), &got))
	if want := []string{"http://a/*b*/", `",]`}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
