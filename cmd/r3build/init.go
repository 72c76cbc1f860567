package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) initCommand() *cobra.Command {
	var opts build.InitOptions
	var withWorkflow bool
	command := &cobra.Command{
		Use:   "init [DIR]",
		Short: "Set up the mod in this folder",
		Long: "Look through the folder, and write the settings for the mod in it to r3build.toml.\n" +
			"r3build knows mods for Cyberpunk 2077, Renegade, Reloaded-II and Reloaded3, and\n" +
			"starts a small one in an empty folder. It never overwrites a file.",
		Example: "  r3build init\n  r3build init my-map --game renegade\n  r3build init --all\n  r3build init --ci",
		Args:    arguments(1),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			opts.Choose = a.chooser(command.Context())
			dir := "."
			if len(args) > 0 {
				dir = args[0]
			}
			if withWorkflow && isProject(dir) {
				return a.addWorkflow(dir, &build.Initialized{Created: []string{}, Parts: []build.ModPart{}, LeftOut: []build.LeftOut{}})
			}
			// Warnings and notes make sense only after the account of what was found.
			var events []build.Event
			opts.Events = func(e build.Event) { events = append(events, e) }
			result, err := build.Init(dir, opts)
			if result != nil {
				keep(a.terminal, result)
				a.sayInitialized(result)
			}
			for _, e := range events {
				a.event(e)
			}
			if err == nil && withWorkflow && !isProject(dir) {
				err = errors.New("no workflow was written, since a workflow publishes one mod; run r3build init --ci in that mod's folder")
			}
			if err == nil && withWorkflow {
				err = a.addWorkflow(dir, result)
			}
			switch {
			case err != nil:
			case isProject(dir):
				a.say("next, in that folder: r3build watch")
			default:
				a.say("next, in the folder of one of the mods: r3build watch")
			}
			return err
		},
	}
	choiceFlag(command, &opts.Game, "game", "", "the `GAME` that the mod is for: "+strings.Join(build.Games(), ", "), build.Games()...)
	choiceFlag(command, &opts.Format, "format", "", "the `FORMAT` to build, in place of the guess: "+strings.Join(build.Formats(), ", "), build.Formats()...)
	command.Flags().BoolVar(&opts.All, "all", false, "if the folder holds several mods, set up each in its own folder")
	command.Flags().BoolVar(&opts.Together, "together", false, "make one download of what looks like several mods")
	command.Flags().BoolVar(&withWorkflow, "ci", false, "also write a workflow for GitHub Actions that publishes on a tag")
	return command
}

func (a *app) sayInitialized(result *build.Initialized) {
	if len(result.Mods) > 0 {
		a.sayMods(result.Mods)
	}
	if len(result.Mods) > 0 && len(result.Parts)+len(result.Choices) == 0 {
		return
	}
	if result.Game == "" {
		a.say("found %s; the format is %s", result.Found, result.Format)
	} else {
		a.say("found %s; the game is %s", result.Found, result.Game)
	}
	a.sayParts(result.Parts)
	for _, choice := range result.Choices {
		a.say("%s %s:", map[string]string{"variant": "the variant", "addon": "the add-on"}[choice.Kind], choice.Name)
		a.sayParts(choice.Parts)
		if len(choice.Parts) == 0 {
			a.say("  nothing more")
		}
	}
	if result.VersionFrom != "" && !result.IsVersionMadeUp {
		a.say("the version is %s, and is read from %s at each build", result.Version, result.VersionFrom)
	}
	a.sayLeftOut(result.LeftOut)
	for _, path := range result.Created {
		a.say("wrote %s", path)
	}
	if result.GameFolder != "" {
		a.say("the mod will be deployed to %s", result.GameFolder)
	}
}

func (a *app) sayParts(parts []build.ModPart) {
	width := 0
	for _, part := range parts {
		width = max(width, human.Columns(part.From))
	}
	for _, part := range parts {
		a.say("  %s -> %s", human.Pad(part.From, min(width, 36)), part.To)
	}
}

func (a *app) sayMods(mods []build.SeparateMod) {
	a.say("found %d separate mods:", len(mods))
	for _, mod := range mods {
		if mod.IsSetUp {
			a.say("  %s (set up)", mod.Folder)
		} else {
			a.say("  %s", mod.Folder)
		}
	}
}

// sayLeftOut gives each reason once.
func (a *app) sayLeftOut(leftOut []build.LeftOut) {
	var reasons []string
	paths := make(map[string][]string)
	for _, left := range leftOut {
		if paths[left.Reason] == nil {
			reasons = append(reasons, left.Reason)
		}
		paths[left.Reason] = append(paths[left.Reason], left.Path)
	}
	if len(reasons) > 0 {
		a.say("left out:")
	}
	for _, reason := range reasons {
		a.say("  %s (%s)", human.Some(paths[reason], 12), reason)
	}
}
