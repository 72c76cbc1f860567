package command

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

// runGroup runs cmd in a job, all of which ends if it is cancelled.
func runGroup(cmd *exec.Cmd) error {
	if err := quoteForBatch(cmd); err != nil {
		return err
	}
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return err
	}
	defer windows.CloseHandle(job)
	cmd.Cancel = func() error {
		_ = windows.TerminateJobObject(job, 1) // it may not have joined yet
		return cmd.Process.Kill()
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	_ = cmd.Process.WithHandle(func(process uintptr) {
		_ = windows.AssignProcessToJobObject(job, windows.Handle(process)) // it may have ended
	})
	return cmd.Wait()
}

// quoteForBatch keeps a file's name from being read as commands: Windows runs a
// batch file through cmd.exe, which acts on & and its kind outside quotes.
func quoteForBatch(cmd *exec.Cmd) error {
	if extension := strings.ToLower(filepath.Ext(cmd.Path)); extension != ".bat" && extension != ".cmd" {
		return nil
	}
	line := `"` + cmd.Path + `"`
	for _, arg := range cmd.Args[1:] {
		if strings.ContainsAny(arg, "\"%\r\n") {
			return fmt.Errorf("a batch file cannot safely be given %q; rename the file, or run the tool itself", arg)
		}
		if arg == "" || strings.ContainsAny(arg, " \t&|<>^(),;=!") {
			arg = `"` + arg + `"`
		}
		line += " " + arg
	}
	shell, err := exec.LookPath("cmd.exe")
	cmd.Path, cmd.SysProcAttr = shell, &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "` + line + `"`}
	return err
}
