package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/r3build/r3build/build"
)

const loginHelp = `Ask for your key for GitHub or Nexus Mods, try it there, and keep it in this
computer's credential store, such as Credential Manager on Windows. You do this
once, and publish then finds the key by itself. It is never written to a file.

HOST is github or nexus. A key in GH_TOKEN, GITHUB_TOKEN or NEXUSMODS_API_KEY
is used in place of the one that is kept. A script can pipe the key in.`

func (a *app) loginCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "login HOST",
		Short:     "Keep your key for GitHub or Nexus Mods",
		Long:      loginHelp,
		Example:   "  r3build login nexus\n  r3build login github",
		Args:      arguments(0, "HOST (github or nexus)"),
		ValidArgs: build.Hosts(),
		RunE: func(command *cobra.Command, args []string) error {
			account, err := build.FindAccount(args[0])
			if err != nil {
				return err
			}
			key, err := askKey(command.Context(), account)
			if err != nil {
				return err
			}
			account, err = build.Login(command.Context(), account.Host, key, a.common())
			if err != nil {
				return err
			}
			keep(a.terminal, account)
			a.say("you are logged in to %s as %s, and the key is kept in this computer's credential store", account.Title, account.User)
			if account.Variable != "" {
				a.say("%s is set too, and is used in its place for as long as it is set", account.Variable)
			}
			return nil
		},
	}
}

func (a *app) logoutCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "logout HOST",
		Short:     "Remove the key that login kept",
		Long:      "Remove your key for github or nexus from this computer's credential store.\nThe key itself works until you revoke it on the site.",
		Example:   "  r3build logout nexus",
		Args:      arguments(0, "HOST (github or nexus)"),
		ValidArgs: build.Hosts(),
		RunE: func(_ *cobra.Command, args []string) error {
			removed, err := build.Logout(args[0])
			if err != nil {
				return err
			}
			account, err := build.FindAccount(args[0])
			if err != nil {
				return err
			}
			keep(a.terminal, account)
			if removed {
				a.say("the key for %s is removed from this computer", account.Title)
			} else {
				a.say("no key for %s was kept on this computer", account.Title)
			}
			if account.Variable != "" {
				a.say("%s still holds a key, which publish uses", account.Variable)
			}
			return nil
		},
	}
}

// askKey reads a key from the keyboard without showing it, or else from a pipe.
func askKey(ctx context.Context, account *build.Account) (string, error) {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		key, err := readLine(ctx, bufio.NewReader(os.Stdin))
		if errors.Is(err, io.EOF) {
			return key, nil
		}
		return key, err
	}
	fmt.Fprintf(os.Stderr, "Open %s\n%s\n", account.KeyPage, account.Advice)
	return readHidden(ctx, "Paste it here, where it will not be shown, and press Enter: ")
}

// readHidden reads a line that is not shown. If ctx ends first, it makes the terminal
// show what is typed again.
func readHidden(ctx context.Context, prompt string) (string, error) {
	keyboard := int(os.Stdin.Fd())
	before, err := term.GetState(keyboard)
	if err != nil {
		return "", err
	}
	fmt.Fprint(os.Stderr, prompt)
	defer fmt.Fprintln(os.Stderr)
	type answer struct {
		line []byte
		err  error
	}
	done := make(chan answer, 1)
	go func() {
		line, err := term.ReadPassword(keyboard)
		done <- answer{line, err}
	}()
	select {
	case <-ctx.Done():
		return "", errors.Join(ctx.Err(), term.Restore(keyboard, before))
	case a := <-done:
		return string(a.line), a.err
	}
}
