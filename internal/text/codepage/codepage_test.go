package codepage

import (
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestLookupTakesTheUsualSpellings(t *testing.T) {
	for name, want := range map[string]string{
		"Shift_JIS": "shift-jis", "cp932": "shift-jis", "932": "shift-jis", "SJIS": "shift-jis", "MS936": "gbk",
		"windows-1251": "cp1251", "IBM866": "cp866", "cp949": "euc-kr", "Latin-1": "iso-8859-1", "UTF8": "utf-8",
	} {
		page, err := Lookup(name)
		if err != nil || page.Name != want {
			t.Errorf("%s: got %v, %v", name, page, err)
		}
	}
	_, err := Lookup("shift-jiss")
	testtree.Refused(t, err, `did you mean "shift-jis"`)
}

func TestDecodeRefusesBytesWithNoMeaning(t *testing.T) {
	for _, name := range []string{"shift-jis", "utf-8"} {
		page, err := Lookup(name)
		testtree.Check(t, err)
		if text, ok := page.Decode("caf\x82"); ok {
			t.Errorf("%s gives %q", name, text)
		}
	}
}

func TestReadingsLeaveOutNonsense(t *testing.T) {
	got := Readings([]string{"\x95\x5c\x8e\xa6.txt", "\x83\x7c\x81\x5b\x83\x59"})
	isCyrillic := func(reading string) bool { return strings.HasPrefix(reading, "cp866") }
	if !slices.Contains(got, "shift-jis gives 表示.txt") || slices.ContainsFunc(got, isCyrillic) {
		t.Errorf("got %q", got)
	}
}
