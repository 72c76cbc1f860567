package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

func (a *app) conflictsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "conflicts [FOLDER]",
		Short: "List the files that several installed mods hold, and which one wins",
		Long: "List the files that several archives hold, and which one the game uses, for\n" +
			"Cyberpunk 2077 and Renegade. FOLDER is the game's folder, or any folder of\n" +
			"archives. Without it, r3build finds the game.",
		Example: "  r3build conflicts\n  r3build conflicts \"C:\\Games\\Cyberpunk 2077\"",
		Args:    arguments(1),
		RunE: func(command *cobra.Command, args []string) error {
			report, err := a.findConflicts(command.Context(), args)
			if err != nil {
				return err
			}
			keep(a.terminal, report)
			a.printConflicts(report)
			return nil
		},
	}
	a.withFlag(command)
	return command
}

func (a *app) findConflicts(ctx context.Context, args []string) (*build.ConflictReport, error) {
	if len(args) > 0 {
		return build.Conflicts(ctx, args[0], a.common())
	}
	if _, err := manifest.Find("."); err != nil && a.config == "" {
		return build.Conflicts(ctx, "", a.common())
	}
	project, err := a.projectWithGame(ctx)
	if err != nil {
		return nil, err
	}
	return project.Conflicts(ctx, a.common())
}

// printConflicts names each set of archives once, above the files that they share.
func (a *app) printConflicts(report *build.ConflictReport) {
	var headings []string
	files := make(map[string][]string)
	for _, c := range report.Conflicts {
		heading := c.Winner + " wins over " + strings.Join(c.Losers, ", ")
		if files[heading] == nil {
			headings = append(headings, heading)
		}
		files[heading] = append(files[heading], c.Path)
	}
	for _, heading := range headings {
		a.print("%s:", heading)
		for _, path := range files[heading] {
			a.print("  %s", path)
		}
	}
	count := human.Count(len(report.Conflicts), "conflict")
	if len(report.Conflicts) == 0 {
		count = "no conflicts"
	}
	a.say("%s among %s in %s", count, human.Count(len(report.Archives), "archive"), report.Folder)
}
