package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) diffCommand() *cobra.Command {
	var opts build.DiffOptions
	var output string
	command := &cobra.Command{
		Use:   "diff OLD NEW -o DELTA",
		Short: "Write what has changed between two versions of a mod",
		Long: "Write a small file that turns the OLD version into the NEW one. Each may be a package,\n" +
			"a zip or a folder. If the file's name ends in .r3patch, it is a compact patch, which\n" +
			"is smaller and which only r3build can apply. Otherwise it is a delta for Reloaded3.",
		Example: "  r3build diff old new -o update.r3patch\n" +
			"  r3build diff mod-1.0.0.nx mod-1.1.0.nx -o update.nx\n" +
			"  r3build diff old new -o update.nx --id my.mod --old-version 1.0.0 --new-version 1.1.0",
		Args: arguments(0, "OLD", "NEW"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			delta, err := build.Diff(command.Context(), args[0], args[1], output, opts)
			if err != nil {
				return err
			}
			keep(a.terminal, delta)
			if !a.quiet {
				a.print("%s", output)
				a.printDelta(delta)
			}
			return nil
		},
	}
	outputFlag(command, &output, "the `DELTA` to write")
	profileFlag(command, &opts.Profile, "release")
	flags := command.Flags()
	flags.StringVar(&opts.ID, "id", "", "the package's `ID`, where there is no package.toml")
	flags.StringVar(&opts.OldVersion, "old-version", "", "the old version `V`, where there is no package.toml")
	flags.StringVar(&opts.NewVersion, "new-version", "", "the new version `V`, where there is no package.toml")
	flags.BoolVar(&opts.Force, "force", false, "replace a released file or one that is not an archive, and keep it as a backup")
	return a.withEncodingFlag(command)
}

// deltaTitle says what a delta is for, as far as it tells. A compact patch need not.
func deltaTitle(d *build.Delta) string {
	title := d.ID
	if d.From != "" {
		title += " from " + d.From
	}
	if d.Version != "" {
		title += " to " + d.Version
	}
	return strings.TrimSpace(title)
}

func (a *app) printDelta(d *build.Delta) {
	known := func(t build.Tally) string {
		if t.Bytes == 0 {
			return human.Count(t.Files, "file")
		}
		return tally(t)
	}
	if title := deltaTitle(d); title != "" {
		a.row("delta", title)
	}
	a.row("copied", known(d.Copied))
	a.row("patched", known(d.Patched))
	a.row("added", known(d.Added))
	size := share(d.Size, d.Full)
	unpacked := d.Copied.Bytes + d.Patched.Bytes
	if d.Full == 0 && unpacked > 0 {
		size += ", for a full release of " + human.Bytes(unpacked+d.Added.Bytes) + " unpacked"
	}
	a.row("size", size)
}
