//go:build unix

package command

import (
	"os/exec"
	"syscall"
)

const errNotAProgram = syscall.ENOEXEC

// runGroup runs cmd in a process group, all of which ends if it is cancelled.
func runGroup(cmd *exec.Cmd, _ string) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd.Run()
}
