package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) infoCommand() *cobra.Command {
	return a.withEncodingFlag(&cobra.Command{
		Use:   "info FILE",
		Short: "Describe an archive",
		Long: "Describe an archive: its format, the package in it, and its size by type of file.\n" +
			"FILE may be a web address.",
		Example: "  r3build info mod.nx",
		Args:    arguments(0, "FILE"),
		RunE: func(command *cobra.Command, args []string) error {
			info, err := build.Inspect(command.Context(), args[0], a.common())
			if err != nil {
				return err
			}
			keep(a.terminal, info)
			a.print("%s", info.Path)
			a.row("format", info.Format)
			if info.Package != nil {
				a.row("package", info.Package.ID+" "+info.Package.Version)
			}
			if info.Delta != nil {
				a.printDelta(info.Delta)
			} else {
				a.row("size", human.Bytes(info.Size))
			}
			if info.Format != r3patch.Name {
				a.row("content", tally(info.Content))
			}
			for _, fact := range info.Facts {
				a.row(fact.Name, fact.Value)
			}
			if info.Delta == nil && len(info.Types) > 0 {
				a.print("by type")
				for _, t := range info.Types {
					a.row(cmp.Or(t.Extension, "(none)"), tally(t.Tally))
				}
			}
			return nil
		},
	})
}

func (a *app) row(name, value string) { a.print("  %-16s %s", name, value) }

func tally(t build.Tally) string { return human.Count(t.Files, "file") + ", " + human.Bytes(t.Bytes) }
