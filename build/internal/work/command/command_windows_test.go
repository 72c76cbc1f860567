package command

import (
	"os"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestANameStaysTextThroughCmd(t *testing.T) {
	tool, err := os.Executable()
	testtree.Check(t, err)
	dir := testtree.Tree{"tool.bat": `@"` + tool + `" %1` + "\r\n"}.Temp(t)
	for _, name := range []string{"R&D.txt", "a&echo.ran", awkward} {
		for _, template := range [][]string{
			{"cmd", "/c", "TOOL", "{in}"},
			{"cmd.exe", "/d", "/c", `"TOOL" {in}`},
			{"cmd", "/c", `"TOOL" "{in}" > out.txt && type out.txt`},
			{"cmd", "/c", "tool.bat", "{in}"},
			{"tool", "{in}"},
		} {
			if name == awkward && template[len(template)-2] != "TOOL" {
				continue // TYPE and batch files go through the console's code page
			}
			got, err := echo(t, dir, template, name)
			if err != nil || got != name {
				t.Errorf("%q with %q gives %q, %v", template, name, got, err)
			}
		}
	}
	for _, template := range [][]string{{"cmd", "/c", "TOOL", "{in}"}, {"tool.bat", "{in}"}} {
		_, err := echo(t, dir, template, "%PATH%.txt")
		testtree.Refused(t, err, "%PATH%.txt", "rename")
	}
}

func TestPowerShellIsNotGivenWhatABatchFileWouldRun(t *testing.T) {
	_, err := Fill([]string{"powershell", "tool", "{in}"}, Files{"{in}": `C:\R&D.txt`})
	testtree.Refused(t, err, "R&D.txt", "PowerShell")
}

func TestOnlyAnAliasIsReadAsOne(t *testing.T) {
	program, err := os.Executable()
	testtree.Check(t, err)
	if _, ok := ReadAlias(program); ok {
		t.Error("an ordinary program is taken for an alias")
	}
	if target, ok := aliasTarget([]byte("\x1b\x00\x00\x80\x04\x00\x00\x00body")); !ok || string(target) != "body" {
		t.Errorf("got %q, %t", target, ok)
	}
	if _, ok := aliasTarget([]byte("\x0c\x00\x00\xa0\x04\x00\x00\x00body")); ok {
		t.Error("a symbolic link is taken for an alias")
	}
}

func TestAHookKeepsItsQuotesThroughCmd(t *testing.T) {
	for _, args := range [][]string{
		{"cmd", "/c", `copy "a b" c`},
		{"cmd", "/c", "copy", "a b", "c"},
		{"cmd.exe", "/d", "/c", `"my tool.bat" && echo "done"`},
		{"cmd", "/c", "my tool.bat"},
	} {
		dir := testtree.Tree{"a b": "text", "my tool.bat": "@copy \"a b\" c\r\n"}.Temp(t)
		if err := Run(t.Context(), dir, args, nil, nil); err != nil || testtree.ReadDir(t, dir)["c"] != "text" {
			t.Errorf("%q copies nothing: %v", args, err)
		}
	}
}
