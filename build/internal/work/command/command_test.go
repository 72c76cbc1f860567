package command

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

const echoVariable = "R3BUILD_TEST_ECHO"

// TestMain lets the test program stand in for a tool that prints its arguments.
func TestMain(m *testing.M) {
	if os.Getenv(echoVariable) != "" {
		fmt.Print(strings.Join(os.Args[1:], "|"))
		return
	}
	os.Exit(m.Run())
}

// echo runs a template in which TOOL prints its arguments, and returns the output.
func echo(t *testing.T, dir string, template []string, path string) (string, error) {
	t.Helper()
	tool, err := os.Executable()
	testtree.Check(t, err)
	template = slices.Clone(template)
	for i := range template {
		template[i] = strings.ReplaceAll(template[i], "TOOL", tool)
	}
	c, err := Fill(template, Files{"{in}": path, "{out}": "result"})
	if err != nil {
		return "", err
	}
	var output strings.Builder
	// Without the second, a program built with the race detector waits as it exits.
	err = c.Run(t.Context(), dir, []string{echoVariable + "=1", "GORACE=atexit_sleep_ms=0"}, &output)
	return strings.TrimSpace(output.String()), err
}

// awkward is a name with all that Windows allows and some shell acts on, but for %.
const awkward = "R&D (a;b,c=d) ^ 'e' ‘f’ $g `h` {out} [i] #j  ~é.txt"

