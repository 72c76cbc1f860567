package store

import "testing"

const libraryList = `// Written by Steam.
"LibraryFolders"
{
	"contentstatsid"		"-1"
	"0" { "Path" "D:\\Steam \"Two\" {x}" "apps" { "10" "5" } "label" "" }
	"1"		"//server/games" // the older form
`

func TestParseVDF(t *testing.T) {
	list := parseVDF(libraryList).child("libraryfolders")
	if got := list.child("0").child("path").text; got != `D:\Steam "Two" {x}` {
		t.Errorf("the first library is %s", got)
	}
	if got := list.child("1").text; got != "//server/games" {
		t.Errorf("the second library is %s", got)
	}
}

func FuzzParseVDF(f *testing.F) {
	f.Add(libraryList)
	f.Add(`}} { "a" "`)
	f.Fuzz(func(t *testing.T, text string) {
		if got := parseVDF(`"\x00first" "kept" ` + text); len(got.children) == 0 {
			t.Error("what came before the text is lost")
		}
	})
}
