package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) extractCommand() *cobra.Command {
	var opts build.ExtractOptions
	var output string
	command := &cobra.Command{
		Use:     "extract FILE [PATH...] -o DIR",
		Short:   "Take all or some files out of an archive",
		Long:    "Take files out of an archive, which may be a URL.\nEach PATH is a file, a folder or a pattern in it.",
		Example: "  r3build extract mod.nx -o mod\n  r3build extract mod.nx package.toml \"*.dds\" -o some",
		Args:    arguments(many, "FILE"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common, opts.Paths = a.common(), args[1:]
			written, err := build.Extract(command.Context(), args[0], output, opts)
			if err != nil {
				return err
			}
			keep(a.terminal, written)
			a.say("%s: %s", output, tally(written))
			return nil
		},
	}
	outputFlag(command, &output, "the `DIR` to write into")
	command.Flags().BoolVar(&opts.Force, "force", false, "overwrite files that exist")
	command.Flags().Var((*sizeLimit)(&opts.MaxSize), "max-size", "refuse to write more than `SIZE`, such as 500GiB, or none (default 128GiB)")
	return a.withEncodingFlag(command)
}

// A sizeLimit is a flag that holds a number of bytes.
type sizeLimit int64

func (s *sizeLimit) String() string { return strconv.FormatInt(int64(*s), 10) }
func (s *sizeLimit) Type() string   { return "string" }

func (s *sizeLimit) Set(text string) error {
	if strings.EqualFold(text, "none") {
		*s = math.MaxInt64
		return nil
	}
	bytes, ok := human.ParseBytes(text)
	if !ok || bytes == 0 {
		return errors.New("give a size such as 500GiB, or none for no limit")
	}
	*s = sizeLimit(bytes)
	return nil
}
