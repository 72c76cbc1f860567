package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/r3build/r3build/build"
)

// chooser returns nil unless someone is there to answer.
func (a *app) chooser(ctx context.Context) build.Chooser {
	if a.json || !term.IsTerminal(int(os.Stdin.Fd())) || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	answers := bufio.NewReader(os.Stdin)
	return func(question string, choices []string) (int, error) {
		fmt.Fprintln(os.Stderr, a.tidy(question))
		for i, choice := range choices {
			fmt.Fprintf(os.Stderr, "  %d. %s\n", i+1, a.tidy(choice))
		}
		return readChoice(ctx, answers, os.Stderr, len(choices))
	}
}

// readChoice asks until it gets a number from 1 to count, and returns it less one.
func readChoice(ctx context.Context, answers *bufio.Reader, prompts io.Writer, count int) (int, error) {
	for {
		fmt.Fprintf(prompts, "Type a number from 1 to %d, and press Enter: ", count)
		line, err := readLine(ctx, answers)
		if err != nil {
			fmt.Fprintln(prompts)
			return 0, errors.New("the question was not answered")
		}
		if number, err := strconv.Atoi(strings.Trim(line, " .\t\r\n")); err == nil && number >= 1 && number <= count {
			return number - 1, nil
		}
	}
}

// readLine gives up when ctx ends, since Ctrl-C does not end a read.
func readLine(ctx context.Context, r *bufio.Reader) (string, error) {
	type answer struct {
		line string
		err  error
	}
	done := make(chan answer, 1)
	go func() {
		line, err := r.ReadString('\n')
		done <- answer{line, err}
	}()
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case a := <-done:
		return a.line, a.err
	}
}

// projectWithGame loads the project, and asks which install to use if that is open.
func (a *app) projectWithGame(ctx context.Context) (*build.Project, error) {
	project, err := a.project()
	if err != nil {
		return nil, err
	}
	saved, err := project.ChooseInstall(a.chooser(ctx))
	if saved != "" && err == nil {
		a.say("your choice is kept in %s", saved)
	}
	return project, err
}
