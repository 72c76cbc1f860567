// Package play runs the programs that start a game with a mod.
package play

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/build/internal/work/command"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/text/human"
)

// Commands returns what Start would run on this system. The game's command is the last.
func Commands(l *game.Launch) ([][]string, error) {
	var commands [][]string
	for _, program := range append(slices.Clone(l.Before), l.Game) {
		args, err := commandFor(program)
		if err != nil {
			return nil, err
		}
		commands = append(commands, args)
	}
	return commands, nil
}

// Start runs the programs that come first, and then starts the game, which goes on
// when r3build ends. What the first ones print goes to output or, if that is nil, into the error.
func Start(ctx context.Context, l *game.Launch, task work.Task, output io.Writer) error {
	commands, err := Commands(l)
	if err != nil {
		return err
	}
	for i, program := range l.Before {
		task.Note("preparing-game", "%s, which can take a while", program.Purpose)
		err := run(ctx, filepath.Dir(program.Path), commands[i], output)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return fmt.Errorf("%s did not work, so the game was not started: %w\n  %s may say more", program.Purpose, err, program.Log)
		}
	}
	return detach(ctx, filepath.Dir(l.Game.Path), commands[len(commands)-1])
}

func run(ctx context.Context, dir string, args []string, output io.Writer) error {
	var printed strings.Builder
	if output == nil {
		output = &printed
	}
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir = dir
	cmd.Stdout = output
	cmd.Stderr = output
	cmd.SysProcAttr = attributes(args, false)
	// Wine's server keeps the output open after the program has ended.
	cmd.WaitDelay = 250 * time.Millisecond
	if err := cmd.Run(); err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		const shown = 2 << 10
		return &command.Error{Args: args, Output: printed.String()[max(0, printed.Len()-shown):], Err: err}
	}
	return nil
}

// grace is how long a game is watched for failing at once, as one that lacks a library does.
const grace = 500 * time.Millisecond

func detach(ctx context.Context, dir string, args []string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = dir
	cmd.SysProcAttr = attributes(args, true)
	if err := cmd.Start(); err != nil {
		return human.Advisef("%s cannot be started: %w\n  start the game in the way that you usually do; the mod is in it", args[0], cmp.Or(errors.Unwrap(err), err))
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	select {
	case err := <-ended:
		// A launcher ends without an error once it has handed over to the game.
		if err != nil {
			return fmt.Errorf("%s ended at once: %w\n  r3build logs may tell why", strings.Join(args, " "), err)
		}
	case <-time.After(grace):
	}
	return nil
}
