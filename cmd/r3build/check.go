package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) checkCommand() *cobra.Command {
	var opts build.CheckOptions
	var strict bool
	var against string
	command := &cobra.Command{
		Use:   "check [TARGET...]",
		Short: "Find the mistakes in the mod, without starting the game",
		Long: "Look for what the game would stumble over, such as a file that another one names and\n" +
			"the mod lacks, or a tweak or script that cannot be read. It changes nothing.\n" +
			"An error is something that certainly cannot work, and a warning is less sure.",
		Example:           "  r3build check\n  r3build check --strict\n  r3build check --against Coat-1.0.zip",
		ValidArgsFunction: a.completeTargets,
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common, opts.Targets = a.common(), args
			var found []diag.Diagnostic
			project, err := a.project()
			if err == nil {
				found, err = project.Check(command.Context(), opts)
			} else {
				found, err = build.CheckUnloaded(command.Context(), err, opts)
			}
			if err != nil {
				a.diagnostics = append(a.diagnostics, build.Diagnose(err))
				return err
			}
			if against != "" && project != nil {
				differences, err := project.CheckAgainst(command.Context(), against, opts)
				if err != nil {
					return err
				}
				found = append(found, differences...)
			}
			keep(a.terminal, struct{}{})
			a.diagnostics = append([]diag.Diagnostic{}, a.diagnostics...) // --json has the list even if it is empty
			for _, d := range found {
				a.record(d)
				if !a.json {
					a.printDiagnostic(os.Stdout, d)
				}
			}
			return a.conclude(found, strict)
		},
	}
	command.Flags().BoolVar(&strict, "strict", false, "fail for a warning too")
	command.Flags().StringVar(&against, "against", "", "also list how the download differs from a `ZIP` that you shipped before")
	command.Flags().BoolVar(&opts.Rehash, "rehash", false, "read every source file, even those that look unchanged")
	return command
}

// conclude says how much was found, and fails if that is too much.
func (a *app) conclude(found []diag.Diagnostic, strict bool) error {
	counts := make(map[diag.Severity]int)
	for _, d := range found {
		counts[d.Severity]++
	}
	var parts []string
	for _, severity := range []diag.Severity{diag.Error, diag.Warning} {
		if n := counts[severity]; n > 0 {
			parts = append(parts, human.Count(n, string(severity)))
		}
	}
	switch summary := strings.Join(parts, " and "); {
	case counts[diag.Error] > 0 || strict && counts[diag.Warning] > 0:
		return fmt.Errorf("found %s", summary)
	case summary != "":
		a.say("found %s", summary)
	default:
		a.say("found no problems")
	}
	return nil
}

// remindOfWarnings sums up the checks' warnings beside the name of the file to upload.
func (a *app) remindOfWarnings(found []diag.Diagnostic) {
	var codes []string
	for _, d := range found {
		if d.Severity == diag.Warning && d.File != "" && !slices.Contains(codes, d.Code) {
			codes = append(codes, d.Code)
		}
	}
	if len(codes) > 0 && a.form == textForm {
		a.tell(paint(os.Stderr, yellow, "warning:"), "read the warnings above before you upload: "+strings.Join(codes, ", "))
	}
}
