package main

import (
	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) listCommand() *cobra.Command {
	return a.withEncodingFlag(&cobra.Command{
		Use:     "list FILE",
		Short:   "List the files in an archive",
		Long:    "List the size, hash and path of each file in an archive, which may be a URL.\nFor a delta, list the files that it makes, and how.\nFor a compact patch, list the files that it changes.",
		Example: "  r3build list mod.nx\n  r3build list https://example.com/mod.nx",
		Args:    arguments(0, "FILE"),
		RunE: func(command *cobra.Command, args []string) error {
			info, err := build.Inspect(command.Context(), args[0], a.common())
			if err != nil {
				return err
			}
			keep(a.terminal, struct {
				Format string           `json:"format"`
				Hash   formats.HashKind `json:"hash"`
				Files  []build.Entry    `json:"files"`
			}{info.Format, info.Hash, info.Entries})
			for _, e := range info.Entries {
				switch {
				case e.Action == "":
					a.print("%12d  %s  %s", e.Size, e.Hash, e.Path)
				case e.Action == "remove":
					a.print("%-6s %12s  %s", e.Action, "-", human.Printable(e.Path))
				case e.Hash == "":
					a.print("%-6s %12d  %s", e.Action, e.Size, e.Path)
				case e.Action == "copy":
					a.print("%-5s %12s  %s  %s", e.Action, "-", e.Hash, e.Path)
				default:
					a.print("%-5s %12d  %s  %s", e.Action, e.Size, e.Hash, e.Path)
				}
			}
			return nil
		},
	})
}
