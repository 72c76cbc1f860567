package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/r3build/r3build/build"
)

func (a *app) keygenCommand() *cobra.Command {
	var name string
	var withPassword bool
	command := &cobra.Command{
		Use:   "keygen",
		Short: "Make a pair of keys for signing releases",
		Long: "Make a secret key, r3build.key, that signs your releases, and a public key,\n" +
			"r3build.pub, that players check them with. They are in minisign's format.\n" +
			"The secret key gets a password if you use --password, or set\n" +
			"R3BUILD_SIGNING_PASSWORD. A key is never overwritten.",
		Example: "  r3build keygen\n  r3build keygen -o ../keys/my-mod --password",
		Args:    arguments(0),
		RunE: func(*cobra.Command, []string) error {
			password := ""
			if withPassword {
				var err error
				password, err = a.askNewPassword()
				if err != nil {
					return err
				}
			}
			pair, err := build.Keygen(name, password)
			if err != nil {
				return err
			}
			keep(a.terminal, pair)
			a.say("wrote the secret key %s: keep a copy in a safe place, and never commit or share it", pair.SecretFile)
			a.say("wrote the public key %s: give it to your players", pair.PublicFile)
			a.say("next: r3build release --sign %s", pair.SecretFile)
			return nil
		},
	}
	command.Flags().StringVarP(&name, "output", "o", "", "write `NAME`.key and NAME.pub")
	command.Flags().BoolVar(&withPassword, "password", false, "ask for a password to protect the secret key")
	return command
}

func (a *app) askPassword(prompt string) (string, error) {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return "", errors.New("there is no terminal to ask for the key's password in; put it in R3BUILD_SIGNING_PASSWORD")
	}
	a.progress.end()
	fmt.Fprint(os.Stderr, prompt)
	defer fmt.Fprintln(os.Stderr)
	password, err := term.ReadPassword(int(os.Stdin.Fd()))
	return string(password), err
}

func (a *app) askNewPassword() (string, error) {
	password, err := a.askPassword("Password for the new key: ")
	if err != nil {
		return "", err
	}
	again, err := a.askPassword("The same password again: ")
	if err == nil && (again != password || password == "") {
		err = errors.New("the two passwords differ, or are empty; try again")
	}
	return password, err
}

func (a *app) signFlag(command *cobra.Command, signing *build.Signing) {
	signing.AskPassword = func() (string, error) { return a.askPassword("Password of the signing key: ") }
	command.Flags().Var(fileName{&signing.KeyFile}, "sign", "sign releases.json with the secret key in `KEYFILE` (or R3BUILD_SIGNING_KEY)")
}

// A fileName is a flag that cannot be empty, so that a variable which a script has
// left unset does not turn signing or checking off.
type fileName struct{ value *string }

func (f fileName) String() string { return *f.value }
func (fileName) Type() string     { return "string" }

func (f fileName) Set(value string) error {
	if value == "" {
		return errors.New("it needs the name of the key's file")
	}
	*f.value = value
	return nil
}
