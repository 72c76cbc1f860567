package wildcard

import (
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestExpand(t *testing.T) {
	dir := testtree.Tree{
		"a.nx": "", "B.NX": "", "c.nx": "", ".hidden.nx": "", "a.nx.zip": "", "[1.0] mod (2).zip": "", "é.mix": "",
		"one/mod.nx": "", "two/mod.nx": "", "two/other.nx": "",
	}.Temp(t)
	t.Chdir(dir)
	tests := map[string][]string{
		"*.nx":                       {"a.nx", "B.NX", "c.nx"},
		".*":                         {".hidden.nx"},
		"?.mix":                      {"é.mix"},
		"[1.0]*.zip":                 {"[1.0] mod (2).zip"},
		"*/mod.nx":                   {filepath.Join("one", "mod.nx"), filepath.Join("two", "mod.nx")},
		"t*/*":                       {filepath.Join("two", "mod.nx"), filepath.Join("two", "other.nx")},
		"*/":                         {"one", "two"},
		filepath.Join(dir, "*.mix"):  {filepath.Join(dir, "é.mix")},
		"missing.nx":                 {"missing.nx"},
		"https://example.com/a?id=*": {"https://example.com/a?id=*"},
	}
	if runtime.GOOS == "windows" {
		tests[`.\one\*.nx`] = []string{`one\mod.nx`}
		tests[`\\?\`+dir+`\missing.nx`] = []string{`\\?\` + dir + `\missing.nx`}
	} else {
		testtree.Tree{"odd/a*": "", "odd/ab": ""}.Write(t, filepath.Join(dir, "one"))
		tests["one/odd/a*"] = []string{"one/odd/a*"}
	}
	for pattern, want := range tests {
		if got, err := Expand([]string{pattern}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s gives %q, %v; want %q", pattern, got, err, want)
		}
	}
	_, err := Expand([]string{"a.nx", "*.archive"})
	testtree.Refused(t, err, "no file matches *.archive")
}
