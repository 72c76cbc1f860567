// Package command runs the user's hooks and converters. It adds no shell, keeps a
// file's name from being read as code by a shell that the user asked for, and
// ends everything that a command started when the command is cancelled.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// An Error is a command that could not start or did not succeed.
type Error struct {
	Args   []string
	Output string // the end of what it printed, unless that was shown already
	Err    error
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%s failed: %v", strings.Join(e.Args, " "), e.Err)
	for line := range strings.Lines(strings.TrimSpace(e.Output)) {
		text += "\n  | " + strings.TrimRight(line, "\r\n")
	}
	return text
}

// A Command is a program with its arguments.
type Command struct {
	Args []string
	// cmdLine, if set, is what follows the program's name on Windows. It is for
	// cmd.exe, which does not read quotes as other programs do.
	cmdLine string
}

// Run runs args in dir, with env added to the environment. What it prints goes
// to output or, if that is nil, into the error.
func Run(ctx context.Context, dir string, args, env []string, output io.Writer) error {
	c, err := Fill(args, nil)
	if err != nil {
		return err
	}
	// One word after /c is a whole command, unless it is a program with a space in its path.
	if c.cmdLine != "" && cmdRunSwitch.MatchString(args[len(args)-2]) {
		if _, err := Find(dir, args[len(args)-1]); err == nil {
			c.cmdLine = ""
		}
	}
	return c.Run(ctx, dir, env, output)
}

// Run is like the function of that name.
func (c Command) Run(ctx context.Context, dir string, env []string, output io.Writer) error {
	program, err := Find(dir, c.Args[0])
	if err != nil {
		return err
	}
	var kept tail
	if output == nil {
		output = &kept
	}
	cmd := exec.CommandContext(ctx, program, c.Args[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	cmd.Stdout = output
	cmd.Stderr = output
	// A hook may start the game, which keeps its output open long after.
	cmd.WaitDelay = 250 * time.Millisecond
	err = runGroup(cmd, c.cmdLine)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	case errors.Is(err, errNotAProgram):
		err = errors.New(`the file is not a program; put what runs it first, such as ["python", "tool.py"]`)
	}
	return &Error{Args: c.Args, Output: kept.String(), Err: err}
}

// A tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const keep = 4 << 10
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = t.text[max(0, len(t.text)-keep):]
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}
