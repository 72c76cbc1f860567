// Command r3build builds game mods into the archives that games and mod managers
// load, and keeps them up to date. Run r3build --help.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/r3build/r3build/manifest"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	paceCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// A later Ctrl-C ends it outright. One that follows at once is only a wrapper
	// passing on what it got too.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	status := run(ctx, argumentsForIcon(os.Args[1:], startedByIcon()))
	holdWindowOpen(status)
	os.Exit(status)
}

func run(ctx context.Context, args []string) int {
	a := &app{terminal: newTerminal()}
	root := a.rootCommand()
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	if err != nil && !a.started {
		a.json = a.json || slices.Contains(args, "--json") // parsing may have stopped short of it
		err = &manifest.Error{Message: err.Error(), Hint: "see " + command.CommandPath() + " --help"}
	}
	status := exitFailed
	switch _, isUsage := errors.AsType[*manifest.Error](err); {
	case err == nil:
		status = exitDone
	case ctx.Err() != nil:
		status, err = exitInterrupted, errors.New("interrupted")
	case isUsage:
		status = exitUsage
	}
	if !a.finish(err) && status == exitDone {
		return exitFailed
	}
	return status
}
