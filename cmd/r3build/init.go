package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
)

func (a *app) initCommand() *cobra.Command {
	var opts build.InitOptions
	command := &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write an r3build.toml that fits what is in the folder",
		Long: "Write an r3build.toml and a .gitignore. It knows Reloaded3 packages, WolvenKit\n" +
			"projects and Renegade maps, and makes a small mod in an empty folder.\nIt never overwrites a file.",
		Example: "  r3build init\n  r3build init my-map --format mix",
		Args:    arguments(1),
		RunE: func(_ *cobra.Command, args []string) error {
			opts.Common = a.common()
			dir := "."
			if len(args) > 0 {
				dir = args[0]
			}
			result, err := build.Init(dir, opts)
			if err != nil {
				return err
			}
			keep(a.terminal, result)
			a.say("found %s; the format is %s", result.Found, result.Format)
			for _, path := range result.Created {
				a.say("wrote %s", path)
			}
			a.say("next, in that folder: r3build watch")
			return nil
		},
	}
	choiceFlag(command, &opts.Format, "format", "", "the `FORMAT` to build, not the guess: "+strings.Join(build.Formats(), ", "), build.Formats()...)
	return command
}
