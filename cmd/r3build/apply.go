package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) applyCommand() *cobra.Command {
	var opts build.UpdateOptions
	command := &cobra.Command{
		Use:   "apply DELTA OLD -o NEW",
		Short: "Apply a delta or patch that you have downloaded",
		Long: "Make the new version of a mod from the old one and a delta or patch, which holds\n" +
			"what has changed. OLD is the old version's folder or package. It is not changed,\n" +
			"unless you use --replace.",
		Example: "  r3build apply update.nx mod -o mod-new\n  r3build apply update.r3patch mod --replace",
		Args:    arguments(0, "DELTA", "OLD"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			result, err := build.Apply(command.Context(), args[0], args[1], opts)
			if err == nil {
				a.sayUpdated(args[1], result, opts.DryRun)
			}
			return err
		},
	}
	destinationFlags(command, &opts)
	return a.withEncodingFlag(command)
}

func destinationFlags(command *cobra.Command, opts *build.UpdateOptions) {
	command.Flags().StringVarP(&opts.Output, "output", "o", "", "the `NEW` folder to make")
	command.Flags().BoolVar(&opts.Replace, "replace", false, "update OLD itself, and keep the old version elsewhere")
	command.Flags().BoolVar(&opts.DryRun, "dry-run", false, "list what would change, and change nothing")
}

func (a *app) sayUpdated(old string, result *build.Updated, isDryRun bool) {
	keep(a.terminal, result)
	// A mod that is no package may have neither an ID nor a version.
	release := cmp.Or(strings.TrimSpace(result.ID+" "+result.Version), "the new release")
	if result.Method == "current" {
		a.say("%s is up to date: %s is current", old, release)
	}
	switch {
	case result.Path == "":
	case isDryRun:
		a.sayPlanned(result, release)
	case result.InPlace:
		a.say("%s: %s, with %s", result.Path, release, countChanges(result))
		if result.Kept != "" {
			a.say("the old version is kept in %s", result.Kept)
		}
	default:
		a.say("%s: %s, %s", result.Path, release, human.Count(result.Files, "file"))
		if result.Kept != "" {
			a.say("the old folder is kept as %s", result.Kept)
		}
	}
}

func countChanges(result *build.Updated) string {
	return fmt.Sprintf("%s added, %d replaced and %d removed", human.Count(len(result.Added), "file"), len(result.Replaced), len(result.Removed))
}

func (a *app) sayPlanned(result *build.Updated, release string) {
	list := func(action string, paths []string) {
		for _, path := range paths {
			a.say("%-7s  %s", action, path)
		}
	}
	list("add", result.Added)
	list("replace", result.Replaced)
	list("remove", result.Removed)
	a.say("%s would become %s, with %s; nothing was changed", result.Path, release, countChanges(result))
}
