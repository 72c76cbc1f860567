// Package command runs the user's hooks and converters: with no shell, and so
// that ending one ends everything it started.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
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

// Find returns the file of a program: by its path from dir if the name has a
// slash, else on the PATH.
func Find(dir, name string) (string, error) {
	program := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.Base(program) != program && !filepath.IsAbs(program) {
		program = filepath.Join(dir, program)
	}
	found, err := exec.LookPath(program)
	switch {
	case err == nil:
		return found, nil
	case errors.Is(err, os.ErrPermission):
		err = errors.New("the file is not executable; run chmod +x on it, or put its interpreter first")
	case strings.Contains(name, " ") && filepath.Base(program) == program:
		err = errors.New("there is no such program; there is no shell, so put each argument in its own quotes")
	default:
		err = errors.New("there is no such program; install it, or give its path, such as ./tools/name")
	}
	return "", &Error{Args: []string{name}, Err: err}
}

// Run runs args in dir, with env added to the environment. What it prints goes
// to output or, if that is nil, into the error.
func Run(ctx context.Context, dir string, args, env []string, output io.Writer) error {
	program, err := Find(dir, args[0])
	if err != nil {
		return err
	}
	var kept tail
	if output == nil {
		output = &kept
	}
	cmd := exec.CommandContext(ctx, program, args[1:]...)
	cmd.Dir, cmd.Env = dir, append(cmd.Environ(), env...)
	cmd.Stdout, cmd.Stderr = output, output
	// A hook may start the game, which keeps its output open long after.
	cmd.WaitDelay = 250 * time.Millisecond
	err = runGroup(cmd)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	}
	return &Error{Args: args, Output: kept.String(), Err: err}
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
