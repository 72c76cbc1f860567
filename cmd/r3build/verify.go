package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/fs/wildcard"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) verifyCommand() *cobra.Command {
	type verdict struct {
		build.Verified
		OK    bool   `json:"ok"`
		Error string `json:"error,omitempty"`
	}
	return a.withEncodingFlag(&cobra.Command{
		Use:   "verify FILE...",
		Short: "Check archives for damage",
		Long: "Decompress everything in each archive, and check it against the archive's own\n" +
			"checksums. A FILE may hold * and ?.",
		Example: "  r3build verify mod.nx map.mix\n  r3build verify *.nx",
		Args:    arguments(many, "FILE"),
		RunE: func(command *cobra.Command, args []string) error {
			var result struct {
				Archives []verdict `json:"archives"`
			}
			paths, err := wildcard.Expand(args)
			if err != nil {
				return err
			}
			var errs []error
			for _, path := range paths {
				v, err := build.Verify(command.Context(), path, a.common())
				if err != nil {
					errs = append(errs, err)
					result.Archives = append(result.Archives, verdict{Verified: build.Verified{Path: human.Redact(path)}, Error: human.Redact(err.Error())})
					continue
				}
				skipped := ""
				if v.Skipped > 0 {
					skipped = fmt.Sprintf("; %d not decoded", v.Skipped)
				}
				result.Archives = append(result.Archives, verdict{Verified: *v, OK: true})
				a.say("%s: ok, %s, %s%s", v.Path, v.Format, tally(v.Checked), skipped)
			}
			keep(a.terminal, result)
			return errors.Join(errs...)
		},
	})
}