func TestAProgramGetsANameAsItIs(t *testing.T) {
	got, err := echo(t, t.TempDir(), []string{"TOOL", "--in={in}", "{out}"}, awkward+"%PATH%")
	if err != nil || got != "--in="+awkward+"%PATH%|result" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestANameStaysTextThroughSh(t *testing.T) {
	testtree.Tool(t, "sh")
	const name = awkward + `*"\|>`
	for _, template := range [][]string{
		{"sh", "-c", `TOOL {in}.x`},
		{"sh", "-ec", `true && TOOL "{in}.x" | cat`},
		{"sh", "-o", "errexit", "-c", `TOOL '{in}'.x`},
		{"sh", "-c", `: \" 'it\' "'"; (TOOL "$(TOOL {in})".x)`},
		{"sh", "-c", `TOOL "$(TOOL '')"{in}.x`},
		{"sh", "-c", `TOOL "$0.x"`, "{in}"},
		{"env", "sh", "-c", `TOOL {in}.x`},
	} {
		got, err := echo(t, t.TempDir(), template, name)
		if err != nil || got != name+".x" {
			t.Errorf("%q gives %q, %v", template, got, err)
		}
	}
}

func TestANameIsRefusedWhereItIsReadTwice(t *testing.T) {
	for _, template := range [][]string{
		{"sh", "-c", "eval tool {in}"},
		{"sh", "-c", "echo `tool {in}`"},
		{"bash", "-c", `sh -c "tool '{in}'"`},
		{"pwsh", "-c", "cmd", "/c", "tool", "{in}"},
		{"powershell", "'tool {in}' | iex"},
		{"pwsh", "-c", `echo "$(tool '{in}')"`},
		{"cmd", "/c", "powershell", "tool", "{in}"},
		{"wine", "cmd.exe", "/c", "tool", "{in}"},
	} {
		_, err := Fill(template, Files{"{in}": "a);b.txt"})
		testtree.Refused(t, err, "a);b.txt", "rename")
		_, err = Fill(template, Files{"{in}": "my maps/é-1.txt"})
		testtree.Check(t, err)
	}
}

func TestQuotingForPowerShell(t *testing.T) {
	const name = `C:\a b\$x';’(1).txt`
	const bare = "C:\\a` b\\`$x`'`;`’`(1`).txt"
	for _, c := range []struct {
		template []string
		want     string
	}{
		{[]string{"powershell", "-NoProfile", "-Command", "tool", "{in}"}, bare},
		{[]string{"PowerShell.exe", "-ExecutionPolicy", "Bypass", `.\tool.ps1`, "{in}"}, bare},
		{[]string{"pwsh", "-c", "tool '{in}'"}, `tool 'C:\a b\$x'';’’(1).txt'`},
		{[]string{"pwsh", "/Command", "tool", `"a`, `{in}"`}, "C:\\a b\\`$x';’(1).txt\""},
		{[]string{"powershell", "-ep", "Bypass", "-File", "tool.ps1", "{in}"}, name},
		{[]string{"pwsh", "/tools/tool.ps1", "-c", "{in}"}, name},
		{[]string{"pwsh", "-cwa", "tool $args", "{in}"}, name},
	} {
		filled, err := Fill(c.template, Files{"{in}": name})
		testtree.Check(t, err)
		if got := filled.Args[len(filled.Args)-1]; got != c.want {
			t.Errorf("%q gives %s", c.template, got)
		}
	}
}

// PowerShell is no Debian package, so this runs only where it happens to be installed.
func TestANameStaysTextThroughPowerShell(t *testing.T) {
	if _, err := exec.LookPath("pwsh"); err != nil {
		t.Skip(err)
	}
	for _, name := range []string{awkward, ");$(exit);@a,b “c”„d‚e‛ –f"} {
		for _, script := range [][]string{
			{"&", "'TOOL'", "{in}.x"},
			{"& 'TOOL' '{in}.x'"},
			{`& 'TOOL' "{in}.x" | Write-Output`},
			{`& 'TOOL' $(& 'TOOL' {in}.x)`},
		} {
			template := append([]string{"pwsh", "-NoProfile", "-Command"}, script...)
			path := filepath.Join(t.TempDir(), name)
			got, err := echo(t, t.TempDir(), template, path)
			if err != nil || got != path+".x" {
				t.Errorf("%q gives %q, %v", template, got, err)
			}
		}
	}
	path := filepath.Join(t.TempDir(), strings.NewReplacer("(", "", ")", "").Replace(awkward))
	got, err := echo(t, t.TempDir(), []string{"pwsh", "-NoProfile", "-Command", `& 'TOOL' "$(& 'TOOL' {in}).x"`}, path)
	if err != nil || got != path+".x" {
		t.Errorf("within a string, it gives %q, %v", got, err)
	}
}

func TestLinesForCmd(t *testing.T) {
	files := Files{"{in}": `C:\R&D.txt`, "{out}": `C:\out.txt`, "{odd}": "a!^b", "{percent}": "%PATH%"}
	for want, args := range map[string][]string{
		`/s /c "tool "C:\R&D.txt" > C:\out.txt"`:    {"/c", "tool", "{in}", ">", "{out}"},
		`/s /d /C "a "C:\R&D.txt" && b "x a!^b""`:   {"/d", "/C", `a {in} && b "x {odd}"`},
		`/s /q/c ""my tool" "see C:\R&D.txt""`:      {"/q/c", "my tool", "see {in}"},
		`/s /v:off /c "tool ^""a!^b" "C:\R&D.txt""`: {"/v:off", `/c tool ^"{odd} "{in}"`},
	} {
		got, err := cmdLine(args, files)
		if err != nil || got != want {
			t.Errorf("%q gives %s, %v", args, got, err)
		}
	}
	for _, args := range [][]string{{"/c", "tool", "{percent}"}, {"/v:on", "/c", "tool", "{odd}"}, {"/c", "call tool {odd}"}} {
		_, err := cmdLine(args, files)
		testtree.Refused(t, err, "rename")
	}
}

func TestLinesForBatchFiles(t *testing.T) {
	line, err := batchLine(`C:\my tools\prep.bat`, []string{"plain", "R&D.txt", "a=b", ""})
	if want := `/d /s /c ""C:\my tools\prep.bat" plain "R&D.txt" "a=b" """`; err != nil || line != want {
		t.Errorf("got %s, %v", line, err)
	}
	_, err = batchLine("prep.bat", []string{"%PATH%.txt"})
	testtree.Refused(t, err, "%PATH%.txt", "rename")
}

func TestABareNameIsFoundInTheProject(t *testing.T) {
	name, script := "prep.sh", "#!/bin/sh\necho prepared\n"
	if runtime.GOOS == "windows" {
		name, script = "prep.bat", "@echo prepared\r\n"
	}
	project := t.TempDir()
	testtree.Check(t, os.WriteFile(filepath.Join(project, name), []byte(script), 0o777))
	for _, startedIn := range []string{project, t.TempDir()} {
		t.Chdir(startedIn)
		got, err := echo(t, project, []string{name}, "")
		if err != nil || got != "prepared" {
			t.Errorf("got %q, %v", got, err)
		}
	}
	t.Chdir(project)
	_, err := Find(t.TempDir(), name)
	testtree.Refused(t, err, "no such program")
}

func TestAScriptWithoutItsInterpreterIsExplained(t *testing.T) {
	project := t.TempDir()
	testtree.Check(t, os.WriteFile(filepath.Join(project, "tool.py"), []byte("print(1)\n"), 0o777))
	testtree.Refused(t, Run(t.Context(), project, []string{"tool.py"}, nil, nil), "tool.py", "put what runs it first")
}
