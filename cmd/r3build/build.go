package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) buildCommand() *cobra.Command {
	var opts build.Options
	var explain bool
	command := &cobra.Command{
		Use:   "build [TARGET...]",
		Short: "Build the mod once, into the dist folder",
		Long: "Build the mod once, into the folder dist/dev. Add --deploy to copy it into the game.\n" +
			"A TARGET is one of the things that r3build.toml lists. Without any, all are built.",
		Example:           "  r3build build\n  r3build build mod --deploy\n  r3build build --dry-run",
		ValidArgsFunction: a.completeTargets,
		RunE: func(command *cobra.Command, args []string) error {
			project, err := a.project()
			if opts.Deploy && !opts.DryRun {
				project, err = a.projectWithGame(command.Context())
			}
			if err != nil {
				return err
			}
			opts.Common, opts.Targets, opts.HookOutput = a.common(), args, a.hookOutput()
			opts.Events = func(e build.Event) {
				a.event(e)
				if e.Kind == build.Built {
					a.sayBuilt(e.Output, explain)
				}
			}
			outputs, err := project.Build(command.Context(), opts)
			for i := range outputs {
				a.printPlan(&outputs[i])
				if !explain {
					outputs[i].Changes = nil
				}
			}
			keep(a.terminal, struct {
				Outputs []build.Output `json:"outputs"`
			}{append([]build.Output{}, outputs...)})
			return err
		},
	}
	a.withFlag(command)
	profileFlag(command, &opts.Profile, "dev")
	flags := command.Flags()
	flags.BoolVar(&opts.Deploy, "deploy", false, "also copy the mod into the game")
	flags.BoolVar(&explain, "explain", false, "say what changed and what was redone")
	flags.BoolVar(&opts.DryRun, "dry-run", false, "list what would be packed and what is left out, and write nothing")
	flags.BoolVar(&opts.Rehash, "rehash", false, "read every source file, even those that look unchanged")
	flags.StringVar(&opts.Depfile, "depfile", "", "write the outputs' inputs to this `FILE`, for Make or Ninja")
	return command
}

func seconds(s float64) string { return human.Duration(time.Duration(s * float64(time.Second))) }

func (a *app) sayBuilt(out *build.Output, explain bool) {
	work := fmt.Sprintf("%d of %s changed", out.FilesChanged, human.Count(out.Files, "file"))
	if out.FilesChanged > out.Files {
		work = human.Count(out.FilesChanged, "file") + " changed"
	}
	if out.Blocks > 0 {
		work += fmt.Sprintf(", %d of %s reused", out.BlocksReused, human.Count(out.Blocks, "block"))
	}
	if !out.Written {
		work = "up to date, " + work
	}
	a.say("%s: %s, %s, %s, %s", out.Target, out.Path, human.Bytes(out.Size), work, seconds(out.Seconds))
	if d := out.Deployed; d != nil {
		a.say("  deployed to %s: %d written, %d removed%s", d.To, len(d.Written), len(d.Removed), reloading(d))
	}
	if !explain {
		return
	}
	for _, reason := range out.Reasons {
		a.print("  %s", reason)
	}
	for _, change := range out.Changes {
		a.print("  %-9s %s", change.Kind, change.Path)
	}
	for _, path := range out.Converted {
		a.print("  converted %s", path)
	}
	a.print("  read %s, encoded %s", human.Count(out.FilesRead, "file"), human.Count(out.Blocks-out.BlocksReused, "block"))
}

func reloading(d *build.Deployment) string {
	if len(d.Reloaded) == 0 {
		return ""
	}
	return ", reloading " + strings.Join(d.Reloaded, " and ")
}

func (a *app) printPlan(out *build.Output) {
	if out.Plan == nil {
		return
	}
	a.print("%s: %s would hold %s", out.Target, out.Path, human.Count(out.Files, "file"))
	for _, f := range out.Plan.Packed {
		if f.Target != "" {
			a.print("  pack %10s  %s, which target %s builds", "", f.Path, f.Target)
		} else {
			a.print("  pack %10s  %s", human.Bytes(f.Size), f.Path)
		}
	}
	for _, left := range out.Plan.LeftOut {
		a.print("  left out  %s: %s", left.Path, left.Reason)
	}
}
