package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) doctorCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "doctor",
		Short: "Find out why the mod does not show up in the game",
		Long: "Check the game's folder, Kraken, whether the deployed files are current, the\n" +
			"frameworks that the mod needs, and whether another mod overrides its files.\n" +
			"It says how to fix what it finds, and changes nothing in the game.",
		Example: "  r3build doctor",
		Args:    arguments(0),
		RunE: func(command *cobra.Command, _ []string) error {
			project, err := a.projectWithGame(command.Context())
			if err != nil {
				return err
			}
			findings, err := project.Doctor(command.Context(), a.common())
			keep(a.terminal, struct {
				Findings []build.Finding `json:"findings"`
			}{append([]build.Finding{}, findings...)})
			problems := 0
			for _, f := range findings {
				a.printFinding(f)
				if f.Status == "problem" {
					problems++
				}
			}
			switch {
			case err != nil:
				return err
			case problems > 0:
				return fmt.Errorf("found %s", human.Count(problems, "problem"))
			}
			a.say("found no problems")
			return nil
		},
	}
	a.withFlag(command)
	return command
}

func (a *app) printFinding(f build.Finding) {
	if a.json || a.quiet && f.Status == "ok" {
		return
	}
	a.progress.end()
	colour := map[string]style{"ok": green, "warning": yellow, "problem": red}[f.Status]
	label := paint(os.Stdout, colour, fmt.Sprintf("%-8s", f.Status))
	text := f.Message
	if f.Fix != "" {
		text += "\nfix: " + f.Fix
	}
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintln(a.out, label, a.tidy(line))
		label = strings.Repeat(" ", 8)
	}
}
