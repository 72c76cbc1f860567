package main

import (
	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) cleanCommand() *cobra.Command {
	var deployed bool
	command := &cobra.Command{
		Use:   "clean",
		Short: "Remove the cache and what was built",
		Long: "Remove the cache, and what r3build wrote in the dist folder. Your own files and your\n" +
			"releases stay. With --deployed, it also takes the mod out of the game, and puts back\n" +
			"the files that the mod had replaced.",
		Example: "  r3build clean\n  r3build clean --deployed",
		Args:    arguments(0),
		RunE: func(command *cobra.Command, _ []string) error {
			project, err := a.project()
			if err != nil {
				return err
			}
			result := struct {
				Removed  []string          `json:"removed"`
				Deployed *build.Undeployed `json:"deployed,omitempty"`
			}{Removed: []string{}}
			defer keep(a.terminal, &result)
			if deployed {
				undeployed, err := project.Undeploy(command.Context(), a.common())
				result.Deployed = &undeployed
				if err != nil {
					return err
				}
				a.say("removed %s, and put back %s", human.Count(len(undeployed.Removed), "deployed file"), human.Count(len(undeployed.Restored), "backup"))
			}
			removed, err := project.Clean(command.Context(), a.common())
			result.Removed = append(result.Removed, removed...)
			if err == nil {
				a.say("removed %s and the cache", human.Count(len(removed), "file"))
			}
			return err
		},
	}
	command.Flags().BoolVar(&deployed, "deployed", false, "also take the mod out of the game, and put the backups back")
	return command
}
