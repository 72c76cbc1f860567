package main

import (
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) logsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "logs",
		Short: "Show what the game said about the mod when it last ran",
		Long: "Read the logs of redscript, ArchiveXL, TweakXL, Cyber Engine Tweaks, RED4ext or\n" +
			"Reloaded-II, and show the errors and warnings about this mod, each with the file and\n" +
			"line that you edit. r3build watch shows the same while the game runs.",
		Example: "  r3build logs",
		Args:    arguments(0),
		RunE: func(command *cobra.Command, _ []string) error {
			project, err := a.projectWithGame(command.Context())
			if err != nil {
				return err
			}
			logs, err := project.Logs(command.Context(), build.Options{Common: a.common()})
			if err != nil {
				return err
			}
			keep(a.terminal, struct {
				Files []build.LogFile `json:"files"`
			}{logs.Files})
			for _, f := range logs.Files {
				a.say("read %s, last written %s", f.Path, f.Modified.Format(time.DateTime))
			}
			for _, d := range logs.Diagnostics {
				a.record(d)
				if !a.json {
					a.printDiagnostic(os.Stdout, d)
				}
			}
			switch {
			case !project.HasLogs():
				a.say("r3build knows of no log that this game writes about mods")
			case len(logs.Diagnostics) > 0:
				a.say("the logs tell of %s", human.Count(len(logs.Diagnostics), "problem"))
			case len(logs.Files) == 0:
				a.say("there are no logs about this mod yet; start the game, as with r3build play, and try again")
			default:
				a.say("the logs tell of no problem with this mod")
			}
			return nil
		},
	}
	a.withFlag(command)
	return command
}
