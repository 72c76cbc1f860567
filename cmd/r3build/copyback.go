package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
)

func (a *app) copyBackCommand() *cobra.Command {
	var opts build.CopyBackOptions
	command := &cobra.Command{
		Use:   "copy-back",
		Short: "Copy what you changed in Reloaded-II into your project",
		Long: "When you tick a game or edit your mod in Reloaded-II, it changes the ModConfig.json\n" +
			"in its own folder. This copies those changes into your project's ModConfig.json, so\n" +
			"that your players get them. The rest of that file stays as it is.",
		Example: "  r3build copy-back\n  r3build copy-back --dry-run",
		Args:    arguments(0),
		RunE: func(*cobra.Command, []string) error {
			project, err := a.project()
			if err != nil {
				return err
			}
			opts.Common = a.common()
			files, err := project.CopyBack(opts)
			keep(a.terminal, &struct {
				Files []build.CopiedBack `json:"files"`
			}{files})
			verb := "copied"
			if opts.DryRun {
				verb = "would copy"
			}
			for _, f := range files {
				a.say("%s %s into %s", verb, strings.Join(f.Keys, ", "), f.To)
			}
			if err == nil && len(files) == 0 {
				a.say("the deployed mod has no changes to copy")
			}
			return err
		},
	}
	command.Flags().BoolVar(&opts.DryRun, "dry-run", false, "say what would be copied, and change nothing")
	return command
}
