package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/internal/human"
)

func (a *app) packCommand() *cobra.Command {
	var opts build.PackOptions
	var output, names, variant string
	command := &cobra.Command{
		Use:   "pack SOURCE... -o FILE",
		Short: "Write one archive from folders or other archives",
		Long: "Write one archive from folders or other archives, with no configuration and no\n" +
			"cache. Where two sources hold the same path, the later one wins.",
		Example: "  r3build pack mod -o mod.nx\n  r3build pack a.nx b.nx overrides -o all.nx\n  r3build pack map.zip -o map.mix",
		Args:    arguments(many, "SOURCE"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			opts.Settings[mix.SettingNames], opts.Settings[mix.SettingVariant] = names, variant
			result, err := build.Pack(command.Context(), args, output, opts)
			if err != nil {
				return err
			}
			keep(a.terminal, result)
			for _, o := range result.Overridden {
				a.say("%s is overridden by %s", o.From, o.By)
			}
			a.say("%s: %s, %s, %s, %s", result.Path, result.Format, human.Bytes(result.Size), human.Count(result.Files, "file"), seconds(result.Seconds))
			return nil
		},
	}
	outputFlag(command, &output, "the `FILE` to write")
	choiceFlag(command, &opts.Format, "format", "", "the `FORMAT`, if not the extension's: "+strings.Join(build.Formats(), ", "), build.Formats()...)
	profileFlag(command, &opts.Profile, "release")
	choiceFlag(command, &names, mix.SettingNames, "flat", "what a MIX stores, `flat` names or paths", "flat", "paths")
	choiceFlag(command, &variant, mix.SettingVariant, "MIX1", "a MIX's signature, `MIX1` or MIX2", "MIX1", "MIX2")
	flags := command.Flags()
	flags.StringArrayVar(&opts.Include, "include", nil, "from folders, take only what matches `PATTERN`; may be repeated")
	flags.StringArrayVar(&opts.Exclude, "exclude", nil, "from folders, leave out what matches `PATTERN`; may be repeated")
	flags.BoolVar(&opts.Recompress, "recompress", false, "compress again what could be copied from an archive as it is")
	flags.BoolVar(&opts.Force, "force", false, "overwrite files with --format dir, or a source file that is no archive")
	return command
}
