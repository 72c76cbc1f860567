package command

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

const errNotAProgram = windows.ERROR_BAD_EXE_FORMAT

// runGroup runs cmd in a job, all of which ends if it is cancelled.
func runGroup(cmd *exec.Cmd, cmdLine string) error {
	if err := setCommandLine(cmd, cmdLine); err != nil {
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

// setCommandLine replaces Go's quoting where cmd.exe will read the line. Windows
// runs a batch file through cmd.exe too.
func setCommandLine(cmd *exec.Cmd, cmdLine string) error {
	if extension := strings.ToLower(filepath.Ext(cmd.Path)); extension == ".bat" || extension == ".cmd" {
		line, err := batchLine(cmd.Path, cmd.Args[1:])
		if err != nil {
			return err
		}
		system, err := windows.GetSystemDirectory()
		if err != nil {
			return err
		}
		cmd.Path = filepath.Join(system, "cmd.exe")
		cmdLine = line
	}
	if cmdLine != "" {
		cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: "cmd.exe " + cmdLine}
	}
	return nil
}
