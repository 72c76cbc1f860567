package convert

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/manifest"
)

func TestArgumentsThatNameFiles(t *testing.T) {
	dir := testtree.Tree{"tools/conv": "", "a.pal": ""}.Temp(t)
	for arg, want := range map[string]string{
		"tools/conv": "tools/conv", `tools\conv`: "tools/conv", "not-there-yet.py": "not-there-yet.py",
		"--palette=a.pal": "a.pal", "/palette:a.pal": "a.pal", "-Pa.pal": "a.pal", "@a.pal": "a.pal",
	} {
		if got := NamedFiles(dir, &manifest.Convert{Run: []string{"tool", arg}}); !slices.Contains(got, filepath.Join(dir, want)) {
			t.Errorf("%s names %v", arg, got)
		}
	}
	if got := NamedFiles(dir, &manifest.Convert{Run: []string{"a.pal", "tools", "{in}", "{out}.log", "../absent"}}); len(got) > 0 {
		t.Errorf("it takes %v for files that are read", got)
	}
}

func TestWhichFileIsTheResult(t *testing.T) {
	for _, test := range []struct {
		written  string
		toldName bool
		want     string
	}{
		{"a.dds a.dds.log", true, "a.dds"},
		{"a.dds.log", true, ""},
		{"other.dds", true, ""},
		{"other.dds tool.log", false, "other.dds"},
		{"tool.log", false, ""},
		{"one.dds two.dds", false, ""},
	} {
		files := testtree.Tree{}
		for name := range strings.FieldsSeq(test.written) {
			files[name] = "data"
		}
		dir := files.Temp(t)
		got, err := findResult(filepath.Join(dir, "a.dds"), test.toldName)
		if (err != nil) != (test.want == "") || err == nil && got != filepath.Join(dir, test.want) {
			t.Errorf("%+v gives %q and %v", test, got, err)
		}
	}
}

func TestScriptSavedDuringARunIsToldFromALog(t *testing.T) {
	// A user saves once, and a tool writes its log each time that it runs.
	for writes, isLog := range map[int]bool{1: false, 2: true} {
		dir := testtree.Tree{"named": "x"}.Temp(t)
		named := toolFile{disk: filepath.Join(dir, "named"), named: true, content: &content.File{}}
		tool := &tool{files: []toolFile{named}, logs: &logs{files: make(map[string]log)}}
		tool.stamps = tool.stampFiles()
		runs := 0
		err := tool.runUnchanged(func() error {
			runs++
			if runs <= writes {
				testtree.Tree{"named": strings.Repeat("x", 1+runs)}.Write(t, dir)
			}
			return nil
		})
		if _, changed := errors.AsType[*content.ChangedError](err); changed == isLog || tool.logs.has(named.disk) != isLog {
			t.Errorf("a file that was written %d times gives %v", writes, err)
		}
	}
}
