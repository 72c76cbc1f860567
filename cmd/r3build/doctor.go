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
			"It also makes the checks of r3build check. It says how to fix what it finds, and\n" +
			"changes nothing in the game.",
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
				if f.Status != "ok" || f.Check == "mod" {
					a.diagnostics = append(a.diagnostics, f.Diagnostic)
				}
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
	if a.form != textForm && f.Status != "ok" {
		a.printDiagnostic(os.Stdout, f.Diagnostic)
		return
	}
	a.progress.end()
	colour := map[string]style{"ok": green, "warning": yellow, "problem": red}[f.Status]
	status, text := f.Status, f.Message
	if f.Check == "mod" {
		text += " [" + f.Diagnostic.Code + "]"
	}
	if f.Check == "mod" && status == "ok" {
		status, colour = "note", faint
	}
	label := paint(os.Stdout, colour, fmt.Sprintf("%-8s", status))
	if f.Fix != "" {
		text += "\nfix: " + f.Fix
	}
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintln(a.out, label, a.tidy(line))
		label = strings.Repeat(" ", 8)
	}
}
