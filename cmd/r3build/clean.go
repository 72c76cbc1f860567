package main

import (
	"github.com/spf13/cobra"

	"github.com/r3build/r3build/internal/human"
)

func (a *app) cleanCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "clean",
		Short:   "Remove what r3build wrote in dist, and the cache",
		Long:    "Remove what r3build wrote in dist, and the cache.\nReleases, deployed files and your own files stay.",
		Example: "  r3build clean",
		Args:    arguments(0),
		RunE: func(command *cobra.Command, _ []string) error {
			project, err := a.project()
			if err != nil {
				return err
			}
			removed, err := project.Clean(command.Context(), a.common())
			keep(a.terminal, struct {
				Removed []string `json:"removed"`
			}{append([]string{}, removed...)})
			if err == nil {
				a.say("removed %s and the cache", human.Count(len(removed), "file"))
			}
			return err
		},
	}
}
