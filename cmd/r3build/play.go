package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
)

func (a *app) playCommand() *cobra.Command {
	var opts build.PlayOptions
	command := &cobra.Command{
		Use:   "play [-- ARGUMENT...]",
		Short: "Put the mod into the game, and start the game",
		Long: "Build the mod, copy it into the game, and start the game with it. A REDmod is\n" +
			"deployed by REDmod first. Whatever you put after -- is passed on to the game.",
		Example: "  r3build play\n  r3build play -- -save=QuickSave-0\n  r3build play --app p5r.exe",
		Args: func(command *cobra.Command, args []string) error {
			if len(args) > 0 && command.ArgsLenAtDash() != 0 {
				return fmt.Errorf("put -- before what is meant for the game, as in: r3build play -- %s", args[0])
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			project, err := a.projectWithGame(command.Context())
			if err != nil {
				return err
			}
			opts.Common, opts.HookOutput = a.common(), a.hookOutput()
			opts.Args, opts.Choose = args, a.chooser(command.Context())
			opts.Events = func(e build.Event) {
				a.event(e)
				if e.Kind == build.Built {
					a.sayBuilt(e.Output, false)
				}
			}
			played, err := project.Play(command.Context(), opts)
			if err != nil {
				return err
			}
			keep(a.terminal, played)
			if !opts.DryRun {
				a.say("started %s", played.Game)
				return nil
			}
			for _, args := range played.Commands {
				a.print("would run %s", commandLine(args))
			}
			return nil
		},
	}
	profileFlag(command, &opts.Profile, "dev")
	a.withFlag(command)
	flags := command.Flags()
	flags.StringVar(&opts.App, "app", "", "for Reloaded-II, the `GAME` to start if the mod is for several")
	flags.BoolVar(&opts.NoBuild, "no-build", false, "start the game with what is in it now")
	flags.BoolVar(&opts.DryRun, "dry-run", false, "say what would be started, and do nothing")
	return command
}

func commandLine(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = arg
		if strings.Contains(arg, " ") {
			words[i] = `"` + arg + `"`
		}
	}
	return strings.Join(words, " ")
}
